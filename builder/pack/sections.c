#include "builder/pack/sections.h"

/* One section on its way to the file. */
typedef struct {
    skx_cursor cursor;
    const skx_header *header;
    unsigned fields, width;
    uint64_t left;         /* bytes of names */
    uint64_t runs, blocks; /* that the run directory has passed */
} output;

static void put(output *self, uint64_t value)
{
    skx_cursor_put(&self->cursor, &value, 1, self->width);
}

static skx_status put_values(void *context, const uint64_t *rows, size_t count)
{
    output *self = context;
    skx_cursor_put(&self->cursor, rows, count * self->fields, self->width);
    return self->cursor.status;
}

static skx_status put_spans(void *context, const uint64_t *rows, size_t count)
{
    const output *self = context;
    uint64_t spans[SKX_BATCH * SKX_TABLE_FIELDS];
    memcpy(spans, rows, count * self->fields * sizeof *rows);
    for (size_t i = 0; i < count; i++) /* from a length to an end */
        spans[i * self->fields + 1] += spans[i * self->fields];
    return put_values(context, spans, count);
}

static skx_status put_names(void *context, const uint64_t *rows, size_t count)
{
    output *self = context;
    size_t length = skx_min(count * sizeof *rows, self->left);
    skx_cursor_write(&self->cursor, rows, length);
    self->left -= length;
    return self->cursor.status;
}

static skx_status put_run_directory(void *context, const uint64_t *rows, size_t count)
{
    output *self = context;
    for (size_t i = 0; i < count; i++, self->runs++)
        for (; self->blocks << self->header->run_shift < rows[2 * i] + rows[2 * i + 1];
             self->blocks++)
            put(self, self->runs);
    return self->cursor.status;
}

static skx_status copy_table(output *self, const skx_table *table, skx_row_visitor *put_rows)
{
    self->fields = table->tape.layout.fields;
    return skx_table_scan(table, self->cursor.worker, 0, table->length, put_rows, self);
}

static skx_status write_run_directory(output *self, const skx_table *runs)
{
    skx_status status = copy_table(self, runs, put_run_directory);
    uint64_t entries = (self->header->length >> self->header->run_shift) + 2;
    for (; status == SKX_OK && self->blocks < entries; self->blocks++)
        put(self, self->runs);
    return status;
}

static void write_genomes(output *self, const skx_genome_list *genomes)
{
    uint64_t name_offset = 0;
    for (size_t i = 0; i < genomes->count; i++) {
        put(self, genomes->entries[i].first_record);
        put(self, name_offset);
        name_offset += strlen(genomes->entries[i].name);
    }
    put(self, self->header->records);
    put(self, name_offset);
}

static skx_status write_section(const skx_gathered *from, skx_section_type type, output *to)
{
    const skx_genome_entry *genomes = from->genomes.entries;
    switch (type) {
    case SKX_SECTION_GENOMES:
        to->width = sizeof(uint64_t);
        write_genomes(to, &from->genomes);
        return SKX_OK;
    case SKX_SECTION_GENOME_NAMES:
        for (size_t i = 0; i < from->genomes.count; i++)
            skx_cursor_write(&to->cursor, genomes[i].name, strlen(genomes[i].name));
        return SKX_OK;
    case SKX_SECTION_RECORD_STARTS:
        return copy_table(to, &from->catalog.starts, put_values);
    case SKX_SECTION_NAME_OFFSETS:
        to->width = sizeof(uint64_t);
        return copy_table(to, &from->catalog.name_offsets, put_values);
    case SKX_SECTION_NAMES:
        to->left = to->header->name_bytes;
        return copy_table(to, &from->catalog.names, put_names);
    case SKX_SECTION_OTHER_LETTERS:
        return copy_table(to, &from->text.others.table, put_spans);
    case SKX_SECTION_LOWER_CASE:
        return copy_table(to, &from->text.lower.table, put_spans);
    case SKX_SECTION_RUNS:
        return copy_table(to, &from->text.runs.table, put_spans);
    case SKX_SECTION_RUN_DIRECTORY:
        return write_run_directory(to, &from->text.runs.table);
    default:
        return SKX_OK;
    }
}

static skx_status section_job(void *context, skx_worker *worker, uint64_t number)
{
    const skx_gathered *gathered = context;
    skx_writer *writer = gathered->writer;
    skx_section_type type = (skx_section_type)(SKX_SECTION_GENOMES + number);
    output to = {.cursor = skx_cursor_open(writer, worker, type, 0),
                 .header = &writer->header,
                 .width = writer->header.entry_width};
    skx_status status = write_section(gathered, type, &to);
    return skx_cursor_close(&to.cursor, status);
}

skx_status skx_write_tables(skx_gathered *gathered)
{
    return skx_crew_run(gathered->writer->crew, SKX_SECTION_RUN_DIRECTORY - SKX_SECTION_TEXT,
                        section_job, gathered);
}
