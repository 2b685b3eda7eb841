#include "io/bytes.h"

#include "io/bits.h"
#include "io/error.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

enum {
    SPILL_SHARE = 4,       /* of the free memory: the rest is left to buffers that cannot spill */
    GROWTH_SHARE = 8,      /* of its size, by which a file grows */
    SORTED_BYTES = 1 << 16 /* so many go to qsort at a time */
};

static void replace(skx_bytes *bytes, skx_bytes moved)
{
    if (bytes->data)
        memcpy(moved.data, bytes->data, bytes->length);
    moved.length = bytes->length;
    skx_bytes_free(bytes);
    *bytes = moved;
}

static skx_status move_in_memory(skx_bytes *bytes, size_t capacity, skx_error *error)
{
    skx_bytes moved = skx_bytes_like(bytes);
    moved.data = skx_allocate(bytes->ledger, capacity, bytes->purpose, error);
    if (!moved.data)
        return SKX_ERROR_MEMORY;
    moved.capacity = capacity;
    replace(bytes, moved);
    return SKX_OK;
}

static skx_status cannot_spill(const skx_bytes *bytes, int number, skx_error *error)
{
    return skx_fail_system(error, number,
                           "%s: %s needs a larger --memory, or a temporary file, which fails here",
                           bytes->temp_dir, bytes->purpose);
}

/* The disk space is taken now, since a write through a mapping could not report a lack of it. A new
 * mapping also drops the old one's pages from the resident size. */
static skx_status grow_file(skx_bytes *bytes, size_t needed, skx_error *error)
{
    size_t size = skx_round_up(needed + needed / GROWTH_SHARE + SKX_SLACK, SKX_MIB(1));
    int failure = EINTR;
    while (failure == EINTR)
        failure = posix_fallocate(bytes->descriptor, (off_t)bytes->capacity,
                                  (off_t)(size - bytes->capacity));
    if (failure)
        return cannot_spill(bytes, failure, error);
    void *data = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, bytes->descriptor, 0);
    if (data == MAP_FAILED)
        return cannot_spill(bytes, errno, error);
    if (bytes->data)
        (void)munmap(bytes->data, bytes->capacity + SKX_SLACK); /* cannot fail on a whole mapping */
    bytes->data = data;
    bytes->capacity = size - SKX_SLACK;
    return SKX_OK;
}

static skx_status move_to_file(skx_bytes *bytes, size_t needed, skx_error *error)
{
    char path[PATH_MAX];
    if (snprintf(path, sizeof path, "%s/skewdex-XXXXXX", bytes->temp_dir) >= (int)sizeof path)
        return cannot_spill(bytes, ENAMETOOLONG, error);
    skx_bytes moved = skx_bytes_like(bytes);
    moved.descriptor = mkostemp(path, O_CLOEXEC);
    moved.is_spilled = moved.descriptor >= 0;
    skx_status status = moved.is_spilled && unlink(path) == 0 ? grow_file(&moved, needed, error)
                                                              : cannot_spill(bytes, errno, error);
    if (status == SKX_OK)
        replace(bytes, moved);
    else
        skx_bytes_free(&moved);
    return status;
}

skx_status skx_bytes_reserve(skx_bytes *bytes, size_t more, skx_error *error)
{
    size_t needed = bytes->length + more;
    if (bytes->data && needed <= bytes->capacity)
        return SKX_OK;
    if (bytes->is_spilled)
        return grow_file(bytes, needed, error);
    /* The old and the new array exist side by side for a moment. */
    uint64_t available = skx_ledger_available(bytes->ledger);
    uint64_t affordable = bytes->temp_dir ? available / SPILL_SHARE : available / 4 * 3;
    size_t capacity = skx_max(needed, skx_min(skx_max(2 * bytes->capacity, SKX_PAGE), affordable));
    if (!bytes->temp_dir)
        return move_in_memory(bytes, capacity, error);
    return needed <= affordable && move_in_memory(bytes, capacity, error) == SKX_OK
               ? SKX_OK
               : move_to_file(bytes, needed, error);
}

skx_status skx_bytes_append(skx_bytes *bytes, const void *from, size_t count, skx_error *error)
{
    skx_status status = skx_bytes_reserve(bytes, count, error);
    if (status == SKX_OK) {
        memcpy(skx_bytes_end(bytes), from, count);
        bytes->length += count;
    }
    return status;
}

void skx_bytes_free(skx_bytes *bytes)
{
    /* The content is unwanted, so nothing that fails here can lose any. */
    if (!bytes->is_spilled)
        skx_release(bytes->data);
    else if (bytes->data)
        (void)munmap(bytes->data, bytes->capacity + SKX_SLACK);
    if (bytes->is_spilled)
        (void)close(bytes->descriptor);
    *bytes = skx_bytes_like(bytes);
}

typedef struct {
    size_t length, item_bytes;
    int (*compare)(const void *, const void *);
} sort_job;

/* Merges each two neighbouring runs of `run` bytes. */
static void merge_runs(const sort_job *job, const uint8_t *from, size_t run, uint8_t *to)
{
    for (size_t start = 0; start < job->length; start += 2 * run) {
        size_t middle = skx_min(start + run, job->length), end = skx_min(middle + run, job->length);
        for (size_t left = start, right = middle; left < middle || right < end;) {
            bool takes_left =
                right == end || (left < middle && job->compare(from + left, from + right) <= 0);
            size_t *taken = takes_left ? &left : &right;
            to = mempcpy(to, from + *taken, job->item_bytes);
            *taken += job->item_bytes;
        }
    }
}

skx_status skx_bytes_sort(skx_bytes *bytes, size_t from, size_t item_bytes,
                          int (*compare)(const void *, const void *), skx_error *error)
{
    const sort_job job = {bytes->length - from, item_bytes, compare};
    if (job.length == 0)
        return SKX_OK;
    uint8_t *items = (uint8_t *)bytes->data + from;
    size_t run = SORTED_BYTES / item_bytes * item_bytes;
    for (size_t start = 0; start < job.length; start += run)
        qsort(items + start, skx_min(job.length - start, run) / item_bytes, item_bytes, compare);
    skx_bytes spare = skx_bytes_like(bytes);
    skx_status status = run < job.length ? skx_bytes_reserve(&spare, job.length, error) : SKX_OK;
    for (; status == SKX_OK && run < job.length; run *= 4) {
        merge_runs(&job, items, run, spare.data);
        merge_runs(&job, spare.data, 2 * run, items);
    }
    skx_bytes_free(&spare);
    return status;
}
