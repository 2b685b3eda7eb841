#include "builder/pack/catalog.h"

enum { ROW_BYTES = sizeof(uint64_t) };

skx_status skx_catalog_open(skx_catalog *catalog, skx_crew *crew)
{
    const uint64_t position = SKX_MAX_LENGTH;
    const uint64_t word = UINT64_MAX;
    skx_status status = skx_table_open(&catalog->starts, crew, skx_layout_for(1, &position, 0));
    if (status == SKX_OK)
        status = skx_table_open(&catalog->name_offsets, crew, skx_layout_for(1, &word, 0));
    if (status == SKX_OK)
        status = skx_table_open(&catalog->hashes, crew, skx_layout_for(1, &word, SKX_NO_DELTA));
    if (status == SKX_OK)
        status = skx_table_open(&catalog->names, crew, skx_layout_for(1, &word, SKX_NO_DELTA));
    return status;
}

void skx_catalog_close(skx_catalog *catalog)
{
    skx_table_close(&catalog->starts);
    skx_table_close(&catalog->name_offsets);
    skx_table_close(&catalog->hashes);
    skx_table_close(&catalog->names);
}

static void add_name(skx_catalog *self, const char *name, size_t length)
{
    for (size_t done = 0, count = 0; done < length; done += count) {
        size_t filled = self->name_bytes % ROW_BYTES;
        count = skx_min(length - done, ROW_BYTES - filled);
        uint64_t bytes = 0;
        if (count == ROW_BYTES)
            bytes = skx_load64(name + done);
        else
            for (size_t i = count; i-- > 0;)
                bytes = bytes << 8 | (uint8_t)name[done + i];
        self->unfinished_row |= bytes << 8 * filled;
        self->name_bytes += count;
        if (filled + count == ROW_BYTES) {
            skx_table_add(&self->names, self->unfinished_row, 0, 0);
            self->unfinished_row = 0;
        }
    }
}

skx_status skx_catalog_add(skx_catalog *catalog, const char *name, uint64_t start)
{
    size_t length = strlen(name);
    skx_table_add(&catalog->starts, start, 0, 0);
    skx_table_add(&catalog->name_offsets, catalog->name_bytes, 0, 0);
    skx_table_add(&catalog->hashes, skx_hash(name, length), 0, 0);
    add_name(catalog, name, length);
    catalog->count++;
    const skx_table *tables[] = {&catalog->starts, &catalog->name_offsets, &catalog->hashes,
                                 &catalog->names};
    for (size_t i = 0; i < SKX_COUNT_OF(tables); i++)
        if (tables[i]->status != SKX_OK)
            return tables[i]->status;
    return SKX_OK;
}

skx_status skx_catalog_finish(skx_catalog *catalog, skx_header *header)
{
    header->records = catalog->count;
    header->name_bytes = catalog->name_bytes;
    skx_table_add(&catalog->starts, header->length, 0, 0);
    skx_table_add(&catalog->name_offsets, catalog->name_bytes, 0, 0);
    skx_table_add(&catalog->names, catalog->unfinished_row, 0, 0);
    skx_table *tables[] = {&catalog->starts, &catalog->name_offsets, &catalog->hashes,
                           &catalog->names};
    skx_status status = SKX_OK;
    for (size_t i = 0; i < SKX_COUNT_OF(tables) && status == SKX_OK; i++)
        status = skx_table_seal(tables[i]);
    return status;
}

static skx_status copy_rows(void *context, const uint64_t *rows, size_t count)
{
    uint64_t **to = context;
    memcpy(*to, rows, count * sizeof *rows);
    *to += count;
    return SKX_OK;
}

static skx_status read_rows(const skx_table *table, uint64_t from, size_t count, uint64_t *rows)
{
    return skx_table_scan(table, table->tape.store.crew->workers, from, from + count, copy_rows,
                          &rows);
}

skx_status skx_catalog_name(const skx_catalog *catalog, uint64_t record, char *name,
                            size_t capacity)
{
    uint64_t offsets[2] = {0};
    uint64_t rows[SKX_BATCH];
    skx_status status = read_rows(&catalog->name_offsets, record, 2, offsets);
    if (status != SKX_OK)
        return status;
    size_t skipped = offsets[0] % ROW_BYTES;
    size_t length = skx_min(offsets[1] - offsets[0], skx_min(capacity - 1, sizeof rows - skipped));
    status = read_rows(&catalog->names, offsets[0] / ROW_BYTES,
                       skx_divide_up(skipped + length, ROW_BYTES), rows);
    if (status == SKX_OK) {
        memcpy(name, (const char *)rows + skipped, length);
        name[length] = '\0';
    }
    return status;
}
