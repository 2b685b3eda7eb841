#include "io/scratch.h"

#include "io/bits.h"

#include <inttypes.h>
#include <stdio.h>

enum { FIRST_CAPACITY = 512, SINGLE_LOTS = 1 << 14, LARGE_LOT = 128 };

/* Writes that extend a file, or fill its holes, hold its lock on ext4. Growing by a share of the
 * size keeps the steps few and the waste small. */
enum { GROWTH_SHARE = 32, LEAST_GROWTH_EXTENTS = 8 };

enum { IN_DURABLE = 1, IN_NEXT = 2 }; /* checkpoint */

/* All zero where the lot is free. */
typedef struct skx_lot_state {
    uint32_t owner, pins;
} lot_state;

skx_status skx_scratch_open(skx_scratch *scratch, skx_ledger *ledger, const char *folder,
                            uint64_t extent_bytes, uint64_t memory_bytes, skx_error *error)
{
    *scratch = (skx_scratch){.ledger = ledger,
                             .folder = folder,
                             .extent_bytes = extent_bytes,
                             .memory_bytes = memory_bytes / extent_bytes * extent_bytes,
                             .lock = PTHREAD_MUTEX_INITIALIZER,
                             .single_lots = SINGLE_LOTS};
    scratch->memory = skx_allocate(ledger, scratch->memory_bytes, "temporary streams", error);
    return scratch->memory ? SKX_OK : SKX_ERROR_MEMORY;
}

void skx_scratch_close(skx_scratch *scratch)
{
    skx_file_close(&scratch->file);
    skx_release(scratch->memory);
    skx_release(scratch->lots);
}

skx_status skx_scratch_make_file(skx_scratch *scratch, skx_error *error)
{
    if (scratch->file.open)
        return SKX_OK;
    char path[PATH_MAX];
    skx_status status = skx_path_format(path, error, "%s/skewdex-%016" PRIx64 ".tmp",
                                        scratch->folder, skx_random_token());
    if (status == SKX_OK)
        status = skx_file_create(&scratch->file, path, 0600, error);
    if (status != SKX_OK)
        return status;
    skx_file_prefer_direct(&scratch->file);
    status = skx_file_unlink(&scratch->file, error);
    if (status == SKX_OK) /* for messages, now that it has no name */
        (void)snprintf(scratch->file.path, sizeof scratch->file.path,
                       "the temporary file in %s (see --temp-dir)", scratch->folder);
    return status;
}

uint64_t skx_scratch_disk_bytes(const skx_scratch *scratch)
{
    return skx_excess(scratch->file_end, scratch->memory_bytes) + scratch->saved_memory_end;
}

uint32_t skx_scratch_new_owner(skx_scratch *scratch)
{
    pthread_mutex_lock(&scratch->lock);
    uint32_t owner = ++scratch->last_owner;
    scratch->owners++;
    pthread_mutex_unlock(&scratch->lock);
    return owner;
}

static uint64_t address_of(const skx_scratch *scratch, uint64_t lot)
{
    return (lot + skx_excess(lot, scratch->single_lots) * (LARGE_LOT - 1)) * scratch->extent_bytes;
}

static bool is_free(lot_state lot)
{
    return lot.owner == 0 && lot.pins == 0;
}

/* Makes sure that `lot` has a row in the table, and memory or disk behind it. */
static skx_status provide(skx_scratch *scratch, uint64_t lot, skx_error *error)
{
    if (lot == scratch->capacity) {
        uint64_t capacity = skx_max(FIRST_CAPACITY, 2 * lot);
        lot_state *lots = skx_reallocate(scratch->ledger, scratch->lots, capacity * sizeof *lots,
                                         "temporary space", error);
        if (!lots)
            return SKX_ERROR_MEMORY;
        scratch->lots = lots;
        scratch->capacity = capacity;
    }
    uint64_t provided = skx_max(scratch->memory_bytes, scratch->file_end);
    uint64_t needed = address_of(scratch, lot + 1);
    if (needed <= provided)
        return SKX_OK;
    if (needed >> SKX_ADDRESS_BITS)
        return skx_fail(error, SKX_ERROR_IO, "temporary files cannot pass 32 TiB; raise --memory");
    uint64_t end = skx_round_up(needed + (needed - scratch->memory_bytes) / GROWTH_SHARE,
                                LEAST_GROWTH_EXTENTS * scratch->extent_bytes);
    skx_status status = skx_scratch_make_file(scratch, error);
    if (status == SKX_OK)
        status = skx_file_reserve(&scratch->file, provided, end, error);
    if (status == SKX_OK)
        scratch->file_end = end;
    return status;
}

