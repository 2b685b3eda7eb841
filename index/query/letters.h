/* Turns letters into packed symbols, laid out as the index's text is, and back. */
#ifndef SKX_INDEX_QUERY_LETTERS_H
#define SKX_INDEX_QUERY_LETTERS_H

#include "index/index.h"

enum { SKX_NO_SYMBOL = 256, SKX_WORD_BASES = 32 };

/* The code of a query's letter, in either case, or SKX_NO_SYMBOL. */
static inline unsigned skx_letter_code(skx_alphabet alphabet, char letter)
{
    unsigned upper = (uint8_t)letter & ~0x20U;
    if (alphabet == SKX_ALPHABET_TEXT)
        return (uint8_t)letter;
    if (upper < 'A' || upper > 'Z' || upper == 'X')
        return SKX_NO_SYMBOL;
    if (alphabet == SKX_ALPHABET_PROTEIN)
        return upper - 'A';
    const unsigned bases =
        1U << ('A' - 'A') | 1U << ('C' - 'A') | 1U << ('G' - 'A') | 3U << ('T' - 'A');
    return bases >> (upper - 'A') & 1 ? (upper >> 1 ^ upper >> 2) & 3 : SKX_NO_SYMBOL;
}

/* In upper case. */
static inline char skx_code_letter(skx_alphabet alphabet, unsigned code)
{
    if (alphabet == SKX_ALPHABET_DNA)
        return "ACGT"[code];
    return (char)(alphabet == SKX_ALPHABET_PROTEIN ? 'A' + code : code);
}

/* The words that `length` packed symbols take. */
static inline uint64_t skx_packed_words(const skx_index *index, uint64_t length)
{
    return skx_divide_up(length * index->text.symbol_bits, 64);
}

typedef bool skx_letter_packer(skx_alphabet alphabet, const char *letters, uint64_t length,
                               uint64_t *words);
SKX_DECLARE_KERNEL(skx_letter_packer);

/* Packs the letters in the index's alphabet, and tells whether all of them are symbols. The others
 * get any code, as does the rest of the last word. */
static inline bool skx_pack_letters(const skx_index *index, const char *letters, uint64_t length,
                                    uint64_t *words)
{
    skx_letter_packer *pack = SKX_KERNEL_FOR(index->isa, skx_letter_packer);
    return pack((skx_alphabet)index->header.alphabet, letters, length, words);
}

static inline uint64_t skx_reverse_complement_word(uint64_t word)
{
    const uint64_t nibbles = 0x0F0F0F0F0F0F0F0F, pairs = 0x3333333333333333;
    word = __builtin_bswap64(~word);
    word = (word >> 4 & nibbles) | (word & nibbles) << 4;
    return (word >> 2 & pairs) | (word & pairs) << 2;
}

/* Packs the reverse complement of `length` bases from `start` on. Reads one word past theirs. */
void skx_reverse_complement(const uint64_t *words, uint64_t start, uint64_t length,
                            uint64_t *reversed);

/* Tells which strands to search in this index, and refuses a value that is no choice of strands. */
SKX_CHECK skx_status skx_choose_strands(const skx_index *index, skx_strands strands, bool *forward,
                                        bool *reverse, skx_error *error);

#endif
