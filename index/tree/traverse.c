/* The usual stack of open nodes is only a cache here. When it runs empty, the tree of minima gives
 * the next ancestor. So a job may begin at any rank, and a deep tree needs no deep stack. */
#include "index/tree/traverse.h"

#include "index/options.h"
#include "index/query/scan.h"

enum { STACK = 256, VISITS = 256 };

typedef struct {
    uint64_t first, depth;
} open_node;

typedef struct {
    const skx_traversal *traversal;
    const skx_index *index;
    skx_lane *lane;
    open_node top;          /* of depth 0 outside the part of the tree that is wanted */
    open_node below[STACK]; /* a ring, which forgets the oldest */
    size_t pushed, held;
    skx_visit visits[VISITS];
    size_t visit_count;
} walker;

static uint64_t clipped(const skx_traversal *traversal, uint64_t lcp)
{
    return lcp < traversal->min_depth ? 0 : skx_min(lcp, traversal->max_depth);
}

/* The deepest node that holds both `rank` and the rank before. */
static open_node open_across(const walker *self, uint64_t rank)
{
    uint64_t depth = clipped(self->traversal, skx_lcp_at_edge(self->index, rank));
    return (open_node){depth ? skx_lcp_last_below(self->index, 0, rank - 1, depth) : 0, depth};
}

static void hand_over(walker *self)
{
    self->traversal->visit(self->traversal->context, self->lane, self->visits, self->visit_count);
    self->visit_count = 0;
}

/* Steps from the rank before to `rank`, which shares `depth` symbols with it. */
SKX_INLINE void step(walker *self, uint64_t rank, uint64_t depth)
{
    uint64_t first = rank - 1;
    while (self->top.depth > depth) {
        skx_node node = {self->top.first, rank - self->top.first, self->top.depth};
        first = node.first;
        if (self->held > 0) {
            self->held--;
            self->top = self->below[--self->pushed % STACK];
        } else {
            self->top = open_across(self, first);
        }
        self->visits[self->visit_count++] = (skx_visit){node, (self->top.depth | depth) == 0};
        if (self->visit_count == VISITS)
            hand_over(self);
    }
    if (self->top.depth < depth) {
        self->below[self->pushed++ % STACK] = self->top;
        self->held += self->held < STACK;
        self->top = (open_node){first, depth};
    }
}

static void walk(void *context, skx_lane *lane, uint64_t first, uint64_t end)
{
    const skx_traversal traversal = *(const skx_traversal *)context;
    const skx_index *index = lane->survey->index;
    walker self = {.traversal = &traversal, .index = index, .lane = lane};
    self.top = open_across(&self, first);
    skx_scan scan;
    skx_scan_start(&scan, index, SKX_SCAN_LCP, first + 1, skx_min(end + 1, index->header.suffixes));
    while (skx_lane_is_live(lane) && skx_scan_next(&scan))
        for (size_t i = 0; i < scan.count; i++)
            if (self.top.depth > 0 || scan.lcp[i] >= traversal.min_depth)
                step(&self, scan.first + i, clipped(&traversal, scan.lcp[i]));
    if (end == index->header.suffixes && skx_lane_is_live(lane))
        step(&self, end, 0);
    hand_over(&self);
}

skx_status skx_survey_traverse(skx_survey *survey, skx_traversal *traversal)
{
    traversal->max_depth = skx_min(traversal->max_depth, survey->index->header.length);
    return skx_survey_run(survey, traversal->stage, survey->index->header.suffixes,
                          SKX_RESIDENT_RANKS, walk, traversal);
}

static void pass_on(void *context, skx_lane *lane, const skx_visit *visits, size_t count)
{
    (void)context;
    for (size_t i = 0; i < count; i++)
        skx_lane_add(lane, (skx_result){.node = visits[i].node});
}

skx_status skx_traverse(const skx_index *index, uint64_t min_depth, const skx_resources *resources,
                        skx_node_sink *sink, void *context, skx_error *error)
{
    skx_traversal traversal = {"nodes", skx_max(min_depth, 1), UINT64_MAX, pass_on, NULL};
    skx_survey survey;
    skx_status status = skx_survey_open(&survey, index, resources, 0,
                                        (skx_outlet){.nodes = sink, .context = context}, error);
    if (status == SKX_OK)
        status = skx_survey_traverse(&survey, &traversal);
    skx_survey_close(&survey);
    skx_node root = skx_node_root(index);
    if (status == SKX_OK && min_depth == 0 && root.count > 0 && !sink(context, &root, 1))
        return skx_cancelled(error);
    return status;
}
