/* The loops are plain C, for the compiler to vectorise, but where it cannot. */
#include "io/vector.h"

#if defined(__AVX512F__)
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
    for (unsigned byte = 0; byte < width; byte++)
        for (size_t i = 0; i < count; i++)
            planes[byte * stride + i] = (uint8_t)(values[i] >> 8 * byte);
}

void SKX_KERNEL(skx_join_planes)(const uint8_t *const *planes, size_t first, size_t count,
                                 unsigned width, uint64_t *restrict values)
{
    for (size_t i = 0; i < count; i++)
        values[i] = planes[0][first + i];
    for (unsigned byte = 1; byte < width; byte++)
        for (size_t i = 0; i < count; i++)
            values[i] |= (uint64_t)planes[byte][first + i] << 8 * byte;
}
