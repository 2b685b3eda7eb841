/* Reads queries or patterns whole, a batch at a time. */
#ifndef SKX_IO_SEQ_QUERIES_H
#define SKX_IO_SEQ_QUERIES_H

#include "io/bytes.h"
#include "io/seq/options.h"

/* FASTA, FASTQ and 2bit give a query for each record. The kinds differ on any other file, and on
 * every file for the text alphabet. */
typedef enum {
    SKX_QUERY_SEQUENCES, /* it is one query, named after the file; a file with none is an error */
    SKX_QUERY_PATTERNS   /* it has a pattern a line; empty patterns are skipped with a warning */
} skx_query_kind;

typedef struct {
    const char *name;    /* terminated; a pattern without one is its own name */
    const char *letters; /* as written, each checked against the alphabet; terminated too */
    size_t name_length;
    uint64_t length;
} skx_query;

typedef struct {
    const skx_query *queries;
    size_t count;      /* 0 at the end of the file */
    double share_read; /* of the file, with this batch: up to 1, or 0 for a pipe */
} skx_query_batch;

typedef struct skx_queries skx_queries;

/* "-" is standard input. */
SKX_CHECK skx_status skx_queries_open(skx_queries **queries, const char *path, skx_query_kind kind,
                                      const skx_read_options *options, skx_error *error);

/* Reads until the batch has `max_count` queries, or takes `max_bytes` or more. It lasts until the
 * next call. After a failure, the reader can only be closed. */
SKX_CHECK skx_status skx_queries_next(skx_queries *queries, size_t max_count, uint64_t max_bytes,
                                      skx_query_batch *batch, skx_error *error);

/* Where a batch lies. Ready for use when zero. */
typedef struct {
    skx_bytes rows;
    skx_bytes text; /* each query's name, empty if it has none, and its letters; both terminated */
} skx_query_room;

/* From now on a batch goes to `room`, and lasts until the next one that does. Threads that take
 * turns at a reader thus keep their batches, each in its own cache. */
void skx_queries_use_room(skx_queries *queries, skx_query_room *room);
void skx_query_room_free(skx_query_room *room);

/* NULL is ignored. */
void skx_queries_close(skx_queries *queries);

#endif
