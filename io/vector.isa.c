/* The loops are plain C, for the compiler to vectorise, but where it cannot. */
#include "io/vector.h"

#if defined(__AVX2__)
#include <immintrin.h>
#endif

void SKX_KERNEL(skx_select)(const uint64_t *values, size_t count, uint64_t least, uint64_t most,
                            skx_selection *selection)
{
    size_t found = 0;
    size_t i = 0;
#if defined(__AVX512F__)
    __m512i base = _mm512_set1_epi64((long long)least);
    __m512i range = _mm512_set1_epi64((long long)(most - least));
    __m256i places = _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7);
    for (; i + 8 <= count; i += 8) {
        __mmask8 chosen =
            _mm512_cmple_epu64_mask(_mm512_sub_epi64(_mm512_loadu_si512(values + i), base), range);
        _mm256_storeu_si256((void *)(selection->places + found),
                            _mm256_maskz_compress_epi32(chosen, places));
        found += (size_t)__builtin_popcount(chosen);
        places = _mm256_add_epi32(places, _mm256_set1_epi32(8));
    }
#elif defined(__AVX2__)
    /* A byte for each set bit of the index: its number. */
    static const uint32_t set_bits[16] = {0,     0,       1,       0x100,    2,     0x200,
                                          0x201, 0x20100, 3,       0x300,    0x301, 0x30100,
                                          0x302, 0x30200, 0x30201, 0x3020100};
    /* Only signed values can be compared, so both sides have their top bit turned. */
    __m256i base = _mm256_set1_epi64x((long long)least ^ INT64_MIN);
    __m256i range = _mm256_set1_epi64x((long long)(most - least) ^ INT64_MIN);
    __m128i first = _mm_setzero_si128();
    for (; i + 4 <= count; i += 4) {
        __m256i offsets = _mm256_sub_epi64(_mm256_loadu_si256((const void *)(values + i)), base);
        unsigned chosen = 15 ^ (unsigned)_mm256_movemask_pd(
                                   _mm256_castsi256_pd(_mm256_cmpgt_epi64(offsets, range)));
        __m128i lanes = _mm_cvtepu8_epi32(_mm_cvtsi32_si128((int)set_bits[chosen]));
        _mm_storeu_si128((void *)(selection->places + found), _mm_add_epi32(first, lanes));
        found += (size_t)__builtin_popcount(chosen);
        first = _mm_add_epi32(first, _mm_set1_epi32(4));
    }
#endif
    for (; i < count; i++) {
        selection->places[found] = (uint32_t)i;
        found += values[i] - least <= most - least;
    }
    selection->count = found;
}

uint64_t SKX_KERNEL(skx_narrow)(const uint64_t *restrict values, size_t count,
                                uint8_t *restrict bytes)
{
    uint64_t largest = 0;
    for (size_t i = 0; i < count; i++) {
        bytes[i] = (uint8_t)skx_min(values[i], UINT8_MAX);
        largest = skx_max(largest, values[i]);
    }
    return largest;
}

void SKX_KERNEL(skx_split_planes)(const uint64_t *restrict values, size_t count, unsigned width,
                                  uint8_t *restrict planes, size_t stride)
{
    for (unsigned byte = 0; byte < width; byte += 4) {
        uint32_t halves[SKX_BATCH];
        for (size_t i = 0; i < count; i++)
            halves[i] = (uint32_t)(values[i] >> 8 * byte);
        for (unsigned own = 0; own < skx_min(width - byte, 4); own++)
            for (size_t i = 0; i < count; i++)
                planes[(byte + own) * stride + i] = (uint8_t)(halves[i] >> 8 * own);
    }
}

void SKX_KERNEL(skx_join_planes)(const uint8_t *const *planes, size_t first, size_t count,
                                 unsigned width, uint64_t *restrict values)
{
    /* Four bytes are usual, and are put together in narrow lanes. */
    unsigned joined = width >= 4 ? 4 : 1;
    for (size_t i = 0; joined == 1 && i < count; i++)
        values[i] = planes[0][first + i];
    for (size_t i = 0; joined == 4 && i < count; i++)
        values[i] = (uint16_t)(planes[0][first + i] | planes[1][first + i] << 8) |
                    (uint32_t)(uint16_t)(planes[2][first + i] | planes[3][first + i] << 8) << 16;
    for (unsigned byte = joined; byte < width; byte++)
        for (size_t i = 0; i < count; i++)
            values[i] |= (uint64_t)planes[byte][first + i] << 8 * byte;
}
