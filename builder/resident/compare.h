/* Compares many pairs of places in the text at once, so that their cache misses overlap. */
#ifndef SKX_BUILDER_RESIDENT_COMPARE_H
#define SKX_BUILDER_RESIDENT_COMPARE_H

#include "builder/resident/memo.h"

enum { SKX_COMPARE_AHEAD = 16 };

/* All in bits. The places of a pair differ, and its limit reaches past the text's end from neither,
 * nor past SKX_MEMO_REACH. The places have room to be padded for prefetching. */
typedef struct {
    size_t count;
    uint64_t own[SKX_BATCH + SKX_COMPARE_AHEAD], other[SKX_BATCH + SKX_COMPARE_AHEAD];
    uint64_t equal[SKX_BATCH]; /* given as the limit, and lowered to how far the two agree */
    uint64_t words[SKX_BATCH]; /* what follows that, at the own place */
} skx_comparisons;

typedef void skx_compare(const skx_text *text, skx_memo memo, skx_comparisons *pairs);
SKX_DECLARE_KERNEL(skx_compare);

#endif
