/* Distributes suffixes by their leading bits, in two levels. A cell is the suffixes with the same
 * such bits, and as a rule fits the cache. A bucket is consecutive cells, and as a rule fits a
 * thread's memory. Buckets go to disk, as positions alone. */
#ifndef SKX_BUILDER_RESIDENT_CELLS_H
#define SKX_BUILDER_RESIDENT_CELLS_H

#include "builder/resident/shares.h"
#include "index/cover.h"
#include "io/buckets.h"
#include "io/checkpoint.h"

enum { SKX_MOST_CELL_BITS = 18 };

typedef struct {
    skx_crew *crew;
    const skx_text *text;
    const skx_cover *sample; /* NULL for all suffixes */
    unsigned bits;           /* from 1 to SKX_MOST_CELL_BITS */
    const skx_costs *costs;  /* for dividing them among a fleet; may be NULL */

    uint64_t *starts;       /* the rank at which each cell begins, and the last ends */
    skx_range share, ranks; /* the cells that are this process's, and their suffixes */
    skx_buckets buckets;
    /* Of each bucket, and one past the last. Only the first bucket's can be empty. */
    uint32_t *first_cells;
} skx_cells;

/* Bits that give cells of a good size, for so many suffixes. */
unsigned skx_cell_bits(uint64_t suffixes);

/* The first five members must be set, and the rest zero. Close the cells even after a failure. */
SKX_CHECK skx_status skx_cells_count(skx_cells *cells);
void skx_cells_close(skx_cells *cells);

/* Keeps the buckets. The counts are made again in every run. */
void skx_cells_keep(skx_archive *archive, skx_cells *cells);

/* Opens buckets for the share. One will have more than `capacity` suffixes only if a cell does, or
 * if `memory` cannot feed enough of them. */
SKX_CHECK skx_status skx_cells_group(skx_cells *cells, uint64_t capacity, uint64_t memory);

/* Fills and seals the buckets. */
SKX_CHECK skx_status skx_cells_distribute(skx_cells *cells);

static inline skx_layout skx_cells_layout(const skx_cells *cells)
{
    return skx_layout_for(1, &cells->text->length, 0);
}

#endif
