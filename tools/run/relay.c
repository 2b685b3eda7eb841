#include "tools/run/relay.h"

#include "io/turns.h"
#include "tools/cli/message.h"

#include <stdlib.h>

enum {
    LEAST_BUFFER = 64 << 10,
    MOST_BUFFER = 8 << 20,
    BATCH_OUTPUT = 256 << 10 /* the aim: a buffer is then still in the cache when it is written */
};

typedef struct {
    const relay_work *work;
    skx_turns turns;

    pthread_mutex_t intake; /* guards `take`, and these: */
    uint64_t batches, tasks;
    bool exhausted;
} relay_state;

/* A thread's writer, whose buffer is the tray of its current batch. */
typedef struct {
    writer writer;
    skx_tray *tray;
    uint64_t bytes; /* that the batch has given */
} tray_writer;

static void settle_count(tray_writer *self)
{
    self->tray->count = (size_t)(self->writer.at - self->writer.start);
    self->bytes += self->tray->count;
    self->writer.at = self->writer.start;
}

static void drain_in_turn(writer *out)
{
    tray_writer *self = (tray_writer *)out;
    settle_count(self);
    out->stopped = !skx_tray_empty(self->tray);
}

static skx_status deliver(void *context, const skx_tray *tray, skx_error *error)
{
    index_job *job = context;
    if (tray->count > 0)
        output_write(&job->output, tray->items, tray->count);
    progress_update(&job->meter, &tray->progress);
    return job->output.failure ? skx_fail(error, SKX_ERROR_CANCELLED, "the output failed") : SKX_OK;
}

static skx_status load(const relay_state *relay, relay_batch *batch, skx_error *error)
{
    const relay_work *work = relay->work;
    batch->first = relay->tasks;
    if (!batch->state)
        batch->state = calloc(1, work->state_bytes);
    if (!batch->state) {
        batch->count = 0;
        return fail_out_of_memory(error);
    }
    if (work->total > 0 || !work->take)
        batch->count = skx_min(batch->count, work->total - batch->first);
    return work->take && batch->count > 0 ? work->take(work->context, batch, error) : SKX_OK;
}

/* Returns the batch's tray, or NULL at the end. `error->status` tells how loading went. */
static skx_tray *take_batch(relay_state *relay, relay_batch *batch, skx_error *error)
{
    pthread_mutex_lock(&relay->intake);
    skx_tray *tray = relay->exhausted ? NULL : skx_turns_claim(&relay->turns, relay->batches++);
    if (tray) {
        error->status = load(relay, batch, error);
        relay->tasks += batch->count;
        relay->exhausted = batch->count == 0 || error->status != SKX_OK;
        tray->progress =
            (skx_progress){relay->work->stage, relay->tasks, relay->work->total, batch->share_read};
    }
    pthread_mutex_unlock(&relay->intake);
    return tray;
}

/* Starts small, so that a few heavy tasks are shared out, and doubles while the output allows. */
static size_t next_batch_size(const relay_work *work, const tray_writer *out, size_t count)
{
    uint64_t fitting = count * skx_min(BATCH_OUTPUT, out->tray->capacity / 2) / (out->bytes + 1);
    return skx_clamp(skx_min(skx_max(fitting, count / 2), 2 * count), 1, work->batch_limit);
}

static void work_through(relay_state *relay)
{
    const relay_work *work = relay->work;
    tray_writer out;
    relay_batch batch = {.count = 1, .out = &out.writer};
    skx_error error, answering;
    for (skx_tray *tray; (tray = take_batch(relay, &batch, &error)) != NULL;) {
        char *buffer = tray->items;
        out = (tray_writer){{buffer, buffer, buffer + tray->capacity, .drain = drain_in_turn},
                            .tray = tray};
        if (batch.count > 0 && work->answer(work->context, &batch, &answering) != SKX_OK)
            error = answering;
        settle_count(&out);
        batch.count = next_batch_size(work, &out, batch.count);
        skx_tray_hand_in(tray, error.status, &error);
    }
    if (batch.state && work->finish)
        work->finish(batch.state);
    free(batch.state);
}

unsigned relay_threads(const index_job *job, const relay_work *work)
{
    uint64_t affordable =
        job->resources.memory / 4 / (work->state_bytes + SKX_TRAYS_PER_THREAD * LEAST_BUFFER);
    uint64_t useful = work->total > 0 ? work->total : job->resources.threads;
    return (unsigned)skx_clamp(skx_min(affordable, useful), 1, job->resources.threads);
}

skx_status relay_run(index_job *job, const relay_work *work, skx_error *error)
{
    unsigned threads = relay_threads(job, work);
    uint64_t share = skx_excess(job->resources.memory / 4 / threads, work->state_bytes);
    skx_turn_options ordering = {
        .threads = threads,
        .item_bytes = 1,
        .tray_bytes = threads > 1
                          ? skx_clamp(share / SKX_TRAYS_PER_THREAD, LEAST_BUFFER, MOST_BUFFER)
                          : skx_clamp(share, LEAST_BUFFER, 2 * BATCH_OUTPUT),
        .deliver = deliver,
        .context = job};
    skx_ledger ledger = {.limit = job->resources.memory};
    relay_state relay = {.work = work, .intake = PTHREAD_MUTEX_INITIALIZER};
    skx_status status = skx_turns_open(&relay.turns, &ordering, &ledger, error);
    if (status == SKX_OK) {
#pragma omp parallel num_threads(threads)
        work_through(&relay);
        status = skx_turns_status(&relay.turns, error);
    }
    skx_turns_close(&relay.turns);
    return status;
}
