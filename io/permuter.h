/* An external array that is written at random and read in order. Where keys are the indexes of an
 * array, sorting needs no sample and no comparison: the top bits name the bucket, and the others
 * the place in it. */
#ifndef SKX_IO_PERMUTER_H
#define SKX_IO_PERMUTER_H

#include "io/buckets.h"
#include "io/checkpoint.h"
#include "io/tape.h"

#define SKX_UNSET UINT64_MAX /* the value at an index that was given none */

typedef struct {
    uint64_t index, value;
} skx_placement;

typedef struct {
    skx_buckets buckets;
    uint64_t first, length, largest;
    uint64_t drain_memory;
    unsigned shift; /* a bucket holds 1 << shift indexes */
} skx_permuter;

/* Opens an array of `length` values up to `largest`. It takes `fill_memory` now, and `drain_memory`
 * instead while it is drained. Close it even after a failure; a zeroed one may be closed. */
SKX_CHECK skx_status skx_permuter_open(skx_permuter *permuter, skx_crew *crew, uint64_t length,
                                       uint64_t largest, uint64_t fill_memory,
                                       uint64_t drain_memory);
void skx_permuter_close(skx_permuter *permuter);
void skx_permuter_keep(skx_archive *archive, skx_permuter *permuter);

/* Each index may be given a value once. */
SKX_CHECK skx_status skx_permuter_add(skx_permuter *permuter, skx_worker *worker,
                                      const skx_placement *placements, size_t count);

/* Takes the values at indexes `first` to `first + count`, and may overwrite them. */
typedef skx_status skx_range_consumer(void *context, skx_worker *worker, uint64_t first,
                                      uint64_t *values, size_t count);

/* Hands the whole array over, range by range, on all threads. */
SKX_CHECK skx_status skx_permuter_drain(skx_permuter *permuter, skx_range_consumer *consume,
                                        void *context);

/* Drains into a zeroed `tape`, which it opens and seals. Every index must have been given a value.
 */
SKX_CHECK skx_status skx_permuter_to_tape(skx_permuter *permuter, skx_tape *tape);

/* A consumer that writes to the open tape that is its context. */
skx_range_consumer skx_range_to_tape;

#endif
