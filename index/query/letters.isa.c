#include "index/query/letters.h"

SKX_INLINE bool pack_plainly(skx_alphabet alphabet, unsigned bits, const char *letters,
                             uint64_t length, uint64_t *words)
{
    unsigned seen = 0, room = 64;
    uint64_t word = 0;
    for (uint64_t i = 0; i < length; i++) {
        unsigned code = skx_letter_code(alphabet, letters[i]);
        uint64_t symbol = code % SKX_NO_SYMBOL;
        seen |= code;
        if (room < bits) {
            *words++ = word | symbol >> (bits - room);
            word = 0;
            room += 64;
        }
        room -= bits;
        word |= symbol << room;
    }
    if (length > 0)
        *words = word;
    return seen < SKX_NO_SYMBOL;
}

#if defined(__AVX2__)
#include <immintrin.h>

/* The low four bits of a letter tell which base it can be. Clears bits of `valid` if it is not. */
SKX_INLINE uint64_t pack_32_bases(const char *letters, unsigned *valid)
{
    const __m256i bases = _mm256_broadcastsi128_si256(
        _mm_setr_epi8(-1, 'A', -1, 'C', 'T', 'U', -1, 'G', -1, -1, -1, -1, -1, -1, -1, -1));
    const __m256i codes =
        _mm256_broadcastsi128_si256(_mm_setr_epi8(0, 0, 0, 1, 3, 3, 0, 2, 0, 0, 0, 0, 0, 0, 0, 0));
    const __m256i gather = _mm256_broadcastsi128_si256(_mm_cvtsi32_si128(0x0004080C));
    __m256i upper =
        _mm256_and_si256(_mm256_loadu_si256((const void *)letters), _mm256_set1_epi8(~0x20));
    *valid &=
        (unsigned)_mm256_movemask_epi8(_mm256_cmpeq_epi8(upper, _mm256_shuffle_epi8(bases, upper)));
    __m256i pairs =
        _mm256_maddubs_epi16(_mm256_shuffle_epi8(codes, upper), _mm256_set1_epi16(0x0104));
    __m256i fours =
        _mm256_shuffle_epi8(_mm256_madd_epi16(pairs, _mm256_set1_epi32(0x00010010)), gather);
    return (uint64_t)(uint32_t)_mm256_extract_epi32(fours, 0) << 32 |
           (uint32_t)_mm256_extract_epi32(fours, 4);
}

static bool pack_bases(const char *letters, uint64_t length, uint64_t *words)
{
    unsigned valid = UINT32_MAX;
    uint64_t whole = length / SKX_WORD_BASES, rest = length % SKX_WORD_BASES;
    for (uint64_t i = 0; i < whole; i++)
        words[i] = pack_32_bases(letters + SKX_WORD_BASES * i, &valid);
    if (rest > 0 && whole > 0) {
        words[whole] = pack_32_bases(letters + length - SKX_WORD_BASES, &valid) << (64 - 2 * rest);
    } else if (rest > 0) {
        char padded[SKX_WORD_BASES];
        memset(padded, 'A', sizeof padded);
        memcpy(padded, letters, rest);
        words[0] = pack_32_bases(padded, &valid);
    }
    return valid == UINT32_MAX;
}

#else

static bool pack_bases(const char *letters, uint64_t length, uint64_t *words)
{
    return pack_plainly(SKX_ALPHABET_DNA, 2, letters, length, words);
}

#endif

bool SKX_KERNEL(skx_letter_packer)(skx_alphabet alphabet, const char *letters, uint64_t length,
                                   uint64_t *words)
{
    if (alphabet == SKX_ALPHABET_DNA)
        return pack_bases(letters, length, words);
    return alphabet == SKX_ALPHABET_TEXT
               ? pack_plainly(SKX_ALPHABET_TEXT, 8, letters, length, words)
               : pack_plainly(SKX_ALPHABET_PROTEIN, 5, letters, length, words);
}
