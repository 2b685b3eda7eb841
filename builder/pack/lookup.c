/* The name look-up is the records sorted by the hashes of their names. That also brings equal names
 * together, to be counted. */
#include "builder/pack/sections.h"
#include "io/sorter.h"

enum { HASH, RECORD, FIELDS_IN_ROW, ROW_BYTES = sizeof(uint64_t) + sizeof(uint32_t) };

typedef struct {
    const skx_gathered *gathered;
    pthread_mutex_t lock;
    skx_namesakes namesakes;
} lookup;

typedef struct {
    skx_feed *feed;
    uint64_t record;
} numbering;

static skx_status number_hashes(void *context, const uint64_t *hashes, size_t count)
{
    numbering *self = context;
    uint64_t rows[SKX_BATCH][FIELDS_IN_ROW];
    for (size_t i = 0; i < count; i++) {
        rows[i][HASH] = hashes[i];
        rows[i][RECORD] = self->record++;
    }
    return skx_feed_add(self->feed, (const uint64_t *)rows, count);
}

static skx_status produce_rows(void *context, skx_worker *worker, uint64_t from, uint64_t to,
                               skx_feed *feed)
{
    const lookup *self = context;
    return skx_table_scan(&self->gathered->catalog.hashes, worker, from, to, number_hashes,
                          &(numbering){feed, from});
}

/* Takes equal hashes for equal names. At worst, that makes a warning too many. */
static void compare_neighbours(const lookup *self, const uint64_t *row, const uint64_t *next,
                               skx_namesakes *found)
{
    if (row[HASH] == next[HASH] &&
        skx_genome_list_find(&self->gathered->genomes, next[RECORD])->first_record <= row[RECORD]) {
        found->count++;
        found->first = skx_min(found->first, next[RECORD]);
    }
}

static skx_status write_part(void *context, skx_worker *worker, const skx_sorted *sorted)
{
    lookup *self = context;
    const skx_part *part = &sorted->part;
    skx_namesakes found = {.first = UINT64_MAX};
    skx_cursor cursor = skx_cursor_open(self->gathered->writer, worker, SKX_SECTION_NAME_LOOKUP,
                                        part->first * ROW_BYTES);
    for (uint64_t done = 0; done < part->count; done += SKX_BATCH) {
        uint64_t rows[SKX_BATCH + 1][FIELDS_IN_ROW];
        uint8_t packed[SKX_BATCH][ROW_BYTES];
        size_t known = skx_min(part->count - done, SKX_BATCH + 1);
        size_t count = skx_min(known, SKX_BATCH);
        skx_sorted_read(sorted, done, known, (uint64_t *)rows);
        if (known == count && part->next)
            memcpy(rows[known++], part->next, sizeof rows[0]);
        for (size_t i = 0; i + 1 < known; i++)
            compare_neighbours(self, rows[i], rows[i + 1], &found);
        for (size_t i = 0; i < count; i++)
            memcpy(packed[i], rows[i], ROW_BYTES);
        skx_cursor_write(&cursor, packed, count * ROW_BYTES);
    }
    pthread_mutex_lock(&self->lock);
    self->namesakes.count += found.count;
    self->namesakes.first = skx_min(self->namesakes.first, found.first);
    pthread_mutex_unlock(&self->lock);
    return skx_cursor_close(&cursor, SKX_OK);
}

skx_status skx_write_lookup(const skx_gathered *gathered, skx_namesakes *namesakes)
{
    skx_crew *crew = gathered->writer->crew;
    uint64_t records = gathered->catalog.count;
    lookup self = {gathered, PTHREAD_MUTEX_INITIALIZER, {.first = UINT64_MAX}};
    skx_sort_job job = {
        .source = {records, records, produce_rows, &self},
        .layout = skx_layout_for(FIELDS_IN_ROW, (const uint64_t[]){UINT64_MAX, records}, RECORD),
        .key_fields = FIELDS_IN_ROW,
        .memory = skx_crew_spare_memory(crew),
        .consume = write_part,
        .context = &self};
    skx_status status = skx_sort(crew, &job);
    *namesakes = self.namesakes;
    return status;
}
