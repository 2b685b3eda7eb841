#include "builder/pack/table.h"

skx_status skx_table_open(skx_table *table, skx_crew *crew, skx_layout layout)
{
    table->filled = 0;
    return table->status = skx_tape_open(&table->tape, crew, layout);
}

void skx_table_flush(skx_table *table)
{
    skx_tape *tape = &table->tape;
    if (table->status == SKX_OK)
        table->status = skx_tape_append(tape, tape->store.crew->workers, 0, table->batch,
                                        table->filled / tape->layout.fields);
    table->filled = 0;
}

skx_status skx_table_seal(skx_table *table)
{
    skx_table_flush(table);
    return table->status == SKX_OK ? skx_tape_seal(&table->tape) : table->status;
}

skx_status skx_table_scan(const skx_table *table, skx_worker *worker, uint64_t from, uint64_t to,
                          skx_row_visitor *visit, void *context)
{
    skx_fetcher reader;
    skx_status status = skx_tape_seek(&table->tape, worker, from, to, &reader);
    for (; from < to && status == SKX_OK; from += SKX_BATCH) {
        uint64_t rows[SKX_BATCH * SKX_TABLE_FIELDS];
        size_t count = skx_min(to - from, SKX_BATCH);
        status = skx_tape_read(&reader, rows, count);
        if (status == SKX_OK)
            status = visit(context, rows, count);
    }
    skx_fetcher_close(&reader);
    return status;
}