skx_status skx_scratch_take(skx_scratch *scratch, uint32_t owner, skx_lot *lot, skx_error *error)
{
    pthread_mutex_lock(&scratch->lock);
    uint64_t number = scratch->lowest_free;
    while (number < scratch->capacity && !is_free(scratch->lots[number]))
        number++;
    skx_status status = provide(scratch, number, error);
    if (status == SKX_OK) {
        scratch->lots[number].owner = owner;
        scratch->lowest_free = number + 1;
        *lot = (skx_lot){address_of(scratch, number), address_of(scratch, number + 1)};
    }
    pthread_mutex_unlock(&scratch->lock);
    return status;
}

void skx_scratch_give_back_all(skx_scratch *scratch, uint32_t owner)
{
    pthread_mutex_lock(&scratch->lock);
    for (uint64_t lot = 0; lot < scratch->capacity; lot++)
        if (scratch->lots[lot].owner == owner)
            scratch->lots[lot].owner = 0;
    scratch->lowest_free = 0;
    scratch->owners--;
    pthread_mutex_unlock(&scratch->lock);
}

/* ---- Checkpoints ---- */

/* Moves the lots in memory that have an owner, and that the durable checkpoint does not name yet.
 * Such a lot is one extent, and no longer changes. */
static skx_status transfer_memory(skx_scratch *scratch, skx_queue *queue, bool write,
                                  skx_error *error)
{
    skx_request requests[SKX_QUEUE_DEPTH] = {0};
    uint64_t count = skx_min(scratch->capacity, scratch->memory_bytes / scratch->extent_bytes);
    for (uint64_t lot = 0, sent = 0; lot < count; lot++) {
        if (!scratch->lots[lot].owner || scratch->lots[lot].pins & IN_DURABLE)
            continue;
        uint64_t address = address_of(scratch, lot);
        skx_request *request = &requests[sent++ % SKX_QUEUE_DEPTH];
        skx_queue_settle(queue, request);
        *request = (skx_request){&scratch->file, scratch->memory + address, address,
                                 scratch->extent_bytes, .write = write};
        skx_queue_submit(queue, request);
        scratch->saved_memory_end = skx_max(scratch->saved_memory_end, address + request->length);
    }
    return skx_queue_wait(queue, NULL, error);
}

static void pin_owned(skx_scratch *scratch)
{
    for (uint64_t lot = 0; lot < scratch->capacity; lot++)
        if (scratch->lots[lot].owner)
            scratch->lots[lot].pins |= IN_NEXT;
}

skx_status skx_scratch_pin(skx_scratch *scratch, skx_queue *queue, skx_error *error)
{
    pin_owned(scratch);
    return transfer_memory(scratch, queue, true, error);
}

void skx_scratch_commit(skx_scratch *scratch)
{
    pthread_mutex_lock(&scratch->lock);
    for (uint64_t lot = 0; lot < scratch->capacity; lot++)
        scratch->lots[lot].pins = scratch->lots[lot].pins & IN_NEXT ? IN_DURABLE : 0;
    scratch->lowest_free = 0;
    pthread_mutex_unlock(&scratch->lock);
}

void skx_scratch_keep(skx_archive *archive, skx_scratch *scratch, skx_queue *queue)
{
    uint64_t end = skx_max(scratch->file_end, scratch->saved_memory_end);
    SKX_KEEP(archive, end);
    SKX_KEEP(archive, scratch->salt);
    SKX_KEEP(archive, scratch->run);
    SKX_KEEP(archive, scratch->last_owner);
    SKX_KEEP(archive, scratch->owners);
    SKX_KEEP(archive, scratch->capacity);
    scratch->lots = skx_keep_buffer(archive, scratch->lots, scratch->capacity * sizeof(lot_state));
    if (archive->mode != SKX_LOADING || archive->status != SKX_OK)
        return;
    const uint64_t others = skx_low_mask(SKX_RUN_BITS);
    scratch->run ^= 1 + skx_random_token() % others;
    scratch->file_end = end;
    for (uint64_t lot = 0; lot < scratch->capacity; lot++)
        scratch->lots[lot].pins = 0;
    archive->status = skx_file_expect(&scratch->file, end, archive->error);
    if (archive->status == SKX_OK)
        archive->status = transfer_memory(scratch, queue, false, archive->error);
    pin_owned(scratch);
    skx_scratch_commit(scratch);
}

void skx_scratch_reset(skx_scratch *scratch)
{
    skx_file_close(&scratch->file);
    skx_release(scratch->lots);
    scratch->lots = NULL;
    scratch->capacity = scratch->lowest_free = scratch->file_end = scratch->saved_memory_end = 0;
    scratch->owners = 0;
}
