/* A table whose size is unknown until all input is read. It takes a row at a time. Its first rows
 * stay in memory, and what passes its share of the budget goes to a tape. */
#ifndef SKX_BUILDER_PACK_TABLE_H
#define SKX_BUILDER_PACK_TABLE_H

#include "io/bytes.h"
#include "io/tape.h"

enum { SKX_TABLE_FIELDS = 3 };

typedef struct {
    uint64_t length; /* in rows; known once it is sealed */
    skx_bytes held;
    uint64_t share; /* bytes that may be held; 0 once the tape is in use */
    skx_tape tape;
    skx_status status; /* a failure sticks; its message is in the crew's error */
    size_t filled;     /* values of `batch` */
    uint64_t batch[SKX_BATCH * SKX_TABLE_FIELDS];
} skx_table;

/* Close the table even after a failure; a zeroed one may be closed. */
SKX_CHECK skx_status skx_table_open(skx_table *table, skx_crew *crew, skx_layout layout);
SKX_CHECK skx_status skx_table_seal(skx_table *table);
void skx_table_close(skx_table *table);

void skx_table_flush(skx_table *table);

/* Values beyond the table's fields are ignored. */
static inline void skx_table_add(skx_table *table, uint64_t first, uint64_t second, uint64_t third)
{
    uint64_t *row = table->batch + table->filled;
    row[0] = first;
    row[1] = second;
    row[2] = third;
    table->filled += table->tape.layout.fields;
    if (table->filled + SKX_TABLE_FIELDS > SKX_COUNT_OF(table->batch))
        skx_table_flush(table);
}

typedef skx_status skx_row_visitor(void *context, const uint64_t *rows, size_t count);

/* Passes rows `from` to `to` of a sealed table to `visit`, at most SKX_BATCH at a time. */
SKX_CHECK skx_status skx_table_scan(const skx_table *table, skx_worker *worker, uint64_t from,
                                    uint64_t to, skx_row_visitor *visit, void *context);

#endif
