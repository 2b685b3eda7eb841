#include "builder/tables/prefix_table.h"

void skx_prefix_piece_open(skx_prefix_piece *piece, skx_writer *writer, skx_worker *worker,
                           uint64_t first_entry)
{
    piece->cursor = skx_cursor_open(writer, worker, SKX_SECTION_PREFIX_TABLE,
                                    first_entry * writer->header.entry_width);
    piece->entry = first_entry;
    piece->held = 0;
}

void skx_prefix_piece_flush(skx_prefix_piece *piece)
{
    skx_cursor_put(&piece->cursor, piece->ranks, piece->held,
                   piece->cursor.writer->header.entry_width);
    piece->held = 0;
}

skx_status skx_prefix_piece_close(skx_prefix_piece *piece, skx_status status)
{
    skx_prefix_piece_flush(piece);
    return skx_cursor_close(&piece->cursor, status);
}
