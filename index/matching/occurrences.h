/* Turns the exact occurrences of a pattern's pieces into the pattern's approximate hits. */
#ifndef SKX_INDEX_MATCHING_OCCURRENCES_H
#define SKX_INDEX_MATCHING_OCCURRENCES_H

#include "index/matching/distance.h"
#include "io/ledger.h"

enum { SKX_HIT_BLOCK = 256 };

typedef struct {
    const skx_probe *probe;
    uint64_t offset; /* in the probe */
    skx_interval found;
} skx_piece;

/* Ready for use once the first five are set and the rest is zero. */
typedef struct {
    skx_approximate_options options;
    skx_ledger *ledger;
    skx_approximate_sink *sink;
    void *context;
    skx_error *error;

    uint64_t *keys; /* the owner releases them */
    size_t key_count, key_capacity;
    size_t hit_count;
    skx_approximate_hit hits[SKX_HIT_BLOCK];
} skx_hit_stream;

/* Streams the hits of pattern `number`, given all pieces of its two probes, forward and reverse. */
SKX_CHECK skx_status skx_stream_hits(skx_hit_stream *stream, size_t number, const skx_probe *probes,
                                     const skx_piece *pieces, size_t piece_count);

/* Hands over the hits that are still held. */
SKX_CHECK skx_status skx_flush_hits(skx_hit_stream *stream);

/* Asks the cache for the text of a piece's first few occurrences. */
void skx_prefetch_piece(const skx_piece *piece);

#endif
