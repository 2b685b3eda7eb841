#include "io/radix.h"

#include "io/bits.h"

enum {
    DIGIT_BITS = 11,     /* at most, for counters that stay in the first cache */
    SPLIT_BITS = 8,      /* of a pass over more than the cache holds */
    ONE_PASS_ITEMS = 128 /* up to here, a second pass costs more than it saves */
};

/* One above the highest bit in which any two items differ. */
static unsigned highest_difference(const uint64_t *items, size_t count)
{
    uint64_t differences = 0;
    for (size_t i = 0; i < count; i++)
        differences |= items[i] ^ items[0];
    return skx_bit_width(differences);
}

static void counts_to_starts(uint32_t *counts, size_t digits)
{
    uint32_t sum = 0;
    for (size_t digit = 0; digit < digits; digit++) {
        uint32_t count = counts[digit];
        counts[digit] = sum;
        sum += count;
    }
}

static void scatter(const uint64_t *restrict from, uint64_t *restrict to, size_t count,
                    unsigned shift, uint64_t mask, uint32_t *restrict starts)
{
    for (size_t i = 0; i < count; i++)
        to[starts[from[i] >> shift & mask]++] = from[i];
}

/* Sorts by the top few of the bits from `low` to `high`, and returns the lowest that it used: so
 * many that, of random items, few are left out of order. Not inlined, to keep its counters out of
 * the recursion's frames. */
__attribute__((noinline)) static unsigned sort_in_cache(uint64_t *items, size_t count, unsigned low,
                                                        unsigned high, uint64_t *scratch)
{
    uint32_t lower[1 << DIGIT_BITS];
    uint32_t upper[1 << DIGIT_BITS];
    unsigned wanted = skx_bit_width(count);
    if (count <= ONE_PASS_ITEMS || high - low <= skx_min(wanted, DIGIT_BITS)) {
        unsigned bits = (unsigned)skx_min(wanted + 1, high - low);
        uint64_t mask = skx_low_mask(bits);
        memset(upper, 0, sizeof *upper << bits);
        for (size_t i = 0; i < count; i++) {
            scratch[i] = items[i];
            upper[items[i] >> (high - bits) & mask]++;
        }
        counts_to_starts(upper, mask + 1);
        scatter(scratch, items, count, high - bits, mask, upper);
        return high - bits;
    }
    unsigned bits = (unsigned)skx_min(skx_min(wanted / 2 + 3, DIGIT_BITS), (high - low + 1) / 2);
    unsigned shift = (unsigned)skx_excess(high, (uint64_t)2 * bits);
    uint64_t mask = skx_low_mask(bits);
    memset(lower, 0, sizeof *lower << bits);
    memset(upper, 0, sizeof *upper << bits);
    for (size_t i = 0; i < count; i++) {
        lower[items[i] >> shift & mask]++;
        upper[items[i] >> (shift + bits) & mask]++;
    }
    counts_to_starts(lower, mask + 1);
    counts_to_starts(upper, mask + 1);
    scatter(items, scratch, count, shift, mask, lower);
    scatter(scratch, items, count, shift + bits, mask, upper);
    return shift;
}

/* Finishes items that are in order by their bits from `sorted_bit` up. Only a stretch that holds an
 * inversion is touched, so the scan hardly ever mispredicts. */
static void sort_stragglers(uint64_t *items, size_t count, unsigned low_bit, unsigned sorted_bit,
                            skx_radix_scratch scratch)
{
    uint64_t ignored = skx_low_mask(low_bit);
    for (size_t i = 1; i < count; i++) {
        if (items[i - 1] <= (items[i] | ignored))
            continue;
        uint64_t digits = items[i] >> sorted_bit;
        size_t start = i - 1;
        while (start > 0 && items[start - 1] >> sorted_bit == digits)
            start--;
        while (i + 1 < count && items[i + 1] >> sorted_bit == digits)
            i++;
        skx_radix_sort(items + start, i + 1 - start, low_bit, scratch);
    }
}

/* Moves each item to its digit's range, `next` being where that range is still unsettled. Whole
 * ranges are swept, rather than cycles followed, so that the swaps do not wait for each other. */
static void permute_in_place(uint64_t *items, unsigned shift, size_t *next, const size_t *ends)
{
    for (bool unsettled = true; unsettled;) {
        unsettled = false;
        for (size_t digit = 0; digit < 1 << SPLIT_BITS; digit++) {
            for (size_t i = next[digit]; i < ends[digit]; i++) {
                uint64_t item = items[i];
                size_t home = next[item >> shift & skx_low_mask(SPLIT_BITS)]++;
                items[i] = items[home];
                items[home] = item;
            }
            unsettled |= next[digit] < ends[digit];
        }
    }
}

static void split_and_sort(uint64_t *items, size_t count, unsigned low_bit, unsigned high,
                           skx_radix_scratch scratch)
{
    unsigned shift = (unsigned)skx_excess(high, SPLIT_BITS);
    size_t next[1 << SPLIT_BITS];
    size_t ends[1 << SPLIT_BITS] = {0};
    for (size_t i = 0; i < count; i++)
        ends[items[i] >> shift & skx_low_mask(SPLIT_BITS)]++;
    for (size_t digit = 0, sum = 0; digit < 1 << SPLIT_BITS; digit++) {
        next[digit] = sum;
        ends[digit] = sum += ends[digit];
    }
    permute_in_place(items, shift, next, ends);
    for (size_t digit = 0, start = 0; digit < 1 << SPLIT_BITS; start = ends[digit++])
        skx_radix_sort(items + start, ends[digit] - start, low_bit, scratch);
}

void skx_radix_sort(uint64_t *items, size_t count, unsigned low_bit, skx_radix_scratch scratch)
{
    if (count <= SKX_RADIX_FEW) {
        skx_insertion_sort(items, count);
        return;
    }
    unsigned high = highest_difference(items, count);
    if (high <= low_bit)
        return;
    if (count > skx_min(scratch.count, SKX_RADIX_SCRATCH)) {
        split_and_sort(items, count, low_bit, high, scratch);
        return;
    }
    unsigned sorted_bit = sort_in_cache(items, count, low_bit, high, scratch.items);
    if (sorted_bit > low_bit)
        sort_stragglers(items, count, low_bit, sorted_bit, scratch);
}
