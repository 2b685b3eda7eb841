/* Distances between a pattern and the text, by jumps from one difference to the next. A letter that
 * matches nothing, on either side, is a difference, and no alignment crosses the end of a record.
 */
#ifndef SKX_INDEX_MATCHING_DISTANCE_H
#define SKX_INDEX_MATCHING_DISTANCE_H

#include "index/index.h"

/* A pattern on one strand. */
typedef struct {
    const skx_index *index;
    const uint64_t *words; /* packed, and followed by SKX_TEXT_PADDING readable bytes */
    skx_string letters;    /* as written, whichever the strand */
    bool reverse;
    bool has_breaks; /* some letter matches nothing */
    unsigned most;   /* differences: fewer than its letters, and at most SKX_MAX_DIFFERENCES */
} skx_probe;

/* How many symbols, up to `limit`, the probe has from `at` on before its next break. */
uint64_t skx_probe_unbroken(const skx_probe *probe, uint64_t at, uint64_t limit);

/* `differences` is above the probe's `most` where there is no such alignment. */
typedef struct {
    unsigned differences;
    uint64_t length; /* in the text */
} skx_alignment;

/* Both align the whole probe from position `start`, which is within the text. Of the alignments
 * with fewest edits, the one whose length is nearest the probe's is given; of two, the shorter. */
skx_alignment skx_align_mismatches(const skx_probe *probe, uint64_t start);
skx_alignment skx_align_edits(const skx_probe *probe, uint64_t start);

/* A quick test that is false only if skx_align_edits fails for all starts from `first` to `last`.
 * They are at most twice the probe's `most` apart. */
bool skx_may_align(const skx_probe *probe, uint64_t first, uint64_t last);

#endif
