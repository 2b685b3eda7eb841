/* Counts the escapes among the LCP bytes, with the instructions that the including file is compiled
 * for. */
#ifndef SKX_INDEX_ESCAPES_H
#define SKX_INDEX_ESCAPES_H

#include "index/index.h"

enum { SKX_HALF_BLOCK = SKX_EXCEPTION_BLOCK / 2 };

/* skx_count_escapes counts those of half a block that lie before `cut`, or else from it on. It
 * reads them all, since a loop of varying length would cost a misprediction. */
#if defined(__AVX2__)
#include <immintrin.h>

/* A bit for each of 64 bytes. */
static inline uint64_t skx_escape_bits(const uint8_t *bytes)
{
#if defined(__AVX512BW__)
    return _mm512_cmpeq_epi8_mask(_mm512_loadu_si512(bytes), _mm512_set1_epi8(-1));
#else
    uint64_t bits = 0;
    for (unsigned at = 0; at < 64; at += 32) {
        __m256i some = _mm256_loadu_si256((const void *)(bytes + at));
        __m256i escapes = _mm256_cmpeq_epi8(some, _mm256_set1_epi8(-1));
        bits |= (uint64_t)(uint32_t)_mm256_movemask_epi8(escapes) << at;
    }
    return bits;
#endif
}

static inline uint64_t skx_count_escapes(const uint8_t *half, unsigned cut, bool from_cut)
{
    uint64_t flip = -(uint64_t)from_cut;
    uint64_t low = _bzhi_u64(UINT64_MAX, cut) ^ flip;
    uint64_t high = _bzhi_u64(-(uint64_t)(cut / 64), cut % 64) ^ flip;
    return (uint64_t)(_mm_popcnt_u64(skx_escape_bits(half) & low) +
                      _mm_popcnt_u64(skx_escape_bits(half + 64) & high));
}

#else

static inline uint64_t skx_count_escapes(const uint8_t *half, unsigned cut, bool from_cut)
{
    typedef int8_t byte_vector __attribute__((vector_size(16)));
    const byte_vector none = {0}, flip = none - (int8_t)from_cut;
    byte_vector places = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15}, sums = none;
    for (int at = 0; at < SKX_HALF_BLOCK; at += 16) {
        byte_vector bytes;
        memcpy(&bytes, half + at, sizeof bytes);
        sums -= (bytes == (int8_t)SKX_LCP_ESCAPE) & ((places + (int8_t)at < (int8_t)cut) ^ flip);
    }
    uint64_t words[2];
    memcpy(words, &sums, sizeof words);
    return (words[0] + words[1]) * (UINT64_MAX / 255) >> 56;
}

#endif

/* The body of skx_index_exceptions_before. It counts from the nearer end of the block. Zeros follow
 * the last LCP byte. */
static inline uint64_t skx_count_exceptions(const skx_index *index, uint64_t rank)
{
    uint64_t half = rank / SKX_HALF_BLOCK;
    uint64_t at_edge = skx_array_get(&index->exception_directory, (half + 1) / 2);
    uint64_t between = skx_count_escapes(index->lcp_bytes + half * SKX_HALF_BLOCK,
                                         rank % SKX_HALF_BLOCK, half % 2);
    return skx_excess(at_edge + between, 2 * between * (half % 2));
}

#endif
