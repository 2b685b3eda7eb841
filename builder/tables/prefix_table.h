/* Writes the prefix table: entry k is the rank of the first suffix whose key is at least k. */
#ifndef SKX_BUILDER_TABLES_PREFIX_TABLE_H
#define SKX_BUILDER_TABLES_PREFIX_TABLE_H

#include "index/writer.h"

/* Consecutive entries, written by one worker. */
typedef struct {
    skx_cursor cursor;
    uint64_t entry; /* the first that has no rank yet */
    size_t held;
    uint64_t ranks[SKX_BATCH];
} skx_prefix_piece;

static inline uint64_t skx_prefix_entries(const skx_header *header)
{
    return ((uint64_t)1 << header->prefix_bits) + 1;
}

/* `head` is a suffix's first word, with zeros after its end. */
static inline uint64_t skx_prefix_key(const skx_header *header, uint64_t head)
{
    return head >> (64 - header->prefix_bits);
}

void skx_prefix_piece_open(skx_prefix_piece *piece, skx_writer *writer, skx_worker *worker,
                           uint64_t first_entry);
void skx_prefix_piece_flush(skx_prefix_piece *piece);

/* Gives `rank` to the entries below `end` that have none. */
static inline void skx_prefix_piece_fill(skx_prefix_piece *piece, uint64_t end, uint64_t rank)
{
    for (; piece->entry < end; piece->entry++) {
        piece->ranks[piece->held++] = rank;
        if (piece->held == SKX_BATCH)
            skx_prefix_piece_flush(piece);
    }
}

/* Returns `status` if that is a failure, and otherwise how the piece's writes went. */
SKX_CHECK skx_status skx_prefix_piece_close(skx_prefix_piece *piece, skx_status status);

#endif
