/* Longest common extensions. The text is compared until both positions are in the inverse sample,
 * and the rest is the least LCP value between their ranks. */
#include "index/query/extend.h"
#include "index/query/minima.h"

enum { BATCH = 64 };

/* An extension that has outlasted its first word. */
typedef struct {
    uint64_t a, b;
    uint64_t limit;      /* the shorter suffix's length */
    uint64_t step;       /* to the sample */
    uint64_t first, end; /* the ranks whose least LCP value gives the rest */
    uint64_t *length;
} open_extension;

static uint64_t shorter_suffix(const skx_text *text, uint64_t a, uint64_t b)
{
    return skx_min(skx_text_suffix_length(text, a), skx_text_suffix_length(text, b));
}

/* Sets `*length`, or else returns true and opens an extension. */
SKX_INLINE bool compare_first_word(const skx_index *index, uint64_t a, uint64_t b, uint64_t *length,
                                   open_extension *open)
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
    uint64_t step = skx_min(skx_cover_step(&index->cover, a, b), limit);
    *open = (open_extension){.a = a, .b = b, .limit = limit, .step = step, .length = length};
    return true;
}

SKX_INLINE void prefetch_sample(const skx_index *index, uint64_t position, uint64_t step)
{
    skx_array_prefetch(&index->inverse_sample, skx_cover_number(&index->cover, position + step));
    skx_text_prefetch(&index->text, position + step / 2);
    skx_text_prefetch(&index->text, position + step);
}

/* Sets the length to what the text shows, and tells whether the ranks must give the rest. */
SKX_INLINE bool reach_sample(const skx_index *index, open_extension *open)
{
    *open->length = skx_text_match(&index->text, open->a, open->b, open->step);
    if (*open->length < open->step || open->step == open->limit)
        return false;
    uint64_t a = skx_index_sampled_rank(index, open->a + open->step);
    uint64_t b = skx_index_sampled_rank(index, open->b + open->step);
    open->first = skx_min(a, b) + 1;
    open->end = skx_max(a, b) + 1;
    return open->first < open->end; /* fails only in a damaged index */
}

SKX_INLINE void prefetch_lcp(const skx_index *index, uint64_t rank)
{
    __builtin_prefetch(index->lcp_bytes + rank);
    __builtin_prefetch(index->lcp_bytes + (rank ^ SKX_CACHE_LINE)); /* to count its escapes */
    skx_array_prefetch(&index->exception_directory, rank / SKX_EXCEPTION_BLOCK);
}

SKX_INLINE void add_rest(const open_extension *open, uint64_t rest)
{
    *open->length += skx_min(rest, open->limit - open->step);
}

/* Most long repeats have two copies, whose suffixes are neighbours. */
SKX_INLINE bool is_one_exception(const skx_index *index, const open_extension *open)
{
    return open->end - open->first == 1 && index->lcp_bytes[open->first] == SKX_LCP_ESCAPE;
}

uint64_t skx_lce(const skx_index *index, uint64_t a, uint64_t b)
{
    uint64_t length;
    open_extension open;
    if (!compare_first_word(index, a, b, &length, &open))
        return length;
    prefetch_sample(index, a, open.step);
    prefetch_sample(index, b, open.step);
    if (reach_sample(index, &open))
        add_rest(&open, is_one_exception(index, &open)
                            ? skx_index_lcp(index, open.first)
                            : skx_lcp_minimum(index, open.first, open.end));
    return length;
}

/* Each stage asks for all its cache lines before the next reads any. */
static void finish_extensions(const skx_index *index, open_extension *opens, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        prefetch_sample(index, opens[i].a, opens[i].step);
        prefetch_sample(index, opens[i].b, opens[i].step);
    }
    open_extension *sampled[BATCH];
    size_t sampled_count = 0, single_count = 0;
    for (size_t i = 0; i < count; i++) {
        sampled[sampled_count] = &opens[i];
        sampled_count += reach_sample(index, &opens[i]);
    }
    for (size_t i = 0; i < sampled_count; i++)
        prefetch_lcp(index, sampled[i]->first);
    uint64_t exceptions[BATCH];
    for (size_t i = 0; i < sampled_count; i++) {
        open_extension *open = sampled[i];
        if (is_one_exception(index, open)) {
            exceptions[single_count] = skx_index_exceptions_before(index, open->first);
            sampled[single_count++] = open;
        } else {
            add_rest(open, skx_lcp_minimum(index, open->first, open->end));
        }
    }
    for (size_t i = 0; i < single_count; i++)
        add_rest(sampled[i], skx_index_exception(index, exceptions[i]));
}

void skx_lce_batch(const skx_index *index, const uint64_t *a, const uint64_t *b, size_t count,
                   uint64_t *lengths)
{
    const skx_text *text = &index->text;
    for (size_t first = 0; first < count; first += BATCH) {
        size_t end = skx_min(first + BATCH, count), open_count = 0;
        open_extension opens[BATCH];
        for (size_t i = first; i < end; i++) {
            skx_text_prefetch(text, skx_min(a[i], text->length));
            skx_text_prefetch(text, skx_min(b[i], text->length));
        }
        for (size_t i = first; i < end; i++)
            open_count += compare_first_word(index, a[i], b[i], &lengths[i], &opens[open_count]);
        finish_extensions(index, opens, open_count);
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
