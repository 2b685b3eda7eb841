/* A reel is consecutive blocks of one piece. Their list is stored as a block itself, so that a tape
 * holds a few bytes of memory for each piece, or for megabytes of a long one. */
#include "io/tape.h"

#include "io/error.h"

#include <stdalign.h>
#include <stdlib.h>

enum { FIRST_CAPACITY = 64, REEL_BLOCKS = 256 };

typedef struct {
    skx_block_ref ref;
    uint64_t records;
} listed_block;

typedef struct skx_tape_reel {
    uint64_t piece;
    uint64_t first; /* its first record; until the tape is sealed, its number */
    skx_block_ref list;
    uint32_t blocks, records;
} reel;

typedef struct skx_tape_lane {
    alignas(SKX_CACHE_LINE) uint8_t *records;
    size_t count;
    uint64_t next; /* the record at which skx_tape_write would continue the piece */
    reel reel;
    listed_block blocks[REEL_BLOCKS];
} lane;

static skx_layout list_layout(void)
{
    return skx_layout_for(2, (const uint64_t[]){UINT64_MAX, UINT64_MAX}, SKX_NO_DELTA);
}

static skx_status open_lanes(skx_tape *tape, skx_crew *crew)
{
    tape->lanes = skx_crew_allocate(crew, crew->threads * sizeof *tape->lanes, "a stream");
    return tape->lanes ? SKX_OK : SKX_ERROR_MEMORY;
}

skx_status skx_tape_open(skx_tape *tape, skx_crew *crew, skx_layout layout)
{
    *tape = (skx_tape){.layout = layout, .lock = PTHREAD_MUTEX_INITIALIZER};
    skx_status status = skx_store_open(&tape->store, crew);
    return status == SKX_OK ? open_lanes(tape, crew) : status;
}

static skx_status add_reel(skx_tape *tape, skx_worker *worker, reel entry)
{
    if (tape->reel_count == tape->reel_capacity) {
        uint64_t capacity = skx_max(FIRST_CAPACITY, tape->reel_count + tape->reel_count / 2);
        reel *reels = skx_reallocate(&worker->crew->ledger, tape->reels, capacity * sizeof entry,
                                     "a stream's table", worker->error);
        if (!reels)
            return SKX_ERROR_MEMORY;
        tape->reels = reels;
        tape->reel_capacity = capacity;
    }
    entry.first = tape->reel_count;
    tape->reels[tape->reel_count++] = entry;
    return SKX_OK;
}

static skx_status finish_reel(skx_tape *tape, skx_worker *worker, lane *own)
{
    reel finished = own->reel;
    own->reel = (reel){.piece = finished.piece};
    skx_layout layout = list_layout();
    skx_status status = skx_store_put(&tape->store, worker, &layout, (const uint8_t *)own->blocks,
                                      finished.blocks, &finished.list);
    if (status != SKX_OK)
        return status;
    pthread_mutex_lock(&tape->lock);
    status = add_reel(tape, worker, finished);
    pthread_mutex_unlock(&tape->lock);
    return status;
}

static skx_status finish_block(skx_tape *tape, skx_worker *worker, lane *own)
{
    listed_block *block = &own->blocks[own->reel.blocks++];
    block->records = own->count;
    own->reel.records += (uint32_t)own->count;
    own->count = 0;
    skx_status status = skx_store_put(&tape->store, worker, &tape->layout, own->records,
                                      block->records, &block->ref);
    bool is_full =
        own->reel.blocks == skx_min(REEL_BLOCKS, worker->crew->block_bytes / sizeof *block);
    return status == SKX_OK && is_full ? finish_reel(tape, worker, own) : status;
}

static skx_status finish_piece(skx_tape *tape, skx_worker *worker)
{
    lane *own = &tape->lanes[worker->number];
    skx_status status = own->count > 0 ? finish_block(tape, worker, own) : SKX_OK;
    return status == SKX_OK && own->reel.blocks > 0 ? finish_reel(tape, worker, own) : status;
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
    skx_status status = piece == own->reel.piece ? SKX_OK : finish_piece(tape, worker);
    own->reel.piece = piece;
    size_t capacity = crew->block_bytes / layout->bytes;
    while (status == SKX_OK && count > 0) {
        size_t taken = skx_min(count, capacity - own->count);
        skx_rows_pack(layout, rows, taken, own->records + own->count * layout->bytes);
        own->count += taken;
        rows += taken * layout->fields;
        count -= taken;
        if (own->count == capacity)
            status = finish_block(tape, worker, own);
    }
    return status;
}

skx_status skx_tape_write(skx_tape *tape, skx_worker *worker, uint64_t first, const uint64_t *rows,
                          size_t count)
{
    lane *own = &tape->lanes[worker->number];
    if (count == 0)
        return SKX_OK;
    uint64_t piece = first == own->next ? own->reel.piece : first;
    own->next = first + count;
    return skx_tape_append(tape, worker, piece, rows, count);
}

