#include "index/verify/sweep.h"

#include <assert.h>
#include <errno.h>
#include <omp.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdio.h>
#include <unistd.h>

/* ---- Tasks ---- */

skx_status skx_sweep(const skx_verifier *verifier, uint64_t items, uint64_t per_task,
                     skx_task_body *body, void *context, skx_error *error)
{
    uint64_t count = skx_divide_up(items, per_task);
    _Atomic uint64_t first_failed = count;
    skx_status status = SKX_OK;
    pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER; /* `omp critical` would share the caller's */
#pragma omp parallel for schedule(dynamic) num_threads(verifier->threads) if (count > 1)
    for (uint64_t number = 0; number < count; number++) {
        if (number > atomic_load(&first_failed))
            continue;
        skx_task task = {.verifier = verifier,
                         .header = &verifier->header,
                         .number = number,
                         .first = number * per_task,
                         .end = skx_min((number + 1) * per_task, items),
                         .scratch =
                             verifier->buffers + (size_t)omp_get_thread_num() * SKX_SWEEPER_BYTES};
        if (!skx_gauge_add(verifier->gauge, task.end - task.first))
            skx_error_set(&task.error, SKX_ERROR_CANCELLED, "the check was cancelled");
        else if (body(&task, context) == SKX_OK && task.read_status == SKX_OK)
            continue;
        pthread_mutex_lock(&lock);
        if (number < atomic_load(&first_failed)) {
            atomic_store(&first_failed, number);
            *error = task.error;
            status = task.error.status;
        }
        pthread_mutex_unlock(&lock);
    }
    return status;
}

skx_status skx_sweep_once(const skx_verifier *verifier, skx_task_body *body, void *context,
                          skx_error *error)
{
    return skx_sweep(verifier, 1, 1, body, context, error);
}

void skx_task_blame(skx_task *task, const char *part, const char *format, ...)
{
    if (task->read_status != SKX_OK)
        return;
    char cause[256];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    skx_error_set(&task->error, SKX_ERROR_DAMAGED,
                  "%s is damaged in its %s: %s; restore it or build it again", task->verifier->path,
                  part, cause);
}

/* ---- Reading ---- */

skx_status skx_task_read(skx_task *task, uint64_t offset, uint64_t bytes, void *to)
{
    const skx_verifier *verifier = task->verifier;
    for (uint64_t done = 0; done < bytes && task->read_status == SKX_OK;) {
        ssize_t got =
            pread(verifier->file, (char *)to + done, bytes - done, (off_t)(offset + done));
        if (got > 0)
            done += (uint64_t)got;
        else if (got == 0)
            task->read_status =
                skx_fail(&task->error, SKX_ERROR_DAMAGED,
                         "%s was cut short while it was being checked", verifier->path);
        else if (errno != EINTR)
            task->read_status =
                skx_fail_system(&task->error, errno, "cannot read %s at byte %" PRIu64,
                                verifier->path, offset + done);
    }
    return task->read_status;
}

typedef struct {
    uint64_t offset;
    uint8_t *to;
} transfer;

static skx_status read_piece(skx_task *task, void *context)
{
    const transfer *whole = context;
    return skx_task_read(task, whole->offset + task->first, task->end - task->first,
                         whole->to + task->first);
}

skx_status skx_sweep_read(const skx_verifier *verifier, uint64_t offset, uint64_t bytes, void *to,
                          skx_error *error)
{
    return skx_sweep(verifier, bytes, SKX_MIB(4), read_piece, &(transfer){offset, to}, error);
}

/* ---- Scans ---- */

skx_scan skx_scan_on_bytes(skx_task *task, uint64_t offset, uint64_t bytes)
{
    assert(task->scans < SKX_SCANS);
    size_t place = SKX_SCRATCH_BYTES + (size_t)task->scans++ * (SKX_SCAN_BYTES + SKX_SLACK);
    return (skx_scan){.task = task,
                      .buffer = (uint8_t *)task->scratch + place,
                      .offset = offset,
                      .end = offset + bytes,
                      .width = 1,
                      .mask = UINT8_MAX};
}

skx_scan skx_scan_on(skx_task *task, skx_section_type type, unsigned width, uint64_t first,
                     uint64_t count)
{
    const skx_section *section = skx_header_section(task->header, type);
    uint64_t values = section->length / width;
    first = skx_min(first, values);
    skx_scan scan = skx_scan_on_bytes(task, section->offset + first * width,
                                      skx_min(count, values - first) * width);
    scan.width = width;
    scan.mask = skx_low_mask(8 * width);
    return scan;
}

skx_scan skx_scan_on_all(skx_task *task, skx_section_type type, unsigned width)
{
    return skx_scan_on(task, type, width, 0, UINT64_MAX);
}

void skx_scan_skip(skx_scan *scan, uint64_t values)
{
    uint64_t bytes = values * scan->width, held = skx_min(bytes, scan->filled - scan->at);
    scan->at += held;
    scan->offset = skx_min(scan->offset + bytes - held, scan->end);
}

void skx_scan_fill(skx_scan *scan, size_t bytes)
{
    size_t kept = scan->filled - scan->at;
    memmove(scan->buffer, scan->buffer + scan->at, kept);
    size_t fresh = skx_min(SKX_SCAN_BYTES - kept, scan->end - scan->offset);
    skx_status status = skx_task_read(scan->task, scan->offset, fresh, scan->buffer + kept);
    size_t valid = status == SKX_OK ? kept + fresh : kept;
    scan->offset += fresh;
    scan->at = 0;
    scan->filled = skx_max(valid, bytes);
    memset(scan->buffer + valid, 0, scan->filled - valid);
}
