/* Sorts 64-bit items in memory. */
#ifndef SKX_IO_RADIX_H
#define SKX_IO_RADIX_H

#include <stddef.h>
#include <stdint.h>

/* Items that are sorted within the cache. With less scratch than it has items, or than this, the
 * sort first splits them in place, which is slower. */
enum { SKX_RADIX_SCRATCH = 1 << 16, SKX_RADIX_FEW = 20 };

typedef struct {
    uint64_t *items;
    size_t count;
} skx_radix_scratch;

static inline void skx_insertion_sort(uint64_t *items, size_t count)
{
    for (size_t i = 1; i < count; i++) {
        uint64_t item = items[i];
        size_t j = i;
        for (; j > 0 && items[j - 1] > item; j--)
            items[j] = items[j - 1];
        items[j] = item;
    }
}

/* Sorts by the bits from `low_bit` up. Items that are equal in those come in no promised order. */
void skx_radix_sort(uint64_t *items, size_t count, unsigned low_bit, skx_radix_scratch scratch);

#endif
