/* Writes the suffix array, and the inverse sample that follows from it. */
#ifndef SKX_BUILDER_TABLES_SUFFIX_TABLE_H
#define SKX_BUILDER_TABLES_SUFFIX_TABLE_H

#include "index/cover.h"
#include "index/writer.h"
#include "io/permuter.h"

typedef struct {
    skx_writer *writer;
    skx_cover cover;
    skx_permuter inverse;
} skx_suffix_table;

/* Takes a share of the spare memory. Close it even after a failure; a zeroed one may be closed. */
SKX_CHECK skx_status skx_suffix_table_open(skx_suffix_table *table, skx_writer *writer);
void skx_suffix_table_close(skx_suffix_table *table);
void skx_suffix_table_keep(skx_archive *archive, skx_suffix_table *table, skx_writer *writer);

/* Writes the inverse sample, once all pieces are closed. A fleet needs memory for all of it. */
SKX_CHECK skx_status skx_suffix_table_finish(skx_suffix_table *table);

/* Consecutive ranks, written by one worker. A failure sticks in the cursor, which the user closes.
 */
typedef struct {
    skx_suffix_table *table;
    skx_cursor cursor;
    uint64_t rank;
} skx_suffix_piece;

skx_suffix_piece skx_suffix_piece_open(skx_suffix_table *table, skx_worker *worker, uint64_t first);
void skx_suffix_piece_add(skx_suffix_piece *piece, const uint64_t *positions, size_t count);

#endif
