#include "index/query/letters.h"

#include "io/error.h"

enum { WORD_BASES = 32 };

static uint64_t reverse_complement_word(uint64_t word)
{
    const uint64_t nibbles = 0x0F0F0F0F0F0F0F0F, pairs = 0x3333333333333333;
    word = __builtin_bswap64(~word);
    word = (word >> 4 & nibbles) | (word & nibbles) << 4;
    return (word >> 2 & pairs) | (word & pairs) << 2;
}

void skx_reverse_complement(const uint64_t *words, uint64_t start, uint64_t length,
                            uint64_t *reversed)
{
    for (; length >= WORD_BASES; length -= WORD_BASES)
        *reversed++ =
            reverse_complement_word(skx_bits_at(words, 2 * (start + length - WORD_BASES)));
    if (length > 0)
        *reversed = reverse_complement_word(skx_bits_at(words, 2 * start)) << (64 - 2 * length);
}

skx_status skx_choose_strands(const skx_index *index, skx_strands strands, bool *forward,
                              bool *reverse, skx_error *error)
{
    if ((unsigned)strands > SKX_STRAND_REVERSE)
        return skx_fail(error, SKX_ERROR_ARGUMENT, "unknown choice of strands %d", (int)strands);
    *forward = strands != SKX_STRAND_REVERSE;
    *reverse = strands != SKX_STRAND_FORWARD && index->header.alphabet == SKX_ALPHABET_DNA;
    return SKX_OK;
}
