/* Reads the suffix array and the LCP array in order, a block at a time. */
#ifndef SKX_INDEX_QUERY_SCAN_H
#define SKX_INDEX_QUERY_SCAN_H

#include "index/index.h"

/* For ranks that a caller of the library gave. */
SKX_CHECK skx_status skx_check_ranks(const skx_index *index, uint64_t first, uint64_t count,
                                     skx_error *error);

/* Each writes the values of `count` ranks from `first` on, all of which must exist. */
void skx_load_positions(const skx_index *index, uint64_t first, size_t count, uint64_t *positions);
void skx_load_lcp(const skx_index *index, uint64_t first, size_t count, uint64_t *values);

enum {
    SKX_SCAN_BLOCK = 1024,
    SKX_RESIDENT_RANKS = 1 << 18 /* a scan drops its pages after so many */
};

typedef enum { SKX_SCAN_POSITIONS = 1, SKX_SCAN_LCP = 2, SKX_SCAN_BOTH = 3 } skx_scan_arrays;

/* A long scan drops the pages behind it, so that its resident size stays small. Threads may scan
 * any ranges side by side. */
typedef struct {
    uint64_t first; /* the rank of the block's first values */
    size_t count;
    uint64_t positions[SKX_SCAN_BLOCK], lcp[SKX_SCAN_BLOCK];

    const skx_index *index;
    skx_scan_arrays arrays;
    uint64_t end, resident_from;
} skx_scan;

/* Prepares to read the ranks from `first` up to `end`. */
void skx_scan_start(skx_scan *scan, const skx_index *index, skx_scan_arrays arrays, uint64_t first,
                    uint64_t end);

/* Loads the next block, or returns false after the last. */
bool skx_scan_next(skx_scan *scan);

/* skx_index_expect and skx_index_forget, for what the arrays hold from rank `first` up to `end`. */
void skx_expect_ranks(const skx_index *index, skx_scan_arrays arrays, uint64_t first, uint64_t end);
void skx_forget_ranks(const skx_index *index, skx_scan_arrays arrays, uint64_t first, uint64_t end);

#endif