static int compare_reels(const void *left, const void *right)
{
    const reel *a = left;
    const reel *b = right;
    if (a->piece != b->piece)
        return a->piece < b->piece ? -1 : 1;
    return a->first < b->first ? -1 : a->first > b->first;
}

static void release_lanes(skx_tape *tape)
{
    for (unsigned i = 0; tape->lanes && i < tape->store.crew->threads; i++)
        skx_release(tape->lanes[i].records);
    skx_release(tape->lanes);
    tape->lanes = NULL;
}

static skx_status finish_pieces(skx_tape *tape)
{
    skx_crew *crew = tape->store.crew;
    skx_status status = SKX_OK;
    for (unsigned i = 0; i < crew->threads && status == SKX_OK; i++)
        status = finish_piece(tape, &crew->workers[i]);
    return status;
}

skx_status skx_tape_seal(skx_tape *tape)
{
    skx_status status = finish_pieces(tape);
    release_lanes(tape);
    if (tape->reel_count > 0)
        qsort(tape->reels, tape->reel_count, sizeof *tape->reels, compare_reels);
    for (uint64_t i = 0; i < tape->reel_count; i++) {
        tape->reels[i].first = tape->length;
        tape->length += tape->reels[i].records;
    }
    return status == SKX_OK ? skx_store_seal(&tape->store) : status;
}

void skx_tape_close(skx_tape *tape)
{
    release_lanes(tape);
    skx_release(tape->reels);
    skx_store_close(&tape->store);
    *tape = (skx_tape){0};
}

void skx_tape_keep(skx_archive *archive, skx_tape *tape)
{
    if (!skx_keep_if(archive, tape->store.crew))
        return;
    if (archive->mode == SKX_SETTLING && tape->lanes)
        archive->status = finish_pieces(tape);
    skx_store_keep(archive, &tape->store);
    SKX_KEEP(archive, tape->layout);
    SKX_KEEP(archive, tape->length);
    SKX_KEEP(archive, tape->reel_count);
    tape->reels = skx_keep_buffer(archive, tape->reels, tape->reel_count * sizeof(reel));
    if (archive->mode != SKX_LOADING || archive->status != SKX_OK)
        return;
    tape->lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
    tape->reel_capacity = tape->reel_count;
    if (tape->store.open)
        archive->status = open_lanes(tape, archive->crew);
}

static const reel *reel_holding(const skx_tape *tape, uint64_t record)
{
    uint64_t low = 0;
    for (uint64_t high = tape->reel_count; high - low > 1;) {
        uint64_t middle = (low + high) / 2;
        if (tape->reels[middle].first <= record)
            low = middle;
        else
            high = middle;
    }
    return &tape->reels[low];
}

/* The blocks that hold a range of records. */
typedef struct {
    uint64_t from, to;
    skx_block_ref *refs;
    uint64_t count;
    uint64_t skipped; /* records of the first block before the range */
} block_range;

static skx_status list_reel(const reel *source, skx_worker *worker, block_range *range)
{
    listed_block blocks[REEL_BLOCKS];
    skx_layout layout = list_layout();
    skx_status status = skx_fetch_block(worker, &layout, source->list, blocks, source->blocks);
    uint64_t first = source->first;
    for (size_t i = 0; i < source->blocks && status == SKX_OK; first += blocks[i++].records)
        if (first < range->to && first + blocks[i].records > range->from) {
            range->skipped += skx_excess(range->from, first);
            range->refs[range->count++] = blocks[i].ref;
        }
    return status;
}

skx_status skx_tape_seek(const skx_tape *tape, skx_worker *worker, uint64_t from, uint64_t to,
                         skx_fetcher *reader)
{
    *reader = (skx_fetcher){.worker = worker, .layout = &tape->layout};
    if (from >= skx_min(to, tape->length))
        return SKX_OK;
    const reel *first = reel_holding(tape, from);
    const reel *last = reel_holding(tape, to - 1);
    uint64_t blocks = 0;
    for (const reel *each = first; each <= last; each++)
        blocks += each->blocks;
    block_range range = {from, to,
                         .refs = skx_allocate(&worker->crew->ledger, blocks * sizeof *range.refs,
                                              "a stream", worker->error)};
    skx_status status = range.refs ? SKX_OK : SKX_ERROR_MEMORY;
    for (const reel *each = first; each <= last && status == SKX_OK; each++)
        status = list_reel(each, worker, &range);
    if (status == SKX_OK)
        status = skx_fetcher_open(reader, worker, &tape->layout, range.refs, range.count);
    reader->own_refs = range.refs;
    return status == SKX_OK ? skx_tape_read(reader, NULL, range.skipped) : status;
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
