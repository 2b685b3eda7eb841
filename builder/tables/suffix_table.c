#include "builder/tables/suffix_table.h"

enum { INVERSE_SHARE = 8 }; /* of the spare memory */

skx_status skx_suffix_table_open(skx_suffix_table *table, skx_writer *writer)
{
    *table = (skx_suffix_table){.writer = writer};
    skx_cover_init(&table->cover, SKX_INVERSE_PERIOD);
    uint64_t memory = skx_crew_spare_memory(writer->crew);
    return skx_permuter_open(&table->inverse, writer->crew,
                             skx_cover_count(&table->cover, writer->header.length),
                             writer->header.suffixes, memory / INVERSE_SHARE, memory / 2);
}

void skx_suffix_table_close(skx_suffix_table *table)
{
    skx_permuter_close(&table->inverse);
}

/* SKX_UNSET is all ones, as the format wants where no suffix begins. */
static skx_status write_inverse(void *context, skx_worker *worker, uint64_t first, uint64_t *ranks,
                                size_t count)
{
    skx_writer *writer = context;
    unsigned width = writer->header.entry_width;
    skx_cursor cursor = skx_cursor_open(writer, worker, SKX_SECTION_INVERSE_SAMPLE, first * width);
    skx_cursor_put(&cursor, ranks, count, width);
    return skx_cursor_close(&cursor, SKX_OK);
}

skx_status skx_suffix_table_finish(skx_suffix_table *table)
{
    skx_status status = skx_permuter_drain(&table->inverse, write_inverse, table->writer);
    skx_suffix_table_close(table);
    return status;
}

skx_suffix_piece skx_suffix_piece_open(skx_suffix_table *table, skx_worker *worker, uint64_t first)
{
    uint64_t offset = first * table->writer->header.entry_width;
    return (skx_suffix_piece){
        table, skx_cursor_open(table->writer, worker, SKX_SECTION_SUFFIX_ARRAY, offset), first};
}

static skx_status sample_batch(const skx_suffix_piece *piece, const uint64_t *positions,
                               size_t count)
{
    const skx_cover *cover = &piece->table->cover;
    uint16_t places[SKX_BATCH] = {0};
    size_t sampled = 0;
    for (size_t i = 0; i < count; i++) {
        places[sampled] = (uint16_t)i;
        sampled += cover->slot[positions[i] % SKX_INVERSE_PERIOD] != SKX_NOT_IN_COVER;
    }
    skx_placement ranks[SKX_BATCH];
    for (size_t i = 0; i < sampled; i++)
        ranks[i] =
            (skx_placement){skx_cover_number(cover, positions[places[i]]), piece->rank + places[i]};
    return skx_permuter_add(&piece->table->inverse, piece->cursor.worker, ranks, sampled);
}

void skx_suffix_piece_add(skx_suffix_piece *piece, const uint64_t *positions, size_t count)
{
    skx_cursor *cursor = &piece->cursor;
    skx_cursor_put(cursor, positions, count, cursor->writer->header.entry_width);
    for (size_t done = 0; done < count && cursor->status == SKX_OK; done += SKX_BATCH) {
        size_t size = skx_min(count - done, SKX_BATCH);
        cursor->status = sample_batch(piece, positions + done, size);
        piece->rank += size;
    }
}
