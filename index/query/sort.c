#include "index/query/sort.h"

#include "io/bits.h"

enum { INSERTION_UP_TO = 32, MAX_DIGIT_BITS = 11 };

static void insertion_sort(uint64_t *keys, size_t count)
{
    for (size_t i = 1; i < count; i++) {
        uint64_t key = keys[i];
        size_t place = i;
        for (; place > 0 && keys[place - 1] > key; place--)
            keys[place] = keys[place - 1];
        keys[place] = key;
    }
}

static void sort_by_digit(const uint64_t *from, uint64_t *to, size_t count, unsigned shift,
                          unsigned digit_bits)
{
    size_t starts[1 << MAX_DIGIT_BITS];
    uint64_t mask = skx_low_mask(digit_bits);
    memset(starts, 0, sizeof *starts << digit_bits);
    for (size_t i = 0; i < count; i++)
        starts[from[i] >> shift & mask]++;
    for (size_t digit = 0, sum = 0; digit <= mask; digit++) {
        size_t size = starts[digit];
        starts[digit] = sum;
        sum += size;
    }
    for (size_t i = 0; i < count; i++)
        to[starts[from[i] >> shift & mask]++] = from[i];
}

uint64_t *skx_sort_keys(uint64_t *keys, uint64_t *spare, size_t count, unsigned bits)
{
    if (count <= INSERTION_UP_TO || bits == 0) {
        insertion_sort(keys, count);
        return keys;
    }
    /* A pass should not have more counters than keys. */
    uint64_t passes = skx_divide_up(bits, skx_min(skx_bit_width(count), MAX_DIGIT_BITS));
    unsigned digit_bits = (unsigned)skx_divide_up(bits, passes);
    for (unsigned shift = 0; shift < bits; shift += digit_bits) {
        uint64_t *sorted = spare;
        sort_by_digit(keys, sorted, count, shift, digit_bits);
        spare = keys;
        keys = sorted;
    }
    return keys;
}
