/* Writes the LCP array. Its bytes go to the index at once. Values too long for a byte wait on a
 * tape until the longest is known, which sets their width.
 *
 * A route may stop comparing at some depth. It then gives `depth` as the value, and later puts the
 * true ones on the tape `settled`, in the same order. */
#ifndef SKX_BUILDER_TABLES_LCP_TABLE_H
#define SKX_BUILDER_TABLES_LCP_TABLE_H

#include "index/writer.h"
#include "io/tape.h"

/* Ranks under one value of the minima's third level. The tapes can be entered at any chunk. */
enum { SKX_LCP_CHUNK = SKX_MINIMA_FANOUT * SKX_MINIMA_FANOUT * SKX_MINIMA_FANOUT };

typedef struct {
    skx_writer *writer;
    uint64_t depth;
    skx_tape long_values, settled;
    uint64_t chunks;
    skx_range own_chunks; /* that this process finishes: those whose first value it has */
    /* Entry i + 1 counts the values of chunk i. Finishing turns the counts into sums. */
    uint64_t *long_before, *settled_before;
    _Atomic uint64_t longest;
} skx_lcp_table;

/* `depth` is at least SKX_LCP_ESCAPE; the text's length, if there is no such limit. Close the table
 * even after a failure; a zeroed one may be closed. */
SKX_CHECK skx_status skx_lcp_table_open(skx_lcp_table *table, skx_writer *writer, uint64_t depth);
void skx_lcp_table_close(skx_lcp_table *table);
void skx_lcp_table_keep(skx_archive *archive, skx_lcp_table *table, skx_writer *writer);

/* For a member of a fleet, which has sorted only the suffixes at `ranks`. */
void skx_lcp_table_own(skx_lcp_table *table, skx_range ranks);

/* From any worker. */
void skx_lcp_table_note_longest(skx_lcp_table *table, uint64_t lcp);

/* Writes the exceptions, their directory and the minima. All other sections must be complete. */
SKX_CHECK skx_status skx_lcp_table_finish(skx_lcp_table *table);

/* Consecutive ranks, written by one worker. A failure sticks in the cursor, which the user closes.
 */
typedef struct {
    skx_lcp_table *table;
    skx_cursor cursor;
    uint64_t first, rank;
} skx_lcp_piece;

skx_lcp_piece skx_lcp_piece_open(skx_lcp_table *table, skx_worker *worker, uint64_t first);

/* Returns the longest of the values. */
uint64_t skx_lcp_piece_add(skx_lcp_piece *piece, const uint64_t *values, size_t count);

#endif
