#include "io/scratch.h"

#include "io/bits.h"

#include <stdio.h>

enum { FIRST_CAPACITY = 512 };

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
                             .lock = PTHREAD_MUTEX_INITIALIZER};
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
    return status == SKX_OK ? skx_file_unlink(&scratch->file, error) : status;
}

uint32_t skx_scratch_new_owner(skx_scratch *scratch)
{
    pthread_mutex_lock(&scratch->lock);
    uint32_t owner = ++scratch->last_owner;
    pthread_mutex_unlock(&scratch->lock);
    return owner;
}

/* Makes sure that `extent` has a row in the table, and memory or disk behind it. */
static skx_status provide(skx_scratch *scratch, uint64_t extent, skx_error *error)
{
    if (extent == scratch->capacity) {
        uint64_t capacity = skx_max(FIRST_CAPACITY, 2 * extent);
        uint32_t *owners = skx_reallocate(scratch->ledger, scratch->owners,
                                          capacity * sizeof *owners, "temporary space", error);
        if (!owners)
            return SKX_ERROR_MEMORY;
        scratch->owners = owners;
        scratch->capacity = capacity;
    }
    if (extent * scratch->extent_bytes < scratch->memory_bytes + scratch->file_bytes)
        return SKX_OK;
    uint64_t growth = skx_max(LEAST_GROWTH_EXTENTS, extent / GROWTH_SHARE) * scratch->extent_bytes;
    skx_status status = skx_scratch_make_file(scratch, error);
    if (status == SKX_OK)
        status = skx_file_reserve(&scratch->file, scratch->file_bytes, scratch->file_bytes + growth,
                                  error);
    if (status == SKX_OK)
        scratch->file_bytes += growth;
    return status;
}

skx_status skx_scratch_take(skx_scratch *scratch, uint32_t owner, uint64_t *address,
                            skx_error *error)
{
    pthread_mutex_lock(&scratch->lock);
    uint64_t extent = scratch->lowest_free;
    while (extent < scratch->capacity && scratch->owners[extent])
        extent++;
    skx_status status = provide(scratch, extent, error);
    if (status == SKX_OK) {
        scratch->owners[extent] = owner;
        scratch->lowest_free = extent + 1;
        *address = extent * scratch->extent_bytes;
    }
    pthread_mutex_unlock(&scratch->lock);
    return status;
}

void skx_scratch_give_back_all(skx_scratch *scratch, uint32_t owner)
{
    pthread_mutex_lock(&scratch->lock);
    for (uint64_t extent = 0; extent < scratch->capacity; extent++)
        if (scratch->owners[extent] == owner) {
            scratch->owners[extent] = 0;
            scratch->lowest_free = skx_min(scratch->lowest_free, extent);
        }
    pthread_mutex_unlock(&scratch->lock);
}
