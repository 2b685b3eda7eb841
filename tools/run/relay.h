/* Works through a stream of tasks on several threads, and writes their results in the tasks' order.
 *
 * A thread takes a batch of tasks, and formats their results onto a tray of io/turns.h. */
#ifndef SKX_TOOLS_RELAY_H
#define SKX_TOOLS_RELAY_H

#include "tools/run/job.h"

typedef struct {
    void *state;    /* the thread's own `state_bytes`, zero at first */
    uint64_t first; /* the number of the batch's first task */
    size_t count;
    double share_read; /* of the tasks' file; `take` sets it if it can tell */
    writer *out;
} relay_batch;

typedef struct {
    const char *stage;  /* for the progress line */
    uint64_t total;     /* tasks, or 0 where only `take` can tell */
    size_t batch_limit; /* batches are smaller while they give much output */
    size_t state_bytes;
    void *context;

    /* Loads up to `batch->count` tasks, and lowers that to what it got: 0 at the end. Comes from
     * one thread at a time. The tasks that it got before a failure are still answered. May be NULL.
     */
    skx_status (*take)(void *context, relay_batch *batch, skx_error *error);

    /* Comes from all threads at once. */
    skx_status (*answer)(void *context, const relay_batch *batch, skx_error *error);

    /* Releases what a thread's state points to. May be NULL. */
    void (*finish)(void *state);
} relay_work;

/* The threads that relay_run will use. Their buffers take at most a quarter of the job's memory. */
unsigned relay_threads(const index_job *job, const relay_work *work);

/* Returns the failure of the earliest batch that had one. Earlier results are written. */
SKX_CHECK skx_status relay_run(index_job *job, const relay_work *work, skx_error *error);

#endif
