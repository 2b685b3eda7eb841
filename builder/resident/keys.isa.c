#include "builder/resident/keys.h"

#include "builder/resident/batch.h"

enum { SUFFIXES_PER_RUN = 16 }; /* in a batch, from which it pays to go run by run */

static uint64_t run_near(const skx_text *text, uint64_t position)
{
    return skx_array_get(&text->run_directory, position >> text->run_shift);
}

/* Gives the lengths, as far as a key can tell them. Positions mostly ascend, so where runs are long
 * one lookup serves many. */
static void measure(const skx_text *text, uint64_t symbols, const uint64_t *restrict positions,
                    size_t count, uint64_t *restrict lengths)
{
    uint64_t runs = run_near(text, positions[count - 1]) - run_near(text, positions[0]);
    if (runs > count / SUFFIXES_PER_RUN) {
        memcpy(lengths, positions, count * sizeof *lengths);
        skx_suffix_lengths(text, lengths, count);
        for (size_t i = 0; i < count; i++)
            lengths[i] = skx_min(lengths[i], symbols);
        return;
    }
    for (size_t i = 0; i < count;) {
        uint64_t first = positions[i];
        uint64_t length = skx_suffix_length(text, first);
        uint64_t room = skx_excess(length, symbols);
        lengths[i++] = skx_min(length, symbols);
        while (i < count && positions[i] - first < room)
            lengths[i++] = symbols;
    }
}

void SKX_KERNEL(skx_list_cells)(const uint64_t *words, unsigned bits, uint64_t position,
                                size_t count, uint64_t *restrict positions,
                                uint32_t *restrict cells)
{
    _Static_assert(14 + SKX_MOST_CELL_BITS <= 32, "half a word holds the cells of eight suffixes");
    static const uint32_t shifts[] = {0, 2, 4, 6, 8, 10, 12, 14};
    for (size_t done = 0; done < count; done += SKX_CELL_STRIDE) {
        uint64_t word = skx_bits_at(words, 2 * (position + done));
#pragma omp simd
        for (size_t i = 0; i < 8; i++) {
            cells[done + i] = (uint32_t)(word >> 32) << shifts[i] >> (32 - bits);
            cells[done + 8 + i] = (uint32_t)(word >> 16) << shifts[i] >> (32 - bits);
        }
    }
    for (size_t i = 0; i < count; i++)
        positions[i] = position + i;
}

void SKX_KERNEL(skx_gather_keys)(const skx_text *shared_text, skx_key_shape shape,
                                 const uint64_t *positions, size_t count, uint64_t *ends,
                                 uint64_t first, uint64_t *keys)
{
    const skx_text text = *shared_text;
    uint64_t lengths[SKX_BATCH];
    uint64_t heads[SKX_BATCH];
    uint64_t cells[SKX_BATCH];
    for (size_t i = 0; i < count; i++) {
        skx_text_prefetch(&text, positions[i + SKX_GATHER_AHEAD]);
        heads[i] = skx_text_word(&text, positions[i]);
    }
    measure(&text, shape.symbols, positions, count, lengths);
    for (size_t i = 0; i < count; i++) {
        uint64_t unused = 64 - lengths[i] * text.symbol_bits;
        uint64_t head = heads[i] >> unused << unused;
        cells[i] = head >> 1 >> (63 - shape.cell_bits);
        heads[i] = head << shape.cell_bits | lengths[i] << shape.position_bits | positions[i];
    }
    for (size_t i = 0; i < count; i++) {
        uint64_t *key = keys + (ends[cells[i]]++ - first);
        __builtin_prefetch(key + 2 * SKX_CACHE_LINE / sizeof *key, 1);
        *key = heads[i];
    }
}

/* It counts in 32 bits, for which AVX2 has products and minima. */
static inline uint64_t item_of(skx_key_shape shape, uint32_t symbol_bits, uint32_t per_bit,
                               uint64_t lesser, uint64_t greater, uint32_t equal_bits)
{
    uint64_t position_mask = ((uint64_t)1 << shape.position_bits) - 1;
    uint32_t length = (uint32_t)(lesser >> shape.position_bits) % (1 << SKX_KEY_LENGTH_BITS);
    uint32_t equal = (equal_bits + shape.cell_bits) * per_bit >> 16;
    uint32_t tied = (uint32_t)skx_item_lcp(SKX_ITEM_TIED) | length * symbol_bits;
    uint32_t settled = equal < length ? equal : length;
    return skx_item(equal_bits + shape.position_bits >= 64 ? tied : settled,
                    greater & position_mask);
}

void SKX_KERNEL(skx_keys_to_items)(const skx_text *text, skx_key_shape shape, uint64_t *keys,
                                   size_t count)
{
    const uint32_t symbol_bits = text->symbol_bits;
    const uint32_t per_bit = (uint32_t)skx_divide_up(1 << 16, symbol_bits);
    uint64_t copy[1 + SKX_BATCH];
    uint64_t equal_bits[SKX_BATCH];
    copy[SKX_BATCH] = keys[0];
    keys[0] &= skx_low_mask(shape.position_bits);
    for (size_t done = 1; done < count; done += SKX_BATCH) {
        size_t size = skx_min(count - done, SKX_BATCH);
        copy[0] = copy[SKX_BATCH];
        memcpy(copy + 1, keys + done, size * sizeof *keys);
        skx_equal_bits(copy, size, equal_bits);
        for (size_t i = 0; i < size; i++)
            keys[done + i] =
                item_of(shape, symbol_bits, per_bit, copy[i], copy[i + 1], (uint32_t)equal_bits[i]);
    }
}
