/* Difference covers. A cover modulo `period` is a set of residues such that any two positions reach
 * it together after the same number of steps, fewer than `period`. The positions with those
 * residues are the sample. */
#ifndef SKX_INDEX_COVER_H
#define SKX_INDEX_COVER_H

#include <stdbool.h>
#include <stdint.h>

enum { SKX_MAX_PERIOD = 4096, SKX_MAX_RESIDUES = 80, SKX_NOT_IN_COVER = UINT8_MAX };

typedef struct {
    unsigned period, period_bits, size;
    uint16_t residues[SKX_MAX_RESIDUES]; /* ascending */
    uint8_t slot[SKX_MAX_PERIOD];        /* a residue's place in `residues` */
    uint16_t anchor[SKX_MAX_PERIOD];     /* anchor[d] and anchor[d] + d are both in the cover */
} skx_cover;

/* `period` is a power of two, from 4 to SKX_MAX_PERIOD. The cover for 1024 is part of the format.
 */
void skx_cover_init(skx_cover *cover, unsigned period);

static inline bool skx_cover_holds(const skx_cover *cover, uint64_t position)
{
    return cover->slot[position & (cover->period - 1)] != SKX_NOT_IN_COVER;
}

/* Numbers the sample's positions in text order. */
static inline uint64_t skx_cover_number(const skx_cover *cover, uint64_t position)
{
    return (position >> cover->period_bits) * cover->size +
           cover->slot[position & (cover->period - 1)];
}

/* The numbers that a text of `length` takes, rounded up to whole periods. */
static inline uint64_t skx_cover_count(const skx_cover *cover, uint64_t length)
{
    return ((length + cover->period - 1) >> cover->period_bits) * cover->size;
}

/* A step, below the period, that takes both a and b into the sample. */
static inline uint64_t skx_cover_step(const skx_cover *cover, uint64_t a, uint64_t b)
{
    return (cover->anchor[(b - a) & (cover->period - 1)] - a) & (cover->period - 1);
}

#endif
