#include "builder/tables/suffix_table.h"

enum {
    INVERSE_SHARE = 8, /* of the spare memory */
    LARGEST_SLICE = 1 << 22
};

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

void skx_suffix_table_keep(skx_archive *archive, skx_suffix_table *table, skx_writer *writer)
{
    table->writer = writer;
    skx_cover_init(&table->cover, SKX_INVERSE_PERIOD);
    skx_permuter_keep(archive, &table->inverse);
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

/* Each member of a fleet knows the ranks of its own suffixes, which lie all over the text. They
 * are pooled with their bits inverted, so that an entry which is not set is zero. */
typedef struct {
    skx_writer *writer;
    uint8_t *entries;
    skx_range share;
    skx_slices slices;
} pool;

/* NOLINTNEXTLINE(readability-non-const-parameter): the type is skx_range_consumer's */
static skx_status add_to_pool(void *context, skx_worker *worker, uint64_t first, uint64_t *ranks,
                              size_t count)
{
    (void)worker;
    const pool *self = context;
    for (size_t i = 0; i < count; i++)
        skx_array_set(self->entries, self->writer->header.entry_width, first + i, ~ranks[i]);
    return SKX_OK;
}

static skx_status write_from_pool(void *context, skx_worker *worker, uint64_t slice)
{
    const pool *self = context;
    unsigned width = self->writer->header.entry_width;
    uint64_t from = (self->share.from + skx_slice_start(&self->slices, slice)) * width;
    uint64_t to = (self->share.from + skx_slice_start(&self->slices, slice + 1)) * width;
    for (uint8_t *byte = self->entries + from, *end = self->entries + to; byte < end; byte++)
        *byte = (uint8_t) ~*byte;
    skx_cursor cursor = skx_cursor_open(self->writer, worker, SKX_SECTION_INVERSE_SAMPLE, from);
    skx_cursor_write(&cursor, self->entries + from, to - from);
    return skx_cursor_close(&cursor, SKX_OK);
}

static skx_status write_together(skx_suffix_table *table)
{
    skx_crew *crew = table->writer->crew;
    uint64_t bytes = skx_section_length(&table->writer->header, SKX_SECTION_INVERSE_SAMPLE);
    pool self = {table->writer, skx_crew_allocate(crew, bytes, "the inverse sample"),
                 .share = skx_fleet_share(crew->fleet, table->inverse.length)};
    self.slices = skx_crew_slices(crew, self.share.to - self.share.from, SKX_PAGE, LARGEST_SLICE);
    skx_status status =
        self.entries ? skx_permuter_drain(&table->inverse, add_to_pool, &self) : SKX_ERROR_MEMORY;
    if (status == SKX_OK)
        status = skx_crew_combine(crew, self.entries, bytes, SKX_UNION);
    if (status == SKX_OK)
        status = skx_crew_run(crew, self.slices.count, write_from_pool, &self);
    skx_release(self.entries);
    return status;
}

skx_status skx_suffix_table_finish(skx_suffix_table *table)
{
    skx_status status = table->writer->is_shared
                            ? write_together(table)
                            : skx_permuter_drain(&table->inverse, write_inverse, table->writer);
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
