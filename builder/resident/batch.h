/* Steps on a batch of suffixes, with the instructions that the including file is compiled for. */
#ifndef SKX_BUILDER_RESIDENT_BATCH_H
#define SKX_BUILDER_RESIDENT_BATCH_H

#include "builder/resident/text.h"

#if defined(__AVX2__)
#include <immintrin.h>
#endif

/* As skx_run_end_from. With entries of four bytes, one look takes in eight runs: the first of their
 * starts and ends that lies past the position is its run's end. */
static inline uint64_t skx_run_end_by_vector(const skx_text *text, uint64_t run, uint64_t position)
{
#if defined(__AVX2__)
    if (text->runs.width == 4) {
        const uint32_t *bounds = (const uint32_t *)(const void *)text->runs.bytes + 2 * run;
#if defined(__AVX512F__)
        unsigned past =
            _mm512_cmpgt_epu32_mask(_mm512_loadu_si512(bounds), _mm512_set1_epi32((int)position));
#else
        unsigned past = 0;
        for (unsigned lane = 0; lane < 16; lane += 8) {
            __m256i eight = _mm256_loadu_si256((const void *)(bounds + lane));
            __m256i raised = _mm256_max_epu32(eight, _mm256_set1_epi32((int)(position + 1)));
            past |=
                (unsigned)_mm256_movemask_ps(_mm256_castsi256_ps(_mm256_cmpeq_epi32(eight, raised)))
                << lane;
        }
#endif
        if (__builtin_expect(past != 0, 1))
            return bounds[__builtin_ctz(past)];
    }
#endif
    return skx_run_end_from(text, run, position);
}

/* Replaces at most a batch of positions by the lengths of their suffixes. The directory is read in
 * a pass of its own, so that many cache misses are in flight. */
static inline void skx_suffix_lengths(const skx_text *text, uint64_t *restrict values, size_t count)
{
    uint64_t runs[SKX_BATCH];
    for (size_t i = 0; i < count; i++) {
        runs[i] = skx_array_get(&text->run_directory, values[i] >> text->run_shift);
        skx_array_prefetch(&text->runs, 2 * runs[i]);
        skx_array_prefetch(&text->runs, 2 * runs[i] + 15);
    }
    for (size_t i = 0; i < count; i++)
        values[i] = skx_run_end_by_vector(text, runs[i], values[i]) - values[i];
}

/* In how many leading bits each of `count` keys agrees with the key after it. */
static inline void skx_equal_bits(const uint64_t *keys, size_t count, uint64_t *bits)
{
    size_t i = 0;
#if defined(__AVX512F__)
    for (; i + 8 <= count; i += 8) {
        __m512i difference =
            _mm512_xor_si512(_mm512_loadu_si512(keys + i), _mm512_loadu_si512(keys + i + 1));
        _mm512_storeu_si512(bits + i, _mm512_lzcnt_epi64(difference));
    }
#endif
    for (; i < count; i++)
        bits[i] = 64 - skx_bit_width(keys[i] ^ keys[i + 1]);
}

#endif
