#include "builder/pack/table.h"

enum {
    TABLE_SHARE = 64, /* of the spare memory; there are seven tables, and decoders need room */
    LARGEST_SHARE = 64 << 20,
    TINY_TABLE = 64 << 10
};

skx_status skx_table_open(skx_table *table, skx_crew *crew, skx_layout layout)
{
    table->length = table->filled = 0;
    table->held = (skx_bytes){.ledger = &crew->ledger, .purpose = "a table of the input"};
    table->share = crew->options.always_spill
                       ? sizeof table->batch
                       : skx_min(skx_crew_spare_memory(crew) / TABLE_SHARE, LARGEST_SHARE);
    return table->status = skx_tape_open(&table->tape, crew, layout);
}

void skx_table_close(skx_table *table)
{
    skx_tape_close(&table->tape);
    skx_bytes_free(&table->held);
    table->held.data = NULL;
}

static skx_status hold(skx_table *self, size_t bytes, skx_error *error)
{
    /* A table that is not tiny takes its whole share at once. Only the pages in use cost time. */
    size_t room = self->held.length + bytes <= TINY_TABLE ? bytes : self->share - self->held.length;
    skx_status status = skx_bytes_reserve(&self->held, room, error);
    return status == SKX_OK ? skx_bytes_append(&self->held, self->batch, bytes, error) : status;
}

void skx_table_flush(skx_table *table)
{
    skx_crew *crew = table->tape.store.crew;
    size_t rows = table->filled / table->tape.layout.fields;
    size_t bytes = table->filled * sizeof *table->batch;
    table->filled = 0;
    table->length += rows;
    if (table->status != SKX_OK)
        return;
    if (table->held.length + bytes > table->share)
        table->share = 0;
    table->status = table->share > 0
                        ? hold(table, bytes, crew->error)
                        : skx_tape_append(&table->tape, crew->workers, 0, table->batch, rows);
}

skx_status skx_table_seal(skx_table *table)
{
    skx_table_flush(table);
    return table->status == SKX_OK ? skx_tape_seal(&table->tape) : table->status;
}

skx_status skx_table_scan(const skx_table *table, skx_worker *worker, uint64_t from, uint64_t to,
                          skx_row_visitor *visit, void *context)
{
    size_t fields = table->tape.layout.fields;
    uint64_t held = table->length - table->tape.length;
    skx_fetcher reader;
    skx_status status =
        skx_tape_seek(&table->tape, worker, skx_excess(from, held), skx_excess(to, held), &reader);
    for (size_t count = 0; from < to && status == SKX_OK; from += count) {
        uint64_t rows[SKX_BATCH * SKX_TABLE_FIELDS];
        count = skx_min((from < held ? skx_min(to, held) : to) - from, SKX_BATCH);
        if (from < held)
            status = visit(context, (const uint64_t *)table->held.data + from * fields, count);
        else if ((status = skx_tape_read(&reader, rows, count)) == SKX_OK)
            status = visit(context, rows, count);
    }
    skx_fetcher_close(&reader);
    return status;
}
