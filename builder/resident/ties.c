/* A group of tied suffixes is sorted in rounds. Each suffix is compared once with a pivot, and gets
 * a key that says where it parts from the pivot, to which side, and how it goes on from there. One
 * sort of those keys splits the group many ways, and the keys also give the LCP values. */
#include "builder/resident/ties.h"

enum {
    WINDOW = 1024,    /* items whose ties are listed at a time */
    TIES_AHEAD = 24,  /* by which prefetching leads */
    GROUP_AHEAD = 12, /* likewise, within one large group */
    FEW_RANKS = 6     /* that are sorted by insertion */
};

/* A round's key, from the top: the branch, some symbols, how many those are, the position. */
typedef struct {
    skx_suffix_order order;
    skx_radix_scratch scratch;
    unsigned branch_bits;
    uint64_t symbols, length_mask, position_mask;
} breaker;

static inline uint64_t compared_length(const skx_suffix_order *order, uint64_t position)
{
    return skx_min(skx_suffix_length(&order->text, position), order->depth);
}

/* ---- By ranks ---- */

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

/* Moves the pivot from the first place to its own, and returns that. The comparisons do not depend
 * on each other, and no branch on them, so their cache misses overlap. */
static size_t split_by_ranks(const skx_suffix_order *order, uint64_t *positions, size_t count)
{
    uint64_t pivot = positions[0];
    size_t lesser = 0;
    for (size_t i = 1; i < count; i++) {
        bool less = ranks_less(order, positions[i], pivot);
        swap(&positions[i], &positions[lesser + 1]);
        lesser += less;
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

/* ---- By symbols ---- */

/* The lengths are cut to the depth, and suffixes that are equal so far go by position. */
static inline skx_comparison compare_symbols(const skx_suffix_order *order, uint64_t a, uint64_t b,
                                             uint64_t known)
{
    const skx_text *text = &order->text;
    uint64_t a_length = compared_length(order, a);
    uint64_t b_length = compared_length(order, b);
    uint64_t limit = skx_min(a_length, b_length);
    uint64_t lcp = known + skx_text_match(text, a + known, b + known, limit - known);
    if (lcp < limit)
        return (skx_comparison){lcp, skx_text_word(text, a + lcp) < skx_text_word(text, b + lcp)};
    return (skx_comparison){lcp, a_length != b_length ? a_length < b_length : a < b};
}

skx_comparison skx_compare_suffixes(const skx_suffix_order *order, uint64_t a, uint64_t b)
{
    skx_comparison result = compare_symbols(order, a, b, 0);
    if (result.lcp == order->depth && order->ranks.bytes)
        result.less = ranks_less(order, a, b);
    return result;
}

/* Leaves bare positions, and returns the first one's LCP, which belongs to the place. */
static uint64_t strip(uint64_t *items, size_t count)
{
    uint64_t lcp = skx_item_lcp(items[0]);
    for (size_t i = 0; i < count; i++)
        items[i] = skx_item_position(items[i]);
    return lcp;
}

static void dress(uint64_t *positions, size_t count, uint64_t first_lcp, uint64_t lcp)
{
    positions[0] = skx_item(first_lcp, positions[0]);
    for (size_t i = 1; i < count; i++)
        positions[i] = skx_item(lcp, positions[i]);
}

/* The next few symbols from `position`, of which `left` exist, and their number. */
static inline uint64_t continuation(const breaker *self, uint64_t position, uint64_t left)
{
    uint64_t length = skx_min(left, self->symbols);
    return skx_text_head(&self->order.text, position, length) >> self->branch_bits |
           length << self->order.position_bits;
}

/* Below the pivot, a suffix that parts from it sooner is less, and its branch is its LCP with the
 * pivot. Above, that one is greater, and its branch is 2 * depth - LCP. */
static void make_keys(const breaker *self, uint64_t *items, size_t count, uint64_t known)
{
    const skx_text *text = &self->order.text;
    const uint64_t depth = self->order.depth;
    swap(&items[0], &items[count / 2]);
    const uint64_t pivot = skx_item_position(items[0]);
    const uint64_t pivot_length = compared_length(&self->order, pivot);
    const uint64_t pivot_branch = 2 * depth - pivot_length;
    items[0] = pivot_branch << (64 - self->branch_bits) | pivot;
    for (size_t i = 1; i < count; i++) {
        if (i + GROUP_AHEAD < count)
            skx_text_prefetch_far(text, skx_item_position(items[i + GROUP_AHEAD]) + known);
        uint64_t position = skx_item_position(items[i]);
        uint64_t length = compared_length(&self->order, position);
        uint64_t lcp = known + skx_text_match(text, position + known, pivot + known,
                                              skx_min(length, pivot_length) - known);
        uint64_t own = continuation(self, position + lcp, length - lcp);
        uint64_t pivots = continuation(self, pivot + lcp, pivot_length - lcp);
        uint64_t branch = own < pivots ? lcp : 2 * depth - lcp;
        items[i] = branch << (64 - self->branch_bits) | own | position;
    }
}

static inline uint64_t lcp_with_pivot(const breaker *self, uint64_t key)
{
    uint64_t branch = key >> (64 - self->branch_bits);
    return skx_min(branch, 2 * self->order.depth - branch);
}

static inline uint64_t key_length(const breaker *self, uint64_t key)
{
    return key >> self->order.position_bits & self->length_mask;
}

static inline uint64_t lcp_of_keys(const breaker *self, uint64_t lesser, uint64_t greater)
{
    uint64_t equal_bits = (uint64_t)__builtin_clzll(lesser ^ greater);
    uint64_t further =
        skx_min(skx_text_symbols_in(&self->order.text, skx_excess(equal_bits, self->branch_bits)),
                key_length(self, lesser));
    return skx_min(lcp_with_pivot(self, lesser), lcp_with_pivot(self, greater)) + further;
}

static void sort_pair(const breaker *self, uint64_t *items, uint64_t known)
{
    uint64_t a = skx_item_position(items[0]);
    uint64_t b = skx_item_position(items[1]);
    skx_comparison result = compare_symbols(&self->order, a, b, known);
    uint64_t exchange = (a ^ b) & ((uint64_t)result.less - 1);
    items[0] ^= exchange;
    items[1] = skx_item(result.lcp, b ^ exchange);
}

/* Suffixes that end together go by position. Those that reach the depth wait for the ranks. */
static void sort_equals(const breaker *self, uint64_t *items, size_t count, uint64_t length)
{
    if (length == self->order.depth)
        return;
    uint64_t first_lcp = strip(items, count);
    skx_radix_sort(items, count, 0, self->scratch);
    dress(items, count, first_lcp, length);
}

static void sort_group(const breaker *self, uint64_t *items, size_t count, uint64_t known)
{
    if (count == 2) {
        sort_pair(self, items, known);
        return;
    }
    const unsigned position_bits = self->order.position_bits;
    uint64_t first_lcp = skx_item_lcp(items[0]);
    make_keys(self, items, count, known);
    skx_radix_sort(items, count, position_bits, self->scratch);

    uint64_t before = items[0];
    items[0] = skx_item(first_lcp, before & self->position_mask);
    for (size_t i = 1, start = 0; i <= count; i++) {
        uint64_t key = i < count ? items[i] : ~before;
        if (i < count)
            items[i] = skx_item(lcp_of_keys(self, before, key), key & self->position_mask);
        if ((before ^ key) >> position_bits) {
            if (i - start > 1 && key_length(self, before) == self->symbols)
                sort_group(self, items + start, i - start, skx_item_lcp(items[i - 1]));
            else if (i - start > 1)
                sort_equals(self, items + start, i - start, skx_item_lcp(items[i - 1]));
            start = i;
        }
        before = key;
    }
}

/* ---- Finding the groups ---- */

typedef enum { BY_SYMBOLS, BY_RANKS } tie_kind;

SKX_INLINE void prefetch_tie(const breaker *self, tie_kind kind, const uint64_t *item)
{
    const skx_suffix_order *order = &self->order;
    uint64_t a = skx_item_position(item[-1]);
    uint64_t b = skx_item_position(item[0]);
    if (kind == BY_SYMBOLS) {
        uint64_t known = skx_item_lcp(item[0] & ~SKX_ITEM_TIED);
        skx_text_prefetch_far(&order->text, a + known);
        skx_text_prefetch_far(&order->text, b + known);
    } else {
        uint64_t step = skx_cover_step(order->cover, a, b);
        skx_array_prefetch(&order->ranks, skx_cover_number(order->cover, a + step));
        skx_array_prefetch(&order->ranks, skx_cover_number(order->cover, b + step));
    }
}

/* Lists the ties of a window first, so that prefetching can run ahead across groups. */
SKX_INLINE void for_each_group(const breaker *self, tie_kind kind, uint64_t *items, size_t count)
{
    const uint64_t least_tied = kind == BY_SYMBOLS ? SKX_ITEM_TIED : skx_item(self->order.depth, 0);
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
                prefetch_tie(self, kind, items + first + places[ahead]);
            if (kind == BY_SYMBOLS) {
                sort_group(self, items + start, end - start,
                           skx_item_lcp(items[start + 1] & ~SKX_ITEM_TIED));
            } else {
                uint64_t first_lcp = strip(items + start, end - start);
                sort_by_ranks(&self->order, items + start, end - start);
                dress(items + start, end - start, first_lcp, self->order.depth);
            }
        }
    }
}

void skx_break_ties(const skx_suffix_order *order, uint64_t *items, size_t count,
                    skx_radix_scratch scratch)
{
    breaker self = {.order = *order,
                    .scratch = scratch,
                    .branch_bits = skx_bit_width(2 * order->depth),
                    .position_mask = skx_low_mask(order->position_bits)};
    uint64_t room = 64 - self.branch_bits - order->position_bits;
    self.symbols = room / order->text.symbol_bits;
    while (self.symbols * order->text.symbol_bits + skx_bit_width(self.symbols) > room)
        self.symbols--;
    self.length_mask = skx_low_mask(skx_bit_width(self.symbols));

    for_each_group(&self, BY_SYMBOLS, items, count);
    if (order->ranks.bytes)
        for_each_group(&self, BY_RANKS, items, count);
}
