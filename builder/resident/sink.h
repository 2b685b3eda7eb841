/* Takes sorted suffixes while they are in cache, and writes every table that follows from them.
 *
 * Each seam between two pieces has one owner. A piece writes the LCP of the suffix after its last,
 * and the prefix table up to where the next piece begins. */
#ifndef SKX_BUILDER_RESIDENT_SINK_H
#define SKX_BUILDER_RESIDENT_SINK_H

#include "builder/resident/item.h"
#include "builder/resident/kasai.h"
#include "builder/tables/prefix_table.h"
#include "builder/tables/suffix_table.h"

typedef struct {
    const skx_text *text;
    skx_suffix_table suffixes;
    skx_kasai kasai;
} skx_sink;

/* Gives a closed sink. Items will have their LCP up to the table's depth. */
skx_sink skx_sink_for(const skx_text *text, skx_lcp_table *table, skx_writer *writer);

/* The table must be open. Close the sink even after a failure. */
SKX_CHECK skx_status skx_sink_open(skx_sink *sink);
void skx_sink_close(skx_sink *sink);
void skx_sink_keep(skx_archive *archive, skx_sink *sink);

/* Where a piece lies. Pieces meet either just before a suffix that both know, or at a cell's first
 * key in the prefix table: the earlier piece's suffixes are below that key, and the later piece's
 * first suffix is in that cell. */
typedef struct {
    uint64_t first_rank;
    uint64_t first_key; /* SKX_NONE if the piece before knows this one's first suffix */
    uint64_t next;      /* the position of the suffix after the piece, or SKX_NONE */
    uint64_t end_key;   /* needed only if a suffix follows and `next` does not give it */
} skx_piece_bounds;

typedef struct {
    skx_sink *sink;
    skx_piece_bounds bounds;
    skx_status status;
    uint64_t last; /* position */
    skx_suffix_piece suffixes;
    skx_lcp_piece lcps;
    skx_prefix_piece prefixes;
} skx_piece;

/* Begins with the piece's first suffix, whose LCP is not needed. A failure sticks in `status`. */
void skx_piece_open(skx_piece *piece, skx_sink *sink, skx_worker *worker, skx_piece_bounds bounds,
                    uint64_t first_position);
void skx_piece_add(skx_piece *piece, const uint64_t *items, size_t count);
SKX_CHECK skx_status skx_piece_close(skx_piece *piece);

#endif
