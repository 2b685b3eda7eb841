#include "index/query/lce.h"

#include "index/query/extend.h"

uint64_t skx_lce(const skx_index *index, uint64_t a, uint64_t b)
{
    return SKX_KERNEL_FOR(index->isa, skx_extend_pair)(index, a, b);
}

void skx_lce_batch(const skx_index *index, const uint64_t *a, const uint64_t *b, size_t count,
                   uint64_t *lengths)
{
    SKX_KERNEL_FOR(index->isa, skx_extend_pairs)(index, a, b, count, lengths);
}

uint64_t skx_lce_backward(const skx_index *index, uint64_t a, uint64_t b)
{
    const skx_text *text = &index->text;
    if (skx_shorter_suffix(text, a, b) == 0)
        return 0;
    uint64_t limit = 1 + skx_min(skx_text_run_offset(text, a), skx_text_run_offset(text, b));
    return a == b ? limit : skx_extend_left(text, text->words, a + 1, text->words, b + 1, limit);
}
