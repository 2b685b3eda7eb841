/* Parallel sweeps over an index file, in a fixed amount of memory.
 *
 * The file is read, not mapped: the resident size is then exact, and a failing disk gives an error
 * instead of SIGBUS. */
#ifndef SKX_INDEX_VERIFY_SWEEP_H
#define SKX_INDEX_VERIFY_SWEEP_H

#include "index/format.h"
#include "index/gauge.h"
#include "io/error.h"
#include "io/ledger.h"

#include <inttypes.h>

enum {
    SKX_TASK_ITEMS = 1 << 14, /* ranks, positions or rows for one task */
    SKX_SCRATCH_BYTES = 34 * SKX_TASK_ITEMS,
    SKX_SCAN_BYTES = 32 << 10,
    SKX_SCANS = 4, /* that one task may have open */
    SKX_SWEEPER_BYTES = SKX_SCRATCH_BYTES + SKX_SCANS * (SKX_SCAN_BYTES + SKX_SLACK)
};

typedef struct {
    const char *path;
    int file;
    skx_header
        header; /* as skx_header_open accepts it: each section has the length of its counts */
    skx_ledger ledger;
    uint64_t room; /* bytes that a check may hold of a section that it reads at random */
    unsigned threads;
    uint8_t *buffers; /* SKX_SWEEPER_BYTES for each thread */
    skx_gauge *gauge; /* counts the items of every sweep */
} skx_verifier;

/* One task of a sweep, on one thread. */
typedef struct {
    const skx_verifier *verifier;
    const skx_header *header;
    uint64_t number, first, end; /* the task's number, and its items */
    void *scratch;               /* SKX_SCRATCH_BYTES */
    unsigned scans;              /* that are open; lowering it closes the latest */
    skx_status read_status;      /* a failed read overrules whatever the task made of its zeros */
    skx_error error;
} skx_task;

typedef skx_status skx_task_body(skx_task *task, void *context);

/* Runs `body` on `items` items, `per_task` at a time. Of the tasks that fail the first is reported,
 * so the message does not depend on the threads. */
SKX_CHECK skx_status skx_sweep(const skx_verifier *verifier, uint64_t items, uint64_t per_task,
                               skx_task_body *body, void *context, skx_error *error);

/* Runs `body` as a single task. */
SKX_CHECK skx_status skx_sweep_once(const skx_verifier *verifier, skx_task_body *body,
                                    void *context, skx_error *error);

/* Reads bytes of the file, on the task's thread or on all. */
SKX_CHECK skx_status skx_task_read(skx_task *task, uint64_t offset, uint64_t bytes, void *to);
SKX_CHECK skx_status skx_sweep_read(const skx_verifier *verifier, uint64_t offset, uint64_t bytes,
                                    void *to, skx_error *error);

/* Fails a task with SKX_ERROR_DAMAGED. `part` names a section, or several. */
SKX_PRINTF(3) void skx_task_blame(skx_task *task, const char *part, const char *format, ...);
#define skx_damaged_part(task, part, ...)                                                          \
    (skx_task_blame(task, part, __VA_ARGS__), SKX_ERROR_DAMAGED)
#define skx_damaged(task, type, ...) skx_damaged_part(task, skx_section_name(type), __VA_ARGS__)

/* Reads a stretch of the file from front to back. Beyond its end there are zeros. */
typedef struct {
    skx_task *task;
    uint8_t *buffer;
    size_t at, filled;
    uint64_t offset, end; /* of what is not yet in the buffer */
    unsigned width;
    uint64_t mask;
} skx_scan;

skx_scan skx_scan_on_bytes(skx_task *task, uint64_t offset, uint64_t bytes);

/* From value `first` of a section of `width`-byte values, for `count` values at most. */
skx_scan skx_scan_on(skx_task *task, skx_section_type type, unsigned width, uint64_t first,
                     uint64_t count);
skx_scan skx_scan_on_all(skx_task *task, skx_section_type type, unsigned width);

void skx_scan_skip(skx_scan *scan, uint64_t values);
void skx_scan_fill(skx_scan *scan, size_t bytes);

/* The next `bytes` bytes, SKX_SCAN_BYTES at most. They stay valid until the next call. */
static inline const uint8_t *skx_scan_take(skx_scan *scan, size_t bytes)
{
    if (scan->filled - scan->at < bytes)
        skx_scan_fill(scan, bytes);
    scan->at += bytes;
    return scan->buffer + scan->at - bytes;
}

static inline uint64_t skx_scan_next(skx_scan *scan)
{
    return skx_load64(skx_scan_take(scan, scan->width)) & scan->mask;
}

#endif
