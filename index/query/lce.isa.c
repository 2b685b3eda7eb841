/* Longest common extensions. Between two positions of the inverse sample, the extension is the
 * least LCP value between their ranks.
 *
 * A long match has most likely begun before the last such pair, whose extension then gives the
 * answer without the text. If not, the text is compared up to the next pair. */
#include "index/query/lce.h"

#include "index/escapes.h"
#include "index/query/minima.h"

enum {
    BATCH = 64,
    NEAR_RANKS = 2 * SKX_MINIMA_FANOUT /* between others, a look back would seldom pay */
};

/* An extension that has outlasted its first word. */
typedef struct {
    uint64_t a, b;
    uint64_t step;       /* to a sampled pair, back or ahead */
    uint64_t samples[2]; /* its numbers in the inverse sample */
    uint64_t first, end; /* the ranks whose least LCP value is that pair's extension */
    uint64_t exception;  /* the number of the first there */
    uint64_t *length;
} open_extension;

/* Sets `*length`, or else returns true: the extension may be longer than a word. */
SKX_INLINE bool compare_first_word(const skx_text *text, uint64_t a, uint64_t b, uint64_t *length)
{
    uint64_t most = UINT64_MAX;
    if (a != b && skx_max(a, b) < text->length) {
        uint64_t difference = skx_text_word(text, a) ^ skx_text_word(text, b);
        if (difference == 0)
            return true;
        most = skx_text_symbols_in(text, (uint64_t)__builtin_clzll(difference));
    }
    *length = skx_min(most, skx_shorter_suffix(text, a, b));
    return false;
}

SKX_INLINE void choose_samples(const skx_index *index, uint64_t a, uint64_t b, open_extension *open)
{
    open->samples[0] = skx_cover_number(&index->cover, a);
    open->samples[1] = skx_cover_number(&index->cover, b);
}

SKX_INLINE void prefetch_samples(const skx_index *index, const open_extension *open)
{
    skx_array_prefetch(&index->inverse_sample, open->samples[0]);
    skx_array_prefetch(&index->inverse_sample, open->samples[1]);
}

/* Returns false if no suffix begins at one of the two sampled positions. */
SKX_INLINE bool find_ranks(const skx_index *index, open_extension *open)
{
    uint64_t a = skx_array_get(&index->inverse_sample, open->samples[0]);
    uint64_t b = skx_array_get(&index->inverse_sample, open->samples[1]);
    open->first = skx_min(a, b) + 1;
    open->end = skx_max(a, b) + 1;
    return a != b && open->end <= index->header.suffixes;
}

SKX_INLINE void prefetch_lcp(const skx_index *index, uint64_t rank)
{
    __builtin_prefetch(index->lcp_bytes + rank);
    __builtin_prefetch(index->lcp_bytes + (rank ^ SKX_CACHE_LINE)); /* to count its escapes */
    skx_array_prefetch(&index->exception_directory, rank / SKX_EXCEPTION_BLOCK);
}

/* Most long repeats have two copies, whose suffixes are neighbours. */
SKX_INLINE uint64_t least_lcp(const skx_index *index, const open_extension *open)
{
    return open->end - open->first == 1 && index->lcp_bytes[open->first] == SKX_LCP_ESCAPE
               ? skx_index_exception(index, open->exception)
               : skx_lcp_minimum(index, open->first, open->end);
}

/* The three steps of looking back. Each tells whether it succeeded. */

SKX_INLINE bool step_back(const skx_index *index, open_extension *open)
{
    open->step = -skx_cover_step(&index->cover, open->a, open->b) % SKX_INVERSE_PERIOD;
    choose_samples(index, open->a - open->step, open->b - open->step, open);
    return open->step <= skx_min(open->a, open->b);
}

SKX_INLINE bool find_ranks_back(const skx_index *index, open_extension *open)
{
    return find_ranks(index, open) && open->end - open->first <= NEAR_RANKS;
}

SKX_INLINE bool settle_from_back(const skx_index *index, const open_extension *open)
{
    uint64_t length = skx_excess(least_lcp(index, open), open->step);
    *open->length = skx_min(length, index->text.length - skx_max(open->a, open->b));
    return length > 0;
}

/* The three steps of looking ahead. */

SKX_INLINE void step_ahead(const skx_index *index, open_extension *open)
{
    *open->length = skx_shorter_suffix(&index->text, open->a, open->b); /* an upper bound, so far */
    open->step = skx_min(skx_cover_step(&index->cover, open->a, open->b), *open->length);
    choose_samples(index, open->a + open->step, open->b + open->step, open);
    prefetch_samples(index, open);
    for (int side = 0; side < 2; side++) {
        uint64_t position = side ? open->b : open->a;
        skx_text_prefetch(&index->text, position + open->step / 2);
        skx_text_prefetch(&index->text, position + open->step);
    }
}

