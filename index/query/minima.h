/* Range minima over the LCP array, and the nearest smaller values. Each reads at most two blocks of
 * 64 values on every level of the tree of minima. */
#ifndef SKX_INDEX_QUERY_MINIMA_H
#define SKX_INDEX_QUERY_MINIMA_H

#include "index/index.h"

/* The least LCP value at the ranks from `first` up to `end`, or UINT64_MAX if there are none. */
uint64_t skx_lcp_minimum(const skx_index *index, uint64_t first, uint64_t end);

/* The first rank from `first` up to `end` whose LCP value is below `depth`, or else `end`. */
uint64_t skx_lcp_first_below(const skx_index *index, uint64_t first, uint64_t end, uint64_t depth);

/* The last such rank after `floor` and at most `last`, or else `floor`. */
uint64_t skx_lcp_last_below(const skx_index *index, uint64_t floor, uint64_t last, uint64_t depth);

/* The suffixes that share `depth` symbols with that of `rank`. They are known to lie from `low` up
 * to `high`; 0 and the number of suffixes will always do. */
static inline skx_interval skx_lcp_interval(const skx_index *index, uint64_t rank, uint64_t depth,
                                            uint64_t low, uint64_t high)
{
    uint64_t first = skx_lcp_last_below(index, low, rank, depth);
    return (skx_interval){first, skx_lcp_first_below(index, rank + 1, high, depth) - first};
}

#endif
