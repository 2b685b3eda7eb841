/* As much of the text as there is room for, to be read at random. The positions from 0 to the
 * text's length, that included, are cut into segments; one is in memory at a time. */
#ifndef SKX_INDEX_VERIFY_SEGMENT_H
#define SKX_INDEX_VERIFY_SEGMENT_H

#include "index/verify/sweep.h"

/* A **unit** is 64 positions: their words of packed text, then a word of joints, the first in the
 * lowest bit. A joint is set if the position's run goes on after it. One cache miss gets both. */
enum { SKX_UNIT = 64 };

typedef struct {
    uint64_t count, span; /* the segments, and the positions of each */
    uint64_t bytes;       /* that it takes */
    unsigned symbol_bits;
    uint64_t first, end; /* the loaded positions; one more unit is there too */
    uint64_t *units;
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

static inline const uint64_t *skx_segment_unit(const skx_segment *segment, uint64_t position)
{
    return segment->units + (position - segment->first) / SKX_UNIT * (segment->symbol_bits + 1);
}

/* The codes from `position` to the end of its unit, the first in the top bits. */
static inline uint64_t skx_segment_codes(const skx_segment *segment, uint64_t position)
{
    return skx_checked_bits(skx_segment_unit(segment, position),
                            position % SKX_UNIT * segment->symbol_bits);
}

/* The joints from `position` to the end of its unit. */
static inline uint64_t skx_segment_joints(const skx_segment *segment, uint64_t position)
{
    return skx_segment_unit(segment, position)[segment->symbol_bits] >> position % SKX_UNIT;
}

static inline void skx_segment_prefetch(const skx_segment *segment, uint64_t position)
{
    const uint64_t *unit = skx_segment_unit(segment, position);
    __builtin_prefetch(unit);
    __builtin_prefetch(unit + segment->symbol_bits);
}

#endif
