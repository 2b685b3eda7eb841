#include "index/query/letters.h"

#include "io/error.h"

void skx_reverse_complement(const uint64_t *words, uint64_t start, uint64_t length,
                            uint64_t *reversed)
{
    for (; length >= SKX_WORD_BASES; length -= SKX_WORD_BASES)
        *reversed++ =
            skx_reverse_complement_word(skx_bits_at(words, 2 * (start + length - SKX_WORD_BASES)));
    if (length > 0)
        *reversed = skx_reverse_complement_word(skx_bits_at(words, 2 * start)) << (64 - 2 * length);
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
