/* Buckets are temporary, unordered sets of records that all workers fill at the same time. However
 * many there are, they share one store, and each takes a fixed amount of memory. */
#ifndef SKX_IO_BUCKETS_H
#define SKX_IO_BUCKETS_H

#include "io/store.h"

typedef struct {
    skx_store store;
    skx_layout layout;
    unsigned count;
    struct skx_chain *chains; /* each bucket's blocks */

    /* Until they are sealed: a buffer for each worker and bucket, and the bytes used in each. */
    double budget_share; /* that they were given */
    uint8_t *buffers;
    uint32_t *used;
    size_t buffer_bytes, buffer_stride, used_stride;
} skx_buckets;

/* The most buckets that `memory` can feed in blocks of a useful size, at least 2; and the most that
 * it can feed in blocks of the full size. */
unsigned skx_buckets_limit(const skx_crew *crew, uint64_t memory);
unsigned skx_buckets_at_ease(const skx_crew *crew, uint64_t memory);

/* Opening, sealing and closing are for serial code. Sealing gives `memory` back. Close buckets even
 * after a failure; zeroed ones may be closed. */
SKX_CHECK skx_status skx_buckets_open(skx_buckets *buckets, skx_crew *crew, skx_layout layout,
                                      unsigned count, uint64_t memory);
SKX_CHECK skx_status skx_buckets_seal(skx_buckets *buckets);
void skx_buckets_close(skx_buckets *buckets);
void skx_buckets_keep(skx_archive *archive, skx_buckets *buckets);

/* Adds row i to bucket targets[i]. */
SKX_CHECK skx_status skx_buckets_add(skx_buckets *buckets, skx_worker *worker, const uint64_t *rows,
                                     const uint32_t *targets, size_t count);

uint64_t skx_bucket_size(const skx_buckets *buckets, unsigned bucket);

/* Lists the blocks of a sealed bucket. The caller releases `*refs`, even after a failure. */
SKX_CHECK skx_status skx_bucket_list(const skx_buckets *buckets, skx_worker *worker,
                                     unsigned bucket, skx_block_ref **refs, uint64_t *count);

/* Opens `reader` on one whole bucket. Close it with skx_fetcher_close, even after a failure. */
SKX_CHECK skx_status skx_bucket_open(const skx_buckets *buckets, skx_worker *worker,
                                     unsigned bucket, skx_fetcher *reader);

#endif
