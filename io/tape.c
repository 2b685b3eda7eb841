#include "io/tape.h"

#include "io/error.h"

#include <stdalign.h>
#include <stdlib.h>

enum { FIRST_CAPACITY = 64 };

typedef struct skx_tape_lane {
    alignas(SKX_CACHE_LINE) uint8_t *records;
    size_t count;
    uint64_t piece;
    uint64_t next; /* the record at which skx_tape_write would continue the piece */
} lane;

typedef struct skx_tape_block {
    uint64_t piece;
    skx_block_ref ref;
    uint64_t serial : 48, count : 16;
} block;

skx_status skx_tape_open(skx_tape *tape, skx_crew *crew, skx_layout layout)
{
    *tape = (skx_tape){.layout = layout, .lock = PTHREAD_MUTEX_INITIALIZER};
    skx_status status = skx_store_open(&tape->store, crew);
    if (status != SKX_OK)
        return status;
    tape->lanes = skx_crew_allocate(crew, crew->threads * sizeof *tape->lanes, "a stream");
    return tape->lanes ? SKX_OK : SKX_ERROR_MEMORY;
}

static skx_status list_block(skx_tape *tape, skx_worker *worker, block entry)
{
    if (tape->block_count == tape->block_capacity) {
        uint64_t capacity = skx_max(FIRST_CAPACITY, tape->block_count + tape->block_count / 2);
        block *blocks = skx_reallocate(&worker->crew->ledger, tape->blocks, capacity * sizeof entry,
                                       "a stream's table", worker->error);
        if (!blocks)
            return SKX_ERROR_MEMORY;
        tape->blocks = blocks;
        tape->block_capacity = capacity;
    }
    entry.serial = tape->block_count & 0xFFFFFFFFFFFF;
    tape->blocks[tape->block_count++] = entry;
    return SKX_OK;
}

static skx_status flush(skx_tape *tape, skx_worker *worker)
{
    lane *own = &tape->lanes[worker->number];
    if (own->count == 0)
        return SKX_OK;
    block entry = {.piece = own->piece, .count = (uint16_t)own->count};
    skx_status status =
        skx_store_put(&tape->store, worker, &tape->layout, own->records, own->count, &entry.ref);
    own->count = 0;
    if (status != SKX_OK)
        return status;
    pthread_mutex_lock(&tape->lock);
    status = list_block(tape, worker, entry);
    pthread_mutex_unlock(&tape->lock);
    return status;
}

skx_status skx_tape_append(skx_tape *tape, skx_worker *worker, uint64_t piece, const uint64_t *rows,
                           size_t count)
{
    skx_crew *crew = worker->crew;
    const skx_layout *layout = &tape->layout;
    lane *own = &tape->lanes[worker->number];
    if (count == 0)
        return SKX_OK;
    if (!own->records)
        own->records = skx_allocate(&crew->ledger, crew->block_bytes, "a stream", worker->error);
    if (!own->records)
        return SKX_ERROR_MEMORY;
    skx_status status = piece == own->piece ? SKX_OK : flush(tape, worker);
    own->piece = piece;
    size_t capacity = crew->block_bytes / layout->bytes;
    while (status == SKX_OK && count > 0) {
        size_t taken = skx_min(count, capacity - own->count);
        skx_rows_pack(layout, rows, taken, own->records + own->count * layout->bytes);
        own->count += taken;
        rows += taken * layout->fields;
        count -= taken;
        if (own->count == capacity)
            status = flush(tape, worker);
    }
    return status;
}

skx_status skx_tape_write(skx_tape *tape, skx_worker *worker, uint64_t first, const uint64_t *rows,
                          size_t count)
{
    lane *own = &tape->lanes[worker->number];
    if (count == 0)
        return SKX_OK;
    uint64_t piece = first == own->next ? own->piece : first;
    own->next = first + count;
    return skx_tape_append(tape, worker, piece, rows, count);
}

static int compare_blocks(const void *left, const void *right)
{
    const block *a = left;
    const block *b = right;
    if (a->piece != b->piece)
        return a->piece < b->piece ? -1 : 1;
    return a->serial < b->serial ? -1 : a->serial > b->serial;
}

static skx_status order_blocks(skx_tape *tape)
{
    uint64_t bytes = tape->block_count * sizeof(uint64_t);
    tape->refs = skx_crew_allocate(tape->store.crew, bytes, "a stream's table");
    tape->starts = skx_crew_allocate(tape->store.crew, bytes, "a stream's table");
    if (!tape->refs || !tape->starts)
        return SKX_ERROR_MEMORY;
    if (tape->blocks)
        qsort(tape->blocks, tape->block_count, sizeof *tape->blocks, compare_blocks);
    for (uint64_t i = 0; tape->blocks && i < tape->block_count; i++) {
        tape->refs[i] = tape->blocks[i].ref;
        tape->starts[i] = tape->length;
        tape->length += tape->blocks[i].count;
    }
    return SKX_OK;
}

static void release_writing_state(skx_tape *tape)
{
    for (unsigned i = 0; tape->lanes && i < tape->store.crew->threads; i++)
        skx_release(tape->lanes[i].records);
    skx_release(tape->lanes);
    skx_release(tape->blocks);
    tape->lanes = NULL;
    tape->blocks = NULL;
}

skx_status skx_tape_seal(skx_tape *tape)
{
    skx_crew *crew = tape->store.crew;
    skx_status status = SKX_OK;
    for (unsigned i = 0; i < crew->threads && status == SKX_OK; i++)
        status = flush(tape, &crew->workers[i]);
    if (status == SKX_OK)
        status = skx_store_seal(&tape->store);
    if (status == SKX_OK)
        status = order_blocks(tape);
    release_writing_state(tape);
    return status;
}

void skx_tape_close(skx_tape *tape)
{
    release_writing_state(tape);
    skx_release(tape->refs);
    skx_release(tape->starts);
    skx_store_close(&tape->store);
    *tape = (skx_tape){0};
}

static uint64_t block_holding(const skx_tape *tape, uint64_t record)
{
    uint64_t low = 0;
    for (uint64_t high = tape->block_count; high - low > 1;) {
        uint64_t middle = (low + high) / 2;
        if (tape->starts[middle] <= record)
            low = middle;
        else
            high = middle;
    }
    return low;
}

skx_status skx_tape_seek(const skx_tape *tape, skx_worker *worker, uint64_t from, uint64_t to,
                         skx_fetcher *reader)
{
    *reader = (skx_fetcher){.worker = worker, .layout = &tape->layout};
    if (from >= skx_min(to, tape->length))
        return SKX_OK;
    uint64_t first = block_holding(tape, from);
    uint64_t count = block_holding(tape, to - 1) + 1 - first;
    skx_status status = skx_fetcher_open(reader, worker, &tape->layout, tape->refs + first, count);
    return status == SKX_OK ? skx_tape_read(reader, NULL, from - tape->starts[first]) : status;
}

skx_status skx_tape_read(skx_fetcher *reader, uint64_t *rows, size_t count)
{
    size_t got = 0;
    skx_status status = skx_fetch_rows(reader, rows, count, &got);
    if (status == SKX_OK && got < count)
        return skx_fail(reader->worker->error, SKX_ERROR_INTERNAL, "a stream ended early");
    return status;
}

skx_status skx_tape_read_padded(skx_fetcher *reader, uint64_t *left, uint64_t *values, size_t count)
{
    size_t real = skx_min(count, *left);
    *left -= real;
    memset(values + real, 0, (count - real) * sizeof *values);
    return skx_tape_read(reader, values, real);
}
