#include "builder/resident/suffix_order.h"

enum {
    WINDOW = 1024,   /* items whose ties are listed at a time */
    TIES_AHEAD = 24, /* by which prefetching leads */
    FEW_RANKS = 6    /* that are sorted by insertion */
};

static inline bool ranks_less(const skx_suffix_order *order, uint64_t a, uint64_t b)
{
    uint64_t step = skx_cover_step(order->cover, a, b);
    return skx_array_get(&order->ranks, skx_cover_number(order->cover, a + step)) <
           skx_array_get(&order->ranks, skx_cover_number(order->cover, b + step));
}

static inline void swap(uint64_t *a, uint64_t *b)
{
    uint64_t was_a = *a;
    *a = *b;
    *b = was_a;
}

static void compare_with_pivot(const skx_suffix_order *order, const uint64_t *positions,
                               size_t count, uint64_t pivot, bool *restrict is_less)
{
    for (size_t i = 0; i < count; i++)
        is_less[i] = ranks_less(order, positions[i], pivot);
}

/* Moves the pivot from the first place to its own, and returns that. A batch is compared before any
 * of it moves, and nothing branches on the results, so that cache misses overlap. */
static size_t split_by_ranks(const skx_suffix_order *order, uint64_t *positions, size_t count)
{
    const uint64_t pivot = positions[0];
    size_t lesser = 0;
    for (size_t done = 1; done < count; done += SKX_BATCH) {
        bool is_less[SKX_BATCH];
        size_t size = skx_min(count - done, SKX_BATCH);
        compare_with_pivot(order, positions + done, size, pivot, is_less);
        for (size_t i = 0; i < size; i++) {
            swap(&positions[done + i], &positions[lesser + 1]);
            lesser += is_less[i];
        }
    }
    swap(&positions[0], &positions[lesser]);
    return lesser;
}

static void sort_by_ranks(const skx_suffix_order *order, uint64_t *positions, size_t count)
{
    while (count > FEW_RANKS) {
        uint64_t hash = (positions[count / 2] + count) * 0x9E3779B97F4A7C15U;
        swap(&positions[0], &positions[(hash >> 32) * count >> 32]);
        size_t lesser = split_by_ranks(order, positions, count);
        size_t greater = count - lesser - 1;
        if (lesser < greater) { /* the smaller side first, to bound the stack */
            sort_by_ranks(order, positions, lesser);
            positions += lesser + 1;
        } else
            sort_by_ranks(order, positions + lesser + 1, greater);
        count = skx_max(lesser, greater);
    }
    for (size_t i = 1; i < count; i++)
        for (size_t j = i; j > 0 && ranks_less(order, positions[j], positions[j - 1]); j--)
            swap(&positions[j], &positions[j - 1]);
}

static void sort_group(const skx_suffix_order *order, uint64_t *items, size_t count)
{
    uint64_t first_lcp = skx_item_lcp(items[0]);
    for (size_t i = 0; i < count; i++)
        items[i] = skx_item_position(items[i]);
    sort_by_ranks(order, items, count);
    items[0] = skx_item(first_lcp, items[0]);
    for (size_t i = 1; i < count; i++)
        items[i] = skx_item(order->depth, items[i]);
}

static void prefetch_ranks(const skx_suffix_order *order, const uint64_t *pair)
{
    uint64_t a = skx_item_position(pair[0]);
    uint64_t b = skx_item_position(pair[1]);
    uint64_t step = skx_cover_step(order->cover, a, b);
    skx_array_prefetch(&order->ranks, skx_cover_number(order->cover, a + step));
    skx_array_prefetch(&order->ranks, skx_cover_number(order->cover, b + step));
}

/* Lists the ties of a window first, so that prefetching can run ahead across groups. */
void skx_order_by_ranks(const skx_suffix_order *order, uint64_t *items, size_t count)
{
    const uint64_t least_tied = skx_item(order->depth, 0);
    for (size_t first = 1, end = 1; first < count; first = skx_max(first + WINDOW, end)) {
        uint16_t places[WINDOW];
        size_t tied = 0;
        for (size_t i = 0; i < skx_min(count - first, WINDOW); i++) {
            places[tied] = (uint16_t)i;
            tied += items[first + i] >= least_tied;
        }
        for (size_t i = 0, ahead = 0; i < tied;) {
            size_t start = first + places[i] - 1;
            for (end = start + 2; end < count && items[end] >= least_tied;)
                end++;
            i += end - start - 1;
            for (; ahead < skx_min(i + TIES_AHEAD, tied); ahead++)
                prefetch_ranks(order, items + first + places[ahead] - 1);
            sort_group(order, items + start, end - start);
        }
    }
}

uint64_t skx_suffixes_share(const skx_suffix_order *order, uint64_t a, uint64_t b)
{
    const skx_text *text = &order->text;
    uint64_t limit = skx_min(skx_suffix_length(text, a), skx_suffix_length(text, b));
    return skx_text_match(text, a, b, skx_min(limit, order->depth));
}

/* With ranks, symbols are compared only until both suffixes are in the sample. */
bool skx_suffix_less(const skx_suffix_order *order, uint64_t a, uint64_t b)
{
    const skx_text *text = &order->text;
    uint64_t enough = order->ranks.bytes ? skx_cover_step(order->cover, a, b) + 1 : order->depth;
    uint64_t a_length = skx_min(skx_suffix_length(text, a), enough);
    uint64_t b_length = skx_min(skx_suffix_length(text, b), enough);
    uint64_t limit = skx_min(a_length, b_length);
    uint64_t lcp = skx_text_match(text, a, b, limit);
    if (lcp < limit)
        return skx_text_word(text, a + lcp) < skx_text_word(text, b + lcp);
    if (lcp == enough && order->ranks.bytes)
        return ranks_less(order, a, b);
    return a_length != b_length ? a_length < b_length : a < b;
}
