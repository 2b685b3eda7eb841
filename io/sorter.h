/* The parallel external sorter. It cuts a source into parts (io/partition.h), and each thread sorts
 * one part at a time in memory and hands it to the consumer. No merge follows. */
#ifndef SKX_IO_SORTER_H
#define SKX_IO_SORTER_H

#include "io/partition.h"

/* A part, sorted. */
typedef struct {
    skx_part part;
    const skx_layout *layout;
    const uint8_t *records;
    const uint64_t *items; /* the records' numbers, in order, under `number_mask` */
    uint64_t number_mask;
} skx_sorted;

typedef struct {
    skx_source source;
    skx_layout layout;
    /* Decides which part a record goes to. Rows must be distinct. If it is left zero, it is
     * lexicographic over all fields. */
    skx_order order;
    /* Within a part, records are sorted by this many leading fields. */
    unsigned key_fields;
    uint64_t memory;
    /* Called for each part, on all threads, and so in no order: part.first says where it belongs.
     */
    skx_status (*consume)(void *context, skx_worker *worker, const skx_sorted *sorted);
    void *context;
} skx_sort_job;

SKX_CHECK skx_status skx_sort(skx_crew *crew, const skx_sort_job *job);

/* Unpacks `count` rows of a part, from its row `from` on. */
void skx_sorted_read(const skx_sorted *sorted, uint64_t from, size_t count, uint64_t *rows);

/* Unpacks the row that follows them too, which may be the next part's. Returns how many of the
 * `count` rows have a successor: all, but for the last of the whole sort. */
size_t skx_sorted_read_with_next(const skx_sorted *sorted, uint64_t from, size_t count,
                                 uint64_t *rows);

#endif
