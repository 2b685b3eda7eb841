#include "builder/resident/keys.h"

#include "builder/resident/batch.h"

/* Gives the lengths, as far as a key can tell them. In chromosomes, a batch mostly lies in one run.
 */
static void measure(const skx_text *text, uint64_t symbols, const uint64_t *restrict positions,
                    size_t count, uint64_t *restrict lengths)
{
    uint64_t first = positions[0];
    uint64_t room = skx_excess(skx_suffix_length(text, first), symbols);
    uint64_t outside = 0;
    for (size_t i = 0; i < count; i++) {
        lengths[i] = symbols;
        outside |= positions[i] - first >= room;
    }
    if (!outside)
        return;
    memcpy(lengths, positions, count * sizeof *lengths);
    skx_suffix_lengths(text, lengths, count);
    for (size_t i = 0; i < count; i++)
        lengths[i] = skx_min(lengths[i], symbols);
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

static inline uint64_t item_of(skx_key_shape shape, uint64_t symbol_bits, uint64_t per_bit,
                               uint64_t lesser, uint64_t greater, uint64_t equal_bits)
{
    uint64_t position_mask = ((uint64_t)1 << shape.position_bits) - 1;
    uint64_t difference = lesser ^ greater;
    uint64_t length = lesser >> shape.position_bits & skx_low_mask(SKX_KEY_LENGTH_BITS);
    uint64_t tied = SKX_ITEM_TIED | skx_item(length * symbol_bits, 0);
    uint64_t settled = skx_item(skx_min((equal_bits + shape.cell_bits) * per_bit >> 16, length), 0);
    return (difference <= position_mask ? tied : settled) | (greater & position_mask);
}

void SKX_KERNEL(skx_keys_to_items)(const skx_text *text, skx_key_shape shape, uint64_t *keys,
                                   size_t count)
{
    const uint64_t symbol_bits = text->symbol_bits;
    const uint64_t per_bit = skx_divide_up(1 << 16, symbol_bits);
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
                item_of(shape, symbol_bits, per_bit, copy[i], copy[i + 1], equal_bits[i]);
    }
}
