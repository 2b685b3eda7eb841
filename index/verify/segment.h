/* As much of the text as there is room for, to be read at random. The positions from 0 to the
 * text's length, that included, are cut into segments; one is in memory at a time. */
#ifndef SKX_INDEX_VERIFY_SEGMENT_H
#define SKX_INDEX_VERIFY_SEGMENT_H

#include "index/verify/sweep.h"

typedef struct {
    uint64_t count, span; /* the segments, and the positions of each */
    uint64_t bytes;       /* that it takes */
    unsigned symbol_bits;
    uint64_t first, end; /* the loaded positions; a word's worth on each side is there too */
    uint64_t base;       /* the position at which the arrays begin */
    uint64_t *text;
    uint8_t *joints; /* a bit for each position: set if it is in one run with the one before */
} skx_segment;

/* Takes 15/16 of the room at most, and only half if that does not hold the whole text. Free the
 * segment even after a failure. */
SKX_CHECK skx_status skx_segment_init(skx_segment *segment, skx_verifier *verifier,
                                      skx_error *error);
void skx_segment_free(skx_segment *segment);

/* Costs nothing if that segment is the loaded one. */
SKX_CHECK skx_status skx_segment_load(skx_segment *segment, const skx_verifier *verifier,
                                      uint64_t number, skx_error *error);

static inline bool skx_segment_holds(const skx_segment *segment, uint64_t position)
{
    return position - segment->first < segment->end - segment->first;
}

/* The 64 bits of packed text from bit `first` on. */
static inline uint64_t skx_checked_bits(const void *words, uint64_t first)
{
    const uint8_t *word = (const uint8_t *)words + first / 64 * 8;
    return skx_load64(word) << first % 64 | skx_load64(word + 8) >> 1 >> (63 - first % 64);
}

/* The codes from `position` on, the first in the top bits. */
static inline uint64_t skx_segment_codes(const skx_segment *segment, uint64_t position)
{
    return skx_checked_bits(segment->text, (position - segment->base) * segment->symbol_bits);
}

/* The joints from `position` on, the first in the lowest bit: 57 of them at least. */
static inline uint64_t skx_segment_joints(const skx_segment *segment, uint64_t position)
{
    return skx_load64(segment->joints + (position - segment->base) / 8) >> position % 8;
}

static inline void skx_segment_prefetch(const skx_segment *segment, uint64_t position)
{
    __builtin_prefetch(segment->text + (position - segment->base) * segment->symbol_bits / 64);
    __builtin_prefetch(segment->joints + (position - segment->base) / 8);
}

#endif
