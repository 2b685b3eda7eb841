/* Compares two strings of bits, each packed from the top bit of 64-bit words down. */
#ifndef SKX_INDEX_MATCH_H
#define SKX_INDEX_MATCH_H

#include "io/cpu.h"

#include <stdint.h>

/* Returns how many bits agree from bit `a_bit` of `a` and bit `b_bit` of `b`, up to `limit`. May
 * read up to SKX_MATCH_OVERREAD bytes past the word that holds the limit. */
typedef uint64_t skx_match_kernel(const uint64_t *a, uint64_t a_bit, const uint64_t *b,
                                  uint64_t b_bit, uint64_t limit);

enum { SKX_MATCH_OVERREAD = 72 };

SKX_DECLARE_KERNEL(skx_match_kernel);

static inline skx_match_kernel *skx_match_kernel_for(skx_isa isa)
{
    return SKX_KERNEL_FOR(isa, skx_match_kernel);
}

/* The 64 bits that begin at `bit`. Reads the following word too. */
static inline uint64_t skx_bits_at(const uint64_t *words, uint64_t bit)
{
    const uint64_t *word = words + bit / 64;
    return word[0] << (bit % 64) | word[1] >> 1 >> (63 - bit % 64);
}

#endif
