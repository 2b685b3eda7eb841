#include "builder/pack/encode.h"

#include "io/bits.h"

#if defined(__AVX2__)
#include <immintrin.h>
#endif

enum { CASE_BIT = 'a' - 'A' };

/* A bit for each of a group's bytes, which are 0 or 1. */
static inline uint64_t gather_flags(const uint8_t *flags)
{
    uint64_t mask = 0;
    for (unsigned i = 0; i < SKX_GROUP; i += 8)
        mask |= (skx_load64(flags + i) * 0x0102040810204080 >> 56) << i;
    return mask;
}

/* Eight codes, a byte each, as one number with the first on top. */
SKX_INLINE uint64_t join_codes(const uint8_t *codes, unsigned bits)
{
    uint64_t all = skx_load64(codes);
    all = (all & 0x00FF00FF00FF00FF) << bits | (all >> 8 & 0x00FF00FF00FF00FF);
    all = (all & 0x0000FFFF0000FFFF) << 2 * bits | (all >> 16 & 0x0000FFFF0000FFFF);
    return (all & UINT32_MAX) << 4 * bits | all >> 32;
}

SKX_INLINE void pack_codes(const uint8_t *codes, unsigned bits, uint64_t *words)
{
    memset(words, 0, bits * sizeof *words);
    for (unsigned i = 0; i < SKX_GROUP; i += 8) {
        uint64_t joined = join_codes(codes + i, bits) << (64 - 8 * bits);
        unsigned word = i * bits / 64;
        unsigned shift = i * bits % 64;
        words[word] |= joined >> shift;
        if (shift + 8 * bits > 64)
            words[word + 1] |= joined << (64 - shift);
    }
}

/* Bits 1 to 3 of A, C, G, T and U happen to give their codes. */
static inline uint8_t dna_code(uint8_t letter)
{
    return (letter >> 1 ^ letter >> 2) & 3;
}

/* Written without branches or tables, so that compilers vectorise it for any processor. */
SKX_INLINE void encode_portable(bool is_dna, const uint8_t *letters, size_t groups, uint64_t *words,
                                skx_group_masks *masks)
{
    unsigned bits = is_dna ? 2 : 5;
    for (; groups > 0; groups--, letters += SKX_GROUP, words += bits) {
        uint8_t codes[SKX_GROUP], symbols[SKX_GROUP], lower[SKX_GROUP], changes[SKX_GROUP];
        for (int i = 0; i < SKX_GROUP; i++) {
            uint8_t small = letters[i] | CASE_BIT;
            uint8_t number = (uint8_t)(small - 'a');
            symbols[i] = is_dna ? (uint8_t)((small == 'a') + (small == 'c') + (small == 'g') +
                                            ((small | 1) == 'u'))
                                : (uint8_t)((number < 26) & (small != 'x'));
            codes[i] = (uint8_t)((is_dna ? dna_code(small) : number) & -symbols[i]);
            lower[i] = letters[i] >= 'a';
            changes[i] = small != (letters[i - 1] | CASE_BIT);
        }
        pack_codes(codes, bits, words);
        *masks++ =
            (skx_group_masks){gather_flags(symbols), gather_flags(lower), gather_flags(changes)};
    }
}

static void encode_text(const uint8_t *letters, size_t groups, uint64_t *words,
                        skx_group_masks *masks)
{
    for (size_t i = 0; i < groups * SKX_GROUP / 8; i++)
        words[i] = __builtin_bswap64(skx_load64(letters + 8 * i));
    for (size_t i = 0; i < groups; i++)
        masks[i] = (skx_group_masks){.symbols = UINT64_MAX};
}

#if defined(__AVX2__)

static inline uint64_t mask_of(__m256i flags, unsigned shift)
{
    return (uint64_t)(uint32_t)_mm256_movemask_epi8(flags) << shift;
}

/* Encodes the 32 letters of a group from `first` on. */
static inline uint64_t encode_half(const uint8_t *group, unsigned first, skx_group_masks *masks)
{
    /* By low nibble, in which the five symbols differ. */
    const __m256i symbol_of = _mm256_broadcastsi128_si256(
        _mm_setr_epi8(0, 'a', 0, 'c', 't', 'u', 0, 'g', 0, 0, 0, 0, 0, 0, 0, 0));
    const __m256i code_of =
        _mm256_broadcastsi128_si256(_mm_setr_epi8(0, 0, 0, 1, 3, 3, 0, 2, 0, 0, 0, 0, 0, 0, 0, 0));
    const __m256i case_bit = _mm256_set1_epi8(CASE_BIT);

    __m256i letters = _mm256_loadu_si256((const void *)(group + first));
    __m256i before = _mm256_loadu_si256((const void *)(group + first - 1));
    __m256i small = _mm256_or_si256(letters, case_bit);
    __m256i symbols = _mm256_cmpeq_epi8(_mm256_shuffle_epi8(symbol_of, small), small);
    masks->symbols |= mask_of(symbols, first);
    masks->lower |= mask_of(_mm256_cmpgt_epi8(letters, _mm256_set1_epi8('a' - 1)), first);
    masks->changes ^= mask_of(_mm256_cmpeq_epi8(_mm256_or_si256(before, case_bit), small), first);

    __m256i codes = _mm256_and_si256(_mm256_shuffle_epi8(code_of, small), symbols);
    __m256i pairs = _mm256_maddubs_epi16(codes, _mm256_set1_epi16(1 << 8 | 4));
    __m256i fours = _mm256_madd_epi16(pairs, _mm256_set1_epi32(1 << 16 | 16));
    __m256i halves = _mm256_shuffle_epi8(fours, _mm256_set1_epi32(0x0004080C));
    return (uint64_t)(uint32_t)_mm256_cvtsi256_si32(halves) << 32 |
           (uint32_t)_mm256_extract_epi32(halves, 4);
}

static void encode_dna(const uint8_t *letters, size_t groups, uint64_t *words,
                       skx_group_masks *masks)
{
    for (size_t i = 0; i < groups; i++) {
        skx_group_masks found = {.changes = UINT64_MAX};
        words[2 * i] = encode_half(letters + i * SKX_GROUP, 0, &found);
        words[2 * i + 1] = encode_half(letters + i * SKX_GROUP, SKX_GROUP / 2, &found);
        masks[i] = found;
    }
}

#else

static void encode_dna(const uint8_t *letters, size_t groups, uint64_t *words,
                       skx_group_masks *masks)
{
    encode_portable(true, letters, groups, words, masks);
}

#endif

void SKX_KERNEL(skx_encoder)(skx_alphabet alphabet, const uint8_t *letters, size_t groups,
                             uint64_t *words, skx_group_masks *masks)
{
    if (alphabet == SKX_ALPHABET_DNA)
        encode_dna(letters, groups, words, masks);
    else if (alphabet == SKX_ALPHABET_PROTEIN)
        encode_portable(false, letters, groups, words, masks);
    else
        encode_text(letters, groups, words, masks);
}
