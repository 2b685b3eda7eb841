#include "io/seq/letters.h"

#include "io/bits.h"

SKX_INLINE bool pass_line_end(const skx_letter_set *set, skx_letter_copy *copy)
{
    if (copy->from_end - copy->from < 2 || copy->from[0] != '\n' ||
        !skx_is_letter(set, copy->from[1]))
        return false;
    copy->from++;
    copy->lines++;
    return true;
}

static void copy_bytes(const skx_letter_set *set, skx_letter_copy *copy)
{
    const skx_letter_set letters = *set;
    skx_letter_copy own = *copy;
    do {
        size_t most = skx_min((size_t)(own.from_end - own.from), (size_t)(own.to_end - own.to));
        size_t count = 0;
        for (; count < most && skx_is_letter(&letters, own.from[count]); count++)
            own.to[count] = own.from[count];
        own.from += count;
        own.to += count;
    } while (own.to < own.to_end && pass_line_end(&letters, &own));
    *copy = own;
}

#if defined(__AVX2__)
#include <immintrin.h>

/* Copies 32 bytes, and returns a bit for each that is no letter. */
static inline uint64_t copy_vector(__m256i rows, const uint8_t *from, uint8_t *to)
{
    const __m256i bit_of_nibble = _mm256_set1_epi64x((long long)0x8040201008040201);
    __m256i bytes = _mm256_loadu_si256((const void *)from);
    _mm256_storeu_si256((void *)to, bytes);
    __m256i high = _mm256_and_si256(_mm256_srli_epi16(bytes, 4), _mm256_set1_epi8(15));
    __m256i row = _mm256_shuffle_epi8(rows, bytes); /* empty for a byte beyond ASCII */
    __m256i found = _mm256_and_si256(row, _mm256_shuffle_epi8(bit_of_nibble, high));
    return (uint32_t)_mm256_movemask_epi8(_mm256_cmpeq_epi8(found, _mm256_setzero_si256()));
}

static void copy_vectors(const skx_letter_set *set, skx_letter_copy *copy)
{
    enum { STEP = 64 };
    __m256i rows = _mm256_broadcastsi128_si256(_mm_loadu_si128((const void *)set->rows));
    skx_letter_copy own = *copy;
    while (own.from_end - own.from >= STEP && own.to_end - own.to >= STEP) {
        uint64_t others = copy_vector(rows, own.from, own.to) |
                          copy_vector(rows, own.from + 32, own.to + 32) << 32;
        if (others == 0) { /* a branch, so that the next load need not wait for this one */
            own.from += STEP;
            own.to += STEP;
            continue;
        }
        own.from += _tzcnt_u64(others);
        own.to += _tzcnt_u64(others);
        if (!pass_line_end(set, &own))
            break;
    }
    *copy = own;
}

#endif

void SKX_KERNEL(skx_letter_copier)(const skx_letter_set *set, skx_letter_copy *copy)
{
#if defined(__AVX2__)
    copy_vectors(set, copy);
#endif
    copy_bytes(set, copy);
}
