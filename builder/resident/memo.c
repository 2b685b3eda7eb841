#include "builder/resident/memo.h"

_Static_assert(8 * (uint64_t)SKX_MAX_LENGTH >> (63 - SKX_MEMO_ANCHOR_BITS - SKX_MEMO_LENGTH_BITS) ==
                   0,
               "a tag holds any distance, with its sign");

skx_status skx_memo_open(skx_memo *memo, skx_crew *crew, const skx_text *text, uint64_t memory)
{
    unsigned anchor_bits = skx_bit_width(text->length * text->symbol_bits / SKX_MEMO_GAP);
    unsigned affordable = skx_bit_width(memory / sizeof *memo->slots / 2);
    *memo = (skx_memo){.slot_bits = (unsigned)skx_min(anchor_bits, affordable)};
    if (memo->slot_bits == 0 || memo->slot_bits + SKX_MEMO_ANCHOR_BITS < anchor_bits)
        return SKX_OK;
    memo->slots = skx_crew_allocate(crew, sizeof *memo->slots << memo->slot_bits, "long matches");
    return memo->slots ? SKX_OK : SKX_ERROR_MEMORY;
}
