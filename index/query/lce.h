/* The kernels behind skx_lce and skx_lce_batch. */
#ifndef SKX_INDEX_QUERY_LCE_H
#define SKX_INDEX_QUERY_LCE_H

#include "index/index.h"

typedef uint64_t skx_extend_pair(const skx_index *index, uint64_t a, uint64_t b);
SKX_DECLARE_KERNEL(skx_extend_pair);

typedef void skx_extend_pairs(const skx_index *index, const uint64_t *a, const uint64_t *b,
                              size_t count, uint64_t *lengths);
SKX_DECLARE_KERNEL(skx_extend_pairs);

static inline uint64_t skx_shorter_suffix(const skx_text *text, uint64_t a, uint64_t b)
{
    return skx_min(skx_text_suffix_length(text, a), skx_text_suffix_length(text, b));
}

#endif
