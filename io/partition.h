/* Cuts any number of records into parts: consecutive ranges of an order, each small enough for one
 * thread's memory. This is the external half of a sample sort. Splitters come from a sample, and a
 * bucket that still turns out too large is cut again in the same way. */
#ifndef SKX_IO_PARTITION_H
#define SKX_IO_PARTITION_H

#include "io/buckets.h"
#include "io/checkpoint.h"
#include "io/order.h"
#include "io/tape.h"

/* Takes the rows that a source makes. */
typedef struct skx_feed skx_feed;
SKX_CHECK skx_status skx_feed_add(skx_feed *feed, const uint64_t *rows, size_t count);

/* Makes records from a range of units, such as the positions of a string. `produce` is called on
 * all threads, and on some units twice, since the sample is drawn from it too. */
typedef struct {
    uint64_t units;
    uint64_t records; /* from all units; an estimate will do */
    skx_status (*produce)(void *context, skx_worker *worker, uint64_t from, uint64_t to,
                          skx_feed *feed);
    void *context;
} skx_source;

/* The records of a sealed tape. */
skx_source skx_source_of_tape(skx_tape *tape);

typedef struct {
    const skx_buckets *buckets; /* where its records are, in no order */
    unsigned bucket;
    unsigned origin;      /* the bucket of the first distribution that it came from */
    uint64_t first;       /* the number of records in earlier parts */
    uint64_t count;       /* at least 1 */
    uint64_t group_first; /* where the group of its least record begins: at most `first` */
    const uint64_t
        *next; /* the least row after it; NULL at the end of a source or of a given bucket */
} skx_part;

typedef struct {
    skx_crew *crew;
    skx_layout layout;
    skx_order order;
    bool order_is_costly; /* then parts are made as few as may be, not small enough for a cache */
    uint64_t memory;      /* for distributing, and afterwards for the workspaces */
    /* A thread's workspace has `fixed_bytes`, and `record_bytes` for each record of its part. */
    uint64_t fixed_bytes, record_bytes;
    /* Called for each part, on all threads. The workspace is not cleared between parts. */
    skx_status (*visit)(void *context, skx_worker *worker, const skx_part *part, void *workspace);
    void *context;
} skx_partition;

/* The most records that a part can have, with the memory that is spare now. */
uint64_t skx_partition_capacity(const skx_partition *partition);

SKX_CHECK skx_status skx_partition_source(const skx_partition *partition, const skx_source *source);

/* For sealed buckets that the caller has filled with consecutive ranges of whole groups, after
 * `first` records that are not its concern. */
SKX_CHECK skx_status skx_partition_buckets(const skx_partition *partition,
                                           const skx_buckets *buckets, uint64_t first);

#endif
