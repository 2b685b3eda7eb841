#include "index/match.h"

#include "io/bits.h"

static uint64_t match_portable(const uint64_t *a, uint64_t a_bit, const uint64_t *b, uint64_t b_bit,
                               uint64_t limit)
{
    for (uint64_t done = 0; done < limit; done += 64) {
        uint64_t difference = skx_bits_at(a, a_bit + done) ^ skx_bits_at(b, b_bit + done);
        if (difference)
            return skx_min(done + (uint64_t)__builtin_clzll(difference), limit);
    }
    return limit;
}

#if defined(__x86_64__)
#include <immintrin.h>

/* `lanes` has a bit for each word that differs, among those that begin `done` bits in. */
SKX_INLINE uint64_t first_difference(const uint64_t *differences, unsigned lanes, uint64_t done)
{
    uint64_t lane = (uint64_t)__builtin_ctz(lanes);
    return done + 64 * lane + (uint64_t)__builtin_clzll(differences[lane]);
}

/* A vector shift by 64 gives zero, so an aligned start needs no special case. */
SKX_TARGET_AVX2 SKX_INLINE __m256i four_words(const uint64_t *words, uint64_t bit, uint64_t done)
{
    const uint64_t *at = words + bit / 64 + done / 64;
    __m256i high = _mm256_loadu_si256((const void *)at);
    __m256i low = _mm256_loadu_si256((const void *)(at + 1));
    return _mm256_or_si256(_mm256_sll_epi64(high, _mm_cvtsi32_si128((int)(bit % 64))),
                           _mm256_srl_epi64(low, _mm_cvtsi32_si128((int)(64 - bit % 64))));
}

SKX_TARGET_AVX2 static uint64_t match_avx2(const uint64_t *a, uint64_t a_bit, const uint64_t *b,
                                           uint64_t b_bit, uint64_t limit)
{
    for (uint64_t done = 0; done < limit; done += 256) {
        __m256i difference =
            _mm256_xor_si256(four_words(a, a_bit, done), four_words(b, b_bit, done));
        __m256i equal = _mm256_cmpeq_epi64(difference, _mm256_setzero_si256());
        unsigned lanes = (unsigned)_mm256_movemask_pd(_mm256_castsi256_pd(equal)) ^ 0xF;
        if (lanes) {
            uint64_t differences[4];
            _mm256_storeu_si256((void *)differences, difference);
            return skx_min(first_difference(differences, lanes, done), limit);
        }
    }
    return limit;
}

SKX_TARGET_AVX512 SKX_INLINE __m512i eight_words(const uint64_t *words, uint64_t bit, uint64_t done)
{
    const uint64_t *at = words + bit / 64 + done / 64;
    return _mm512_or_si512(
        _mm512_sll_epi64(_mm512_loadu_si512(at), _mm_cvtsi32_si128((int)(bit % 64))),
        _mm512_srl_epi64(_mm512_loadu_si512(at + 1), _mm_cvtsi32_si128((int)(64 - bit % 64))));
}

SKX_TARGET_AVX512 static uint64_t match_avx512(const uint64_t *a, uint64_t a_bit, const uint64_t *b,
                                               uint64_t b_bit, uint64_t limit)
{
    for (uint64_t done = 0; done < limit; done += 512) {
        __m512i difference =
            _mm512_xor_si512(eight_words(a, a_bit, done), eight_words(b, b_bit, done));
        unsigned lanes = _mm512_test_epi64_mask(difference, difference);
        if (lanes) {
            uint64_t differences[8];
            _mm512_storeu_si512(differences, difference);
            return skx_min(first_difference(differences, lanes, done), limit);
        }
    }
    return limit;
}
#endif

skx_match_kernel *skx_match_kernel_for(skx_isa isa)
{
    switch (isa) {
#if defined(__x86_64__)
    case SKX_ISA_AVX512:
        return match_avx512;
    case SKX_ISA_AVX2:
        return match_avx2;
#endif
    default:
        return match_portable;
    }
}
