/* One step of comparing two strings of bits, with the instructions that the including file is
 * compiled for. */
#ifndef SKX_INDEX_MATCH_STEP_H
#define SKX_INDEX_MATCH_STEP_H

#include "index/match.h"
#include "io/bits.h"

enum { SKX_MATCH_STEP = 512 };

#if defined(__AVX2__)
#include <immintrin.h>

/* A vector shift by 64 gives zero, so an aligned start needs no special case. */
static inline __m256i skx_four_words(const uint64_t *words, uint64_t bit)
{
    const uint64_t *at = words + bit / 64;
    __m256i shift = _mm256_set1_epi64x((long long)(bit % 64));
    __m256i rest = _mm256_sub_epi64(_mm256_set1_epi64x(64), shift);
    return _mm256_or_si256(_mm256_sllv_epi64(_mm256_loadu_si256((const void *)at), shift),
                           _mm256_srlv_epi64(_mm256_loadu_si256((const void *)(at + 1)), rest));
}

/* `lanes` has a bit for each of eight words that differs. */
static inline uint64_t skx_first_difference(const uint64_t *differences, unsigned lanes)
{
    uint64_t lane = _tzcnt_u32(lanes | 0x80);
    return 64 * lane + _lzcnt_u64(differences[lane]);
}
#endif

/* skx_match_step returns how many bits agree, up to SKX_MATCH_STEP. */
#if defined(__AVX512F__)

static inline __m512i skx_eight_words(const uint64_t *words, uint64_t bit)
{
    const uint64_t *at = words + bit / 64;
    __m512i shift = _mm512_set1_epi64((long long)(bit % 64));
    __m512i rest = _mm512_sub_epi64(_mm512_set1_epi64(64), shift);
    return _mm512_or_si512(_mm512_sllv_epi64(_mm512_loadu_si512(at), shift),
                           _mm512_srlv_epi64(_mm512_loadu_si512(at + 1), rest));
}

static inline uint64_t skx_match_step(const uint64_t *a, uint64_t a_bit, const uint64_t *b,
                                      uint64_t b_bit)
{
    uint64_t differences[8];
    __m512i difference = _mm512_xor_si512(skx_eight_words(a, a_bit), skx_eight_words(b, b_bit));
    _mm512_storeu_si512(differences, difference);
    return skx_first_difference(differences, _mm512_test_epi64_mask(difference, difference));
}

#elif defined(__AVX2__)

static inline uint64_t skx_match_step(const uint64_t *a, uint64_t a_bit, const uint64_t *b,
                                      uint64_t b_bit)
{
    uint64_t differences[8];
    unsigned equal_lanes = 0;
    for (unsigned lane = 0; lane < 8; lane += 4) {
        __m256i difference =
            _mm256_xor_si256(skx_four_words(a + lane, a_bit), skx_four_words(b + lane, b_bit));
        _mm256_storeu_si256((void *)(differences + lane), difference);
        __m256i equal = _mm256_cmpeq_epi64(difference, _mm256_setzero_si256());
        equal_lanes |= (unsigned)_mm256_movemask_pd(_mm256_castsi256_pd(equal)) << lane;
    }
    return skx_first_difference(differences, equal_lanes ^ 0xFF);
}

#else

static inline uint64_t skx_match_step(const uint64_t *a, uint64_t a_bit, const uint64_t *b,
                                      uint64_t b_bit)
{
    for (uint64_t done = 0; done < SKX_MATCH_STEP; done += 64) {
        uint64_t difference = skx_bits_at(a, a_bit + done) ^ skx_bits_at(b, b_bit + done);
        if (difference)
            return done + (uint64_t)__builtin_clzll(difference);
    }
    return SKX_MATCH_STEP;
}

#endif

/* Whether a whole step agrees, where `a` begins with a word. That costs a third of finding the
 * difference. */
static inline bool skx_step_agrees(const uint64_t *a, const uint64_t *b, uint64_t b_bit)
{
#if defined(__AVX2__)
    __m256i low = _mm256_xor_si256(_mm256_loadu_si256((const void *)a), skx_four_words(b, b_bit));
    __m256i high =
        _mm256_xor_si256(_mm256_loadu_si256((const void *)(a + 4)), skx_four_words(b + 4, b_bit));
    __m256i differences = _mm256_or_si256(low, high);
    return _mm256_testz_si256(differences, differences);
#else
    return skx_match_step(a, 0, b, b_bit) == SKX_MATCH_STEP;
#endif
}

/* As skx_match_kernel, for a match that begins with the word `a` and is likely to be long. */
static inline uint64_t skx_match_far(const uint64_t *a, const uint64_t *b, uint64_t b_bit,
                                     uint64_t limit)
{
    enum { WORDS_AHEAD = 40 };
    uint64_t done = 0;
    for (; done + SKX_MATCH_STEP < limit && skx_step_agrees(a, b, b_bit); a += 8, b += 8) {
        __builtin_prefetch(a + WORDS_AHEAD);
        __builtin_prefetch(b + b_bit / 64 + WORDS_AHEAD);
        done += SKX_MATCH_STEP;
    }
    return skx_min(done + skx_match_step(a, 0, b, b_bit), limit);
}

/* The body of skx_match_kernel. It takes one step even if the limit is 0, so that a short match
 * has one branch. */
static inline uint64_t skx_match_steps(const uint64_t *a, uint64_t a_bit, const uint64_t *b,
                                       uint64_t b_bit, uint64_t limit)
{
    uint64_t equal = skx_min(skx_match_step(a, a_bit, b, b_bit), limit);
    if (equal < SKX_MATCH_STEP)
        return equal;
    uint64_t done = SKX_MATCH_STEP - a_bit % 64;
    return done + skx_match_far(a + (a_bit + done) / 64, b, b_bit + done, limit - done);
}

#endif
