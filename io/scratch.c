#include "io/scratch.h"

#include "io/bits.h"

#include <stdio.h>

enum { FIRST_CAPACITY = 512, SINGLE_LOTS = 1 << 14, LARGE_LOT = 128 };

/* Writes that extend a file, or fill its holes, hold its lock on ext4. Growing by a share of the
 * size keeps the steps few and the waste small. */
enum { GROWTH_SHARE = 32, LEAST_GROWTH_EXTENTS = 8 };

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
    skx_file_discard(&scratch->file);
    skx_release(scratch->memory);
    skx_release(scratch->owners);
}

skx_status skx_scratch_make_file(skx_scratch *scratch, skx_error *error)
{
    if (scratch->file.open)
        return SKX_OK;
    char prefix[PATH_MAX];
    (void)snprintf(prefix, sizeof prefix, "%s/skewdex-temporary-", scratch->folder);
    skx_status status = skx_file_create(&scratch->file, prefix, 0600, error);
    if (status == SKX_OK)
        status = skx_file_unlink(&scratch->file, error);
    if (status == SKX_OK) /* for messages, now that it has no name */
        (void)snprintf(scratch->file.path, sizeof scratch->file.path,
                       "the temporary file in %s (see --temp-dir)", scratch->folder);
    return status;
}

uint32_t skx_scratch_new_owner(skx_scratch *scratch)
{
    pthread_mutex_lock(&scratch->lock);
    uint32_t owner = ++scratch->last_owner;
    pthread_mutex_unlock(&scratch->lock);
    return owner;
}

static uint64_t address_of(const skx_scratch *scratch, uint64_t lot)
{
    return (lot + skx_excess(lot, scratch->single_lots) * (LARGE_LOT - 1)) * scratch->extent_bytes;
}

/* Makes sure that `lot` has a row in the table, and memory or disk behind it. */
static skx_status provide(skx_scratch *scratch, uint64_t lot, skx_error *error)
{
    if (lot == scratch->capacity) {
        uint64_t capacity = skx_max(FIRST_CAPACITY, 2 * lot);
        uint32_t *owners = skx_reallocate(scratch->ledger, scratch->owners,
                                          capacity * sizeof *owners, "temporary space", error);
        if (!owners)
            return SKX_ERROR_MEMORY;
        scratch->owners = owners;
        scratch->capacity = capacity;
    }
    uint64_t needed = skx_excess(address_of(scratch, lot + 1), scratch->memory_bytes);
    if (needed <= scratch->file_bytes)
        return SKX_OK;
    uint64_t size =
        skx_round_up(needed + needed / GROWTH_SHARE, LEAST_GROWTH_EXTENTS * scratch->extent_bytes);
    skx_status status = skx_scratch_make_file(scratch, error);
    if (status == SKX_OK)
        status = skx_file_reserve(&scratch->file, scratch->file_bytes, size, error);
    if (status == SKX_OK)
        scratch->file_bytes = size;
    return status;
}

skx_status skx_scratch_take(skx_scratch *scratch, uint32_t owner, skx_lot *lot, skx_error *error)
{
    pthread_mutex_lock(&scratch->lock);
    uint64_t number = scratch->lowest_free;
    while (number < scratch->capacity && scratch->owners[number])
        number++;
    skx_status status = provide(scratch, number, error);
    if (status == SKX_OK) {
        scratch->owners[number] = owner;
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
        if (scratch->owners[lot] == owner) {
            scratch->owners[lot] = 0;
            scratch->lowest_free = skx_min(scratch->lowest_free, lot);
        }
    pthread_mutex_unlock(&scratch->lock);
}
