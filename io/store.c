#include "io/store.h"

#include "io/error.h"

/* A reference is the run that wrote the block, its address and its size. */
enum { SIZE_BITS = 16 };
_Static_assert(SKX_RUN_BITS + SKX_ADDRESS_BITS + SIZE_BITS == 64, "a reference is one word");
_Static_assert(SKX_MAX_BLOCK + SKX_BLOCK_OVERHEAD < 1 << SIZE_BITS, "a size fits a reference");

static uint64_t address_of(skx_block_ref ref)
{
    return ref >> SIZE_BITS & skx_low_mask(SKX_ADDRESS_BITS);
}

static size_t size_of(skx_block_ref ref)
{
    return ref & skx_low_mask(SIZE_BITS);
}

/* The extent that a worker is filling. */
typedef struct skx_open_extent {
    uint8_t *bytes;     /* NULL if there is none */
    skx_buffer *buffer; /* NULL if the extent is memory */
    skx_lot lot;        /* begins with this extent */
    size_t used;
} open_extent;

static skx_status open_for_writing(skx_store *store)
{
    skx_crew *crew = store->crew;
    store->open = skx_crew_allocate(crew, crew->threads * sizeof *store->open, "a stream");
    return store->open ? SKX_OK : SKX_ERROR_MEMORY;
}

skx_status skx_store_open(skx_store *store, skx_crew *crew)
{
    *store = (skx_store){.crew = crew, .owner = skx_scratch_new_owner(&crew->scratch)};
    return open_for_writing(store);
}

static skx_status begin_extent(const skx_store *store, skx_worker *worker, open_extent *extent)
{
    skx_scratch *scratch = &store->crew->scratch;
    skx_status status = SKX_OK;
    if (extent->lot.start == extent->lot.end)
        status = skx_scratch_take(scratch, store->owner, &extent->lot, worker->error);
    if (status == SKX_OK && extent->lot.start >= scratch->memory_bytes)
        status = skx_buffer_borrow(worker, &extent->buffer);
    if (status == SKX_OK)
        extent->bytes =
            extent->buffer ? extent->buffer->bytes : scratch->memory + extent->lot.start;
    return status;
}

static void finish_extent(skx_worker *worker, open_extent *extent)
{
    skx_scratch *scratch = &worker->crew->scratch;
    if (!extent->bytes)
        return;
    if (extent->buffer)
        skx_buffer_send(worker, extent->buffer, 0, skx_round_up(extent->used, SKX_PAGE),
                        &scratch->file, extent->lot.start);
    *extent = (open_extent){.lot = {extent->lot.start + scratch->extent_bytes, extent->lot.end}};
}

skx_status skx_store_put(skx_store *store, skx_worker *worker, const skx_layout *layout,
                         const uint8_t *records, size_t count, skx_block_ref *ref)
{
    skx_scratch *scratch = &store->crew->scratch;
    open_extent *extent = &store->open[worker->number];
    size_t packed = count * layout->bytes;
    if (extent->used + packed + SKX_BLOCK_OVERHEAD > scratch->extent_bytes)
        finish_extent(worker, extent);
    skx_status status = extent->bytes ? SKX_OK : begin_extent(store, worker, extent);
    if (status != SKX_OK)
        return status;
    uint64_t place = scratch->run << SKX_ADDRESS_BITS | (extent->lot.start + extent->used);
    size_t size = skx_block_encode(worker->codec, layout, records, count, place ^ scratch->salt,
                                   extent->bytes + extent->used);
    extent->used += size;
    *ref = place << SIZE_BITS | size;
    if (extent->buffer) {
        scratch->bytes_written += size;
        scratch->bytes_uncompressed += packed;
    }
    return SKX_OK;
}

static void finish_extents(const skx_store *store)
{
    for (unsigned i = 0; i < store->crew->threads; i++)
        finish_extent(&store->crew->workers[i], &store->open[i]);
}

skx_status skx_store_seal(skx_store *store)
{
    finish_extents(store);
    skx_release(store->open);
    store->open = NULL;
    return skx_crew_wait(store->crew);
}

void skx_store_close(skx_store *store)
{
    skx_crew *crew = store->crew;
    for (unsigned i = 0; store->open && i < crew->threads; i++) {
        /* A late write must not land in an extent that has a new owner. */
        skx_queue_settle(&crew->workers[i].queue, NULL);
        if (store->open[i].buffer)
            skx_buffer_return(&crew->workers[i], store->open[i].buffer);
    }
    skx_release(store->open);
    if (crew)
        skx_scratch_give_back_all(&crew->scratch, store->owner);
    *store = (skx_store){0};
}

void skx_store_keep(skx_archive *archive, skx_store *store)
{
    archive->stores++;
    SKX_KEEP(archive, store->owner);
    store->crew = archive->crew;
    if (!skx_keep_if(archive, store->open))
        return;
    if (archive->mode == SKX_SETTLING)
        finish_extents(store);
    else if (archive->mode == SKX_LOADING)
        archive->status = open_for_writing(store);
}

/* A fetcher's buffer has a slot for each read, and a last one for decoded records. */
static uint8_t *slot(const skx_fetcher *fetcher, uint64_t number)
{
    uint64_t slot_bytes = fetcher->worker->crew->scratch.extent_bytes / SKX_EXTENT_SLOTS;
    return fetcher->buffer->bytes + number * slot_bytes;
}

