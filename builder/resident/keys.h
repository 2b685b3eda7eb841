/* A suffix is first sorted as one word, its key. From the top, that has the symbols after its
 * cell's bits, the number of symbols that exist of those, and its position. */
#ifndef SKX_BUILDER_RESIDENT_KEYS_H
#define SKX_BUILDER_RESIDENT_KEYS_H

#include "builder/resident/cells.h"
#include "builder/resident/ties.h"

enum { SKX_KEY_LENGTH_BITS = 5, SKX_GATHER_AHEAD = 32, SKX_CELL_STRIDE = 16 };

typedef struct {
    unsigned cell_bits, position_bits;
    uint64_t symbols; /* from the suffix's start */
} skx_key_shape;

static inline skx_key_shape skx_key_shape_for(const skx_suffix_order *order, unsigned cell_bits)
{
    uint64_t bits = skx_min(cell_bits + 64 - SKX_KEY_LENGTH_BITS - order->position_bits, 63);
    return (skx_key_shape){cell_bits, order->position_bits, bits / order->text.symbol_bits};
}

/* Lists the suffixes of DNA from `position` on, with their cells. `count` is a multiple of
 * SKX_CELL_STRIDE. */
typedef void skx_list_cells(const uint64_t *words, unsigned bits, uint64_t position, size_t count,
                            uint64_t *positions, uint32_t *cells);
SKX_DECLARE_KERNEL(skx_list_cells);

/* Makes the keys of at most a batch of suffixes, and puts each at ends[its cell]++ - first.
 * Positions mostly ascend, and SKX_GATHER_AHEAD more are there to be prefetched. */
typedef void skx_gather_keys(const skx_text *text, skx_key_shape shape, const uint64_t *positions,
                             size_t count, uint64_t *ends, uint64_t first, uint64_t *keys);
SKX_DECLARE_KERNEL(skx_gather_keys);

/* Turns a cell's sorted keys into items, and marks the ties. The first item's LCP is 0. */
typedef void skx_keys_to_items(const skx_text *text, skx_key_shape shape, uint64_t *keys,
                               size_t count);
SKX_DECLARE_KERNEL(skx_keys_to_items);

#endif