/* Sets the length, or else returns true: the ranks must give the rest. */
SKX_INLINE bool find_ranks_ahead(const skx_index *index, open_extension *open)
{
    uint64_t equal = skx_text_match(&index->text, open->a, open->b, open->step);
    if (equal == open->step && equal < *open->length && find_ranks(index, open))
        return true;
    *open->length = equal;
    return false;
}

SKX_INLINE void settle_from_ahead(const skx_index *index, const open_extension *open)
{
    *open->length = skx_min(*open->length, open->step + least_lcp(index, open));
}

uint64_t SKX_KERNEL(skx_extend_pair)(const skx_index *index, uint64_t a, uint64_t b)
{
    uint64_t length = 0;
    if (!compare_first_word(&index->text, a, b, &length))
        return length;
    open_extension open = {.a = a, .b = b, .length = &length};
    if (step_back(index, &open) && find_ranks_back(index, &open)) {
        open.exception = skx_count_exceptions(index, open.first);
        if (settle_from_back(index, &open))
            return length;
    }
    step_ahead(index, &open);
    if (find_ranks_ahead(index, &open)) {
        open.exception = skx_count_exceptions(index, open.first);
        settle_from_ahead(index, &open);
    }
    return length;
}

/* In a batch, each stage asks for all its cache lines before the next reads any. */
typedef struct {
    size_t count;
    open_extension *items[BATCH];
} extension_list;

SKX_INLINE void add(extension_list *list, open_extension *open)
{
    list->items[list->count++] = open;
}

SKX_INLINE void add_ranked(const skx_index *index, extension_list *list, open_extension *open)
{
    prefetch_lcp(index, open->first);
    add(list, open);
}

SKX_INLINE void find_exceptions(const skx_index *index, const extension_list *ranked)
{
    for (size_t i = 0; i < ranked->count; i++) {
        open_extension *open = ranked->items[i];
        open->exception = skx_count_exceptions(index, open->first);
        skx_array_prefetch(&index->exceptions, open->exception);
    }
}

/* Adds to `left` the extensions that it cannot settle. */
static void look_back(const skx_index *restrict index, const extension_list *stepped,
                      extension_list *left)
{
    extension_list ranked;
    ranked.count = 0;
    for (size_t i = 0; i < stepped->count; i++) {
        open_extension *open = stepped->items[i];
        if (find_ranks_back(index, open))
            add_ranked(index, &ranked, open);
        else
            add(left, open);
    }
    find_exceptions(index, &ranked);
    for (size_t i = 0; i < ranked.count; i++)
        if (!settle_from_back(index, ranked.items[i]))
            add(left, ranked.items[i]);
}

static void look_ahead(const skx_index *index, const extension_list *left)
{
    extension_list ranked;
    ranked.count = 0;
    for (size_t i = 0; i < left->count; i++)
        step_ahead(index, left->items[i]);
    for (size_t i = 0; i < left->count; i++)
        if (find_ranks_ahead(index, left->items[i]))
            add_ranked(index, &ranked, left->items[i]);
    find_exceptions(index, &ranked);
    for (size_t i = 0; i < ranked.count; i++)
        settle_from_ahead(index, ranked.items[i]);
}

static void extend_batch(const skx_index *restrict index, const uint64_t *a, const uint64_t *b,
                         size_t count, uint64_t *lengths)
{
    const skx_text *text = &index->text;
    open_extension opens[BATCH];
    extension_list stepped, left;
    stepped.count = left.count = 0;
    for (size_t i = 0; i < count; i++) {
        skx_text_prefetch(text, skx_min(a[i], text->length));
        skx_text_prefetch(text, skx_min(b[i], text->length));
    }
    for (size_t i = 0; i < count; i++) {
        if (!compare_first_word(text, a[i], b[i], &lengths[i]))
            continue;
        open_extension *open = &opens[i];
        open->a = a[i];
        open->b = b[i];
        open->length = &lengths[i];
        if (step_back(index, open)) {
            prefetch_samples(index, open);
            add(&stepped, open);
        } else {
            add(&left, open);
        }
    }
    look_back(index, &stepped, &left);
    look_ahead(index, &left);
}

void SKX_KERNEL(skx_extend_pairs)(const skx_index *index, const uint64_t *a, const uint64_t *b,
                                  size_t count, uint64_t *lengths)
{
    for (size_t first = 0; first < count; first += BATCH)
        extend_batch(index, a + first, b + first, skx_min(count - first, BATCH), lengths + first);
}
