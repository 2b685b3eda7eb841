/* Sorts the suffixes of a resident text, or those of its sample, through buckets on disk. */
#ifndef SKX_BUILDER_RESIDENT_SORT_H
#define SKX_BUILDER_RESIDENT_SORT_H

#include "builder/resident/cells.h"
#include "builder/resident/ties.h"
#include "io/partition.h"

/* One part of the result. It is sorted a cell at a time, as it is read. */
typedef struct {
    const skx_part *part;
    /* The cell in which the part's bucket begins, or SKX_NONE if the part begins within the bucket;
     * and that in which the next bucket does. */
    uint64_t first_cell, end_cell;

    const struct skx_suffix_sort *sort;
    uint64_t *items;
    skx_radix_scratch scratch;
    bool is_whole; /* else its bucket was too large, and it is sorted as a single cell */
    uint64_t cell, done;
} skx_sorted_part;

typedef struct skx_suffix_sort {
    skx_suffix_order order;
    skx_cells cells;
    /* Comes for each part, on all threads, in no order. */
    skx_status (*consume)(void *context, skx_worker *worker, skx_sorted_part *sorted);
    void *context;
    size_t scratch_items;
} skx_suffix_sort;

/* Takes all the spare memory. The cells must be ready for skx_cells_count. */
SKX_CHECK skx_status skx_sort_suffixes(skx_suffix_sort *sort);

/* Sorts the part's next cell, points `*result` at its items and returns how many they are: 0 at the
 * end. Each has its LCP, but for the first of the part. Suffixes that stay tied are in one cell. */
size_t skx_sorted_part_next(skx_sorted_part *sorted, const uint64_t **result);

#endif