/* Waits until half the slots are free, to ask for several blocks in one call. */
static void read_ahead(skx_fetcher *fetcher)
{
    if (fetcher->requested - fetcher->delivered > SKX_READ_AHEAD / 2)
        return;
    const skx_scratch *scratch = &fetcher->worker->crew->scratch;
    uint64_t until = skx_min(fetcher->delivered + SKX_READ_AHEAD, fetcher->count);
    for (; fetcher->requested < until; fetcher->requested++) {
        skx_block_ref ref = fetcher->refs[fetcher->requested];
        if (address_of(ref) < scratch->memory_bytes)
            continue;
        uint64_t offset = address_of(ref);
        skx_request *read = &fetcher->reads[fetcher->requested % SKX_READ_AHEAD];
        *read = (skx_request){.file = &scratch->file,
                              .buffer = slot(fetcher, fetcher->requested % SKX_READ_AHEAD),
                              .offset = offset - offset % SKX_PAGE,
                              .length = skx_round_up(offset % SKX_PAGE + size_of(ref), SKX_PAGE)};
        skx_queue_add(&fetcher->worker->queue, read);
    }
    skx_queue_hurry(&fetcher->worker->queue);
}

skx_status skx_fetcher_open(skx_fetcher *fetcher, skx_worker *worker, const skx_layout *layout,
                            const skx_block_ref *refs, uint64_t count)
{
    *fetcher = (skx_fetcher){.worker = worker, .layout = layout, .refs = refs, .count = count};
    skx_status status = skx_buffer_borrow(worker, &fetcher->buffer);
    if (status == SKX_OK)
        read_ahead(fetcher);
    return status;
}

void skx_fetcher_close(skx_fetcher *fetcher)
{
    skx_release(fetcher->own_refs);
    fetcher->own_refs = NULL;
    if (!fetcher->buffer)
        return;
    for (unsigned i = 0; i < SKX_READ_AHEAD; i++)
        skx_queue_settle(&fetcher->worker->queue, &fetcher->reads[i]);
    skx_buffer_return(fetcher->worker, fetcher->buffer);
    fetcher->buffer = NULL;
}

static skx_status decode_next(skx_fetcher *fetcher, uint8_t *records, size_t capacity,
                              size_t *count)
{
    skx_worker *worker = fetcher->worker;
    const skx_scratch *scratch = &worker->crew->scratch;
    skx_block_ref ref = fetcher->refs[fetcher->delivered];
    const skx_request *read = &fetcher->reads[fetcher->delivered % SKX_READ_AHEAD];
    skx_status status = skx_queue_wait(&worker->queue, read, worker->error);
    if (status != SKX_OK)
        return status;
    uint64_t address = address_of(ref);
    const uint8_t *block = address < scratch->memory_bytes ? scratch->memory + address
                                                           : read->buffer + address % SKX_PAGE;
    *count = skx_block_decode(worker->codec, fetcher->layout, block, size_of(ref),
                              ref >> SIZE_BITS ^ scratch->salt, records, capacity);
    if (*count == 0)
        return skx_fail(worker->error, SKX_ERROR_DAMAGED,
                        "%s: a temporary block came back damaged; try another --temp-dir",
                        scratch->folder);
    fetcher->delivered++;
    read_ahead(fetcher);
    return SKX_OK;
}

skx_status skx_fetch_all(skx_fetcher *fetcher, uint8_t *records, uint64_t count)
{
    skx_status status = SKX_OK;
    for (size_t done = 0, got = 0; status == SKX_OK && fetcher->delivered < fetcher->count;
         done += got)
        status = decode_next(fetcher, records + done * fetcher->layout->bytes, count - done, &got);
    return status;
}

skx_status skx_fetch_block(skx_worker *worker, const skx_layout *layout, skx_block_ref ref,
                           void *records, uint64_t count)
{
    skx_fetcher fetcher;
    skx_status status = skx_fetcher_open(&fetcher, worker, layout, &ref, 1);
    if (status == SKX_OK)
        status = skx_fetch_all(&fetcher, records, count);
    skx_fetcher_close(&fetcher);
    return status;
}

skx_status skx_fetch_rows(skx_fetcher *fetcher, uint64_t *rows, size_t wanted, size_t *got)
{
    const skx_layout *layout = fetcher->layout;
    for (*got = 0; *got < wanted;) {
        if (fetcher->records_left == 0) {
            if (fetcher->delivered == fetcher->count)
                break;
            uint8_t *room = slot(fetcher, SKX_READ_AHEAD);
            size_t capacity = fetcher->worker->crew->block_bytes / layout->bytes;
            skx_status status = decode_next(fetcher, room, capacity, &fetcher->records_left);
            if (status != SKX_OK)
                return status;
            fetcher->records = room;
        }
        size_t count = skx_min(wanted - *got, fetcher->records_left);
        if (rows)
            skx_rows_unpack(layout, fetcher->records, count, rows + *got * layout->fields);
        fetcher->records += count * layout->bytes;
        fetcher->records_left -= count;
        *got += count;
    }
    return SKX_OK;
}
