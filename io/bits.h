/* Integer helpers, and little-endian values at any alignment. */
#ifndef SKX_IO_BITS_H
#define SKX_IO_BITS_H

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#if __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "skewdex maps little-endian files, and needs a little-endian processor"
#endif

/* For a loop that is written once and specialised by its callers' constant arguments. */
#define SKX_INLINE static inline __attribute__((always_inline))

#define SKX_COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define SKX_KIB(count) ((uint64_t)(count) << 10)
#define SKX_MIB(count) ((uint64_t)(count) << 20)

enum { SKX_PAGE = 4096, SKX_CACHE_LINE = 64 };

static inline uint64_t skx_min(uint64_t a, uint64_t b)
{
    return a < b ? a : b;
}

static inline uint64_t skx_max(uint64_t a, uint64_t b)
{
    return a > b ? a : b;
}

static inline uint64_t skx_clamp(uint64_t value, uint64_t low, uint64_t high)
{
    return skx_max(low, skx_min(value, high));
}

/* a - b, or 0 where that would be negative. */
static inline uint64_t skx_excess(uint64_t a, uint64_t b)
{
    return a > b ? a - b : 0;
}

static inline uint64_t skx_divide_up(uint64_t value, uint64_t unit)
{
    return (value + unit - 1) / unit;
}

static inline uint64_t skx_round_up(uint64_t value, uint64_t unit)
{
    return skx_divide_up(value, unit) * unit;
}

/* The bits that `value` needs: none for 0. */
static inline unsigned skx_bit_width(uint64_t value)
{
    return value ? 64 - (unsigned)__builtin_clzll(value) : 0;
}

/* The bytes that `value` needs: one at least. */
static inline unsigned skx_byte_width(uint64_t value)
{
    return (skx_bit_width(value | 1) + 7) / 8;
}

/* The lowest `bits` bits set, for 0 to 64. */
static inline uint64_t skx_low_mask(unsigned bits)
{
    return bits < 64 ? ((uint64_t)1 << bits) - 1 : UINT64_MAX;
}

/* Replaces each value by the sum up to and with it. */
static inline void skx_accumulate(uint64_t *values, uint64_t count)
{
    for (uint64_t i = 1; i < count; i++)
        values[i] += values[i - 1];
}

static inline uint64_t skx_load64(const void *from)
{
    uint64_t value;
    memcpy(&value, from, sizeof value);
    return value;
}

static inline void skx_store64(void *to, uint64_t value)
{
    memcpy(to, &value, sizeof value);
}

/* An array of integers of 1 to 8 bytes each. Seven more bytes must be readable after the last. */
typedef struct {
    const uint8_t *bytes;
    uint64_t mask;
    unsigned width;
} skx_array;

static inline skx_array skx_array_of(const void *bytes, unsigned width)
{
    return (skx_array){.bytes = bytes, .mask = skx_low_mask(8 * width), .width = width};
}

static inline uint64_t skx_array_get(const skx_array *array, uint64_t i)
{
    return skx_load64(array->bytes + i * array->width) & array->mask;
}

static inline void skx_array_prefetch(const skx_array *array, uint64_t i)
{
    __builtin_prefetch(array->bytes + i * array->width);
}

/* Sets element i and touches no other, so that threads may fill one array together. */
static inline void skx_array_set(uint8_t *bytes, unsigned width, uint64_t i, uint64_t value)
{
    if (width == 4) /* the usual width, as one store */
        memcpy(bytes + i * 4, &value, 4);
    else
        memcpy(bytes + i * width, &value, width);
}

#endif
