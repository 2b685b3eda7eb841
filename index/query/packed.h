/* A batch of queries, packed as the index's text is, for matching against it word by word.
 *
 * One packed string holds every query, each followed by its reverse complement if that is searched.
 * A match must stay within a run: what lies between runs has no meaning. */
#ifndef SKX_INDEX_QUERY_PACKED_H
#define SKX_INDEX_QUERY_PACKED_H

#include "index/gauge.h"
#include "index/index.h"
#include "io/bytes.h"
#include "io/seq/queries.h"

/* An unbroken stretch of symbols on one strand of one query. */
typedef struct {
    uint64_t start, end; /* in the packed string */
    uint64_t offset;     /* of its leftmost letter, on the query as it is written */
    uint32_t query;      /* its number in the batch */
    bool reverse;
} skx_query_run;

typedef struct {
    skx_query_batch batch;
    unsigned strands; /* that each query has room for */
    const uint64_t *words;
    uint64_t length;           /* of the packed string, in symbols */
    const skx_query_run *runs; /* in the order of the packed string */
    uint64_t run_count;
    skx_gauge *gauge; /* begun for this batch, with a unit for each packed symbol */
} skx_packed;

/* The first run that ends after `at`, or run_count. */
uint64_t skx_packed_run_after(const skx_packed *packed, uint64_t at);

/* Where a match of `length` symbols from `at` begins on the query as it is written. */
static inline uint64_t skx_query_offset(const skx_query_run *run, uint64_t at, uint64_t length)
{
    return run->offset + (run->reverse ? run->end - (at + length) : at - run->start);
}

typedef skx_status skx_packed_consumer(void *context, const skx_packed *packed, skx_error *error);

/* Reads the queries that the caller's `options` name, and hands them over a batch at a time, in
 * order. The resources must be settled. A record that is too long for them spills. */
SKX_CHECK skx_status skx_pack_queries(const skx_index *index, const skx_query_options *options,
                                      const skx_resources *resources, skx_ledger *ledger,
                                      skx_packed_consumer *consume, void *context,
                                      skx_error *error);

#endif
