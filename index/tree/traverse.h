/* The bottom-up traversal. It reads the LCP array in order, and any range of ranks can be a job. */
#ifndef SKX_INDEX_TREE_TRAVERSE_H
#define SKX_INDEX_TREE_TRAVERSE_H

#include "index/tree/node.h"
#include "index/tree/survey.h"

typedef struct {
    skx_node node;
    bool is_top; /* its parent is less deep than the traversal's `min_depth` */
} skx_visit;

typedef struct {
    const char *stage;
    uint64_t min_depth; /* at least 1 */
    uint64_t max_depth; /* the tree is cut off here: what lies deeper is a node of this depth */
    /* Takes inner nodes in post-order, on the thread of the job that holds their last rank. */
    void (*visit)(void *context, skx_lane *lane, const skx_visit *visits, size_t count);
    void *context;
} skx_traversal;

SKX_CHECK skx_status skx_survey_traverse(skx_survey *survey, skx_traversal *traversal);

#endif
