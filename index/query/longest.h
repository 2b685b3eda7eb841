/* Finds the longest matches of packed queries, without searching from every position. */
#ifndef SKX_INDEX_QUERY_LONGEST_H
#define SKX_INDEX_QUERY_LONGEST_H

#include "index/query/packed.h"

/* The longest match from one position of the packed string. */
typedef struct {
    const skx_query_run *run;
    uint64_t at, length;
    uint64_t rank; /* of one of the suffixes that begin with it */
} skx_longest_match;

typedef skx_status skx_longest_consumer(void *context, const skx_longest_match *match,
                                        skx_error *error);

/* Hands over, one at a time and from any thread, matches that are at least `min_length` long and no
 * shorter than the one before. Every longest match of the batch is among them, once, unless it is
 * too short. */
SKX_CHECK skx_status skx_find_longest(const skx_index *index, const skx_packed *packed,
                                      uint64_t min_length, unsigned threads,
                                      skx_longest_consumer *consume, void *context,
                                      skx_error *error);

#endif
