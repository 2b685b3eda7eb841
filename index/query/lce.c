/* Longest common extensions. The text is compared until both positions are in the inverse sample,
 * and the rest is the least LCP value between their ranks. */
#include "index/query/extend.h"
#include "index/query/minima.h"

enum { BATCH = 64 };

/* What is left of an extension that has reached the sample. */
typedef struct {
    uint64_t a, b;  /* sampled positions, and later the range of ranks between theirs */
    uint64_t limit; /* on the whole extension */
    uint64_t *length;
} open_extension;

static uint64_t shorter_suffix(const skx_text *text, uint64_t a, uint64_t b)
{
    return skx_min(skx_text_suffix_length(text, a), skx_text_suffix_length(text, b));
}

/* Sets `*length` to what the text shows, and tells whether the sample must give the rest. */
SKX_INLINE bool compare_text(const skx_index *index, uint64_t a, uint64_t b, uint64_t *length,
                             open_extension *rest)
{
    const skx_text *text = &index->text;
    uint64_t limit = shorter_suffix(text, a, b);
    *length = limit;
    if (limit == 0 || a == b)
        return false;
    uint64_t difference = skx_text_word(text, a) ^ skx_text_word(text, b);
    if (difference) {
        *length = skx_min(limit, skx_text_symbols_in(text, (uint64_t)__builtin_clzll(difference)));
        return false;
    }
    uint64_t step = skx_cover_step(&index->cover, a, b);
    if (step < limit) {
        skx_array_prefetch(&index->inverse_sample, skx_cover_number(&index->cover, a + step));
        skx_array_prefetch(&index->inverse_sample, skx_cover_number(&index->cover, b + step));
    }
    *length = skx_text_match(text, a, b, skx_min(step, limit));
    *rest = (open_extension){a + step, b + step, limit, length};
    return *length == step && step < limit;
}

SKX_INLINE void find_ranks(const skx_index *index, open_extension *rest)
{
    uint64_t a = skx_index_sampled_rank(index, rest->a);
    uint64_t b = skx_index_sampled_rank(index, rest->b);
    if (a == SKX_NONE || b == SKX_NONE) /* only in a damaged index */
        a = b = 0;
    rest->a = skx_min(a, b) + 1;
    rest->b = skx_max(a, b) + 1;
    __builtin_prefetch(index->lcp_bytes + rest->a);
    skx_array_prefetch(&index->exception_directory, rest->a / SKX_EXCEPTION_BLOCK);
}

SKX_INLINE void add_minimum(const skx_index *index, const open_extension *rest)
{
    *rest->length += skx_min(skx_lcp_minimum(index, rest->a, rest->b), rest->limit - *rest->length);
}

uint64_t skx_lce(const skx_index *index, uint64_t a, uint64_t b)
{
    uint64_t length;
    open_extension rest;
    if (compare_text(index, a, b, &length, &rest)) {
        find_ranks(index, &rest);
        add_minimum(index, &rest);
    }
    return length;
}

void skx_lce_batch(const skx_index *index, const uint64_t *a, const uint64_t *b, size_t count,
                   uint64_t *lengths)
{
    const skx_text *text = &index->text;
    for (size_t first = 0; first < count; first += BATCH) {
        size_t end = skx_min(first + BATCH, count), open = 0;
        open_extension rests[BATCH];
        for (size_t i = first; i < end; i++) {
            skx_text_prefetch(text, skx_min(a[i], text->length));
            skx_text_prefetch(text, skx_min(b[i], text->length));
        }
        for (size_t i = first; i < end; i++)
            open += compare_text(index, a[i], b[i], &lengths[i], &rests[open]);
        for (size_t i = 0; i < open; i++)
            find_ranks(index, &rests[i]);
        for (size_t i = 0; i < open; i++)
            add_minimum(index, &rests[i]);
    }
}

uint64_t skx_lce_backward(const skx_index *index, uint64_t a, uint64_t b)
{
    const skx_text *text = &index->text;
    if (shorter_suffix(text, a, b) == 0)
        return 0;
    uint64_t limit = 1 + skx_min(skx_text_run_offset(text, a), skx_text_run_offset(text, b));
    return a == b ? limit : skx_extend_left(text, text->words, a + 1, text->words, b + 1, limit);
}
