#include "tools/run/relay.h"

#include "io/bits.h"
#include "tools/cli/message.h"

#include <pthread.h>
#include <stdlib.h>

enum {
    SLOTS_PER_THREAD = 4, /* how far a thread may run ahead of a slow batch */
    LEAST_BUFFER = 64 << 10,
    MOST_BUFFER = 8 << 20,
    BATCH_OUTPUT =
        256 << 10 /* the aim, so that a buffer is still in the cache when it is written */
};

typedef struct relay_state relay_state;

/* Holds the results of the batch with number `ticket`. */
typedef struct {
    _Alignas(SKX_CACHE_LINE) writer writer;
    relay_state *relay;
    uint64_t ticket, tasks_through, bytes_drained;
    bool parked;
    skx_error error;
} relay_slot;

struct relay_state {
    index_job *job;
    const relay_work *work;
    relay_slot *slots;
    size_t slot_count, buffer_bytes;

    pthread_mutex_t intake; /* guards `take`, and these: */
    uint64_t next_ticket, next_task;
    bool exhausted;

    pthread_mutex_t order; /* guards each slot's `parked`, and these: */
    pthread_cond_t turn_passed;
    uint64_t turn; /* whoever has this ticket owns the output and `failure` */
    bool ended;
    skx_error failure;
};

/* Returns false if a failure has ended the work. */
static bool await_turn(relay_state *relay, uint64_t turn)
{
    pthread_mutex_lock(&relay->order);
    while (relay->turn < turn && !relay->ended)
        pthread_cond_wait(&relay->turn_passed, &relay->order);
    bool goes_on = !relay->ended;
    pthread_mutex_unlock(&relay->order);
    return goes_on;
}

static size_t bytes_held(const relay_slot *slot)
{
    return (size_t)(slot->writer.at - slot->writer.start);
}

static void drain_in_turn(writer *out)
{
    relay_slot *slot = (relay_slot *)out;
    output_file *output = &slot->relay->job->output;
    bool has_turn = await_turn(slot->relay, slot->ticket);
    if (has_turn)
        output_write(output, out->start, bytes_held(slot));
    out->stopped = !has_turn || output->failure;
    slot->bytes_drained += bytes_held(slot);
    out->at = out->start;
}

/* Returns false if the work must end here. */
static bool deliver(relay_state *relay, const relay_slot *slot)
{
    index_job *job = relay->job;
    if (bytes_held(slot) > 0)
        output_write(&job->output, slot->writer.start, bytes_held(slot));
    progress_update(&job->meter, &(skx_progress){.stage = relay->work->stage,
                                                 .done = slot->tasks_through,
                                                 .total = relay->work->total});
    if (job->output.failure)
        skx_error_set(&relay->failure, SKX_ERROR_CANCELLED, "the output failed");
    else if (slot->error.status != SKX_OK)
        relay->failure = slot->error;
    return relay->failure.status == SKX_OK;
}

/* The thread whose batch has the turn also delivers the parked ones that follow it. */
static void hand_in(relay_state *relay, relay_slot *slot)
{
    pthread_mutex_lock(&relay->order);
    slot->parked = true;
    while (slot->parked && slot->ticket == relay->turn && !relay->ended) {
        pthread_mutex_unlock(&relay->order);
        bool goes_on = deliver(relay, slot);
        pthread_mutex_lock(&relay->order);
        slot->parked = false;
        relay->ended = !goes_on;
        slot = &relay->slots[++relay->turn % relay->slot_count];
        pthread_cond_broadcast(&relay->turn_passed);
    }
    pthread_mutex_unlock(&relay->order);
}

static skx_status load(relay_state *relay, relay_slot *slot, relay_batch *batch)
{
    const relay_work *work = relay->work;
    char *buffer = slot->writer.start ? slot->writer.start : malloc(relay->buffer_bytes);
    batch->out = &slot->writer;
    batch->first = relay->next_task;
    if (!batch->state)
        batch->state = calloc(1, work->state_bytes);
    slot->writer = (writer){buffer, buffer, buffer ? buffer + relay->buffer_bytes : NULL,
                            .drain = drain_in_turn};
    if (!buffer || !batch->state) {
        batch->count = 0;
        return fail_out_of_memory(&slot->error);
    }
    if (work->total > 0 || !work->take)
        batch->count = skx_min(batch->count, work->total - batch->first);
    return work->take && batch->count > 0 ? work->take(work->context, batch, &slot->error) : SKX_OK;
}

/* Returns the slot of the next batch, or NULL at the end. */
static relay_slot *take_batch(relay_state *relay, relay_batch *batch)
{
    relay_slot *slot = NULL;
    pthread_mutex_lock(&relay->intake);
    if (!relay->exhausted &&
        await_turn(relay, skx_excess(relay->next_ticket + 1, relay->slot_count))) {
        slot = &relay->slots[relay->next_ticket % relay->slot_count];
        slot->relay = relay;
        slot->ticket = relay->next_ticket++;
        slot->bytes_drained = 0;
        slot->error.status = load(relay, slot, batch);
        slot->tasks_through = relay->next_task += batch->count;
        relay->exhausted = batch->count == 0 || slot->error.status != SKX_OK;
    }
    pthread_mutex_unlock(&relay->intake);
    return slot;
}

/* Starts small, so that a few heavy tasks are shared out, and doubles while the output allows. */
static size_t next_batch_size(const relay_state *relay, const relay_slot *slot, size_t count)
{
    uint64_t aim = skx_min(BATCH_OUTPUT, relay->buffer_bytes / 2);
    uint64_t fitting = count * aim / (slot->bytes_drained + bytes_held(slot) + 1);
    return skx_clamp(skx_min(skx_max(fitting, count / 2), 2 * count), 1, relay->work->batch_limit);
}

static void work_through(relay_state *relay)
{
    const relay_work *work = relay->work;
    relay_batch batch = {.count = 1};
    for (relay_slot *slot = take_batch(relay, &batch); slot; slot = take_batch(relay, &batch)) {
        skx_error error;
        if (batch.count > 0 && work->answer(work->context, &batch, &error) != SKX_OK)
            slot->error = error;
        batch.count = next_batch_size(relay, slot, batch.count);
        hand_in(relay, slot);
    }
    if (batch.state && work->finish)
        work->finish(batch.state);
    free(batch.state);
}

unsigned relay_threads(const index_job *job, const relay_work *work)
{
    uint64_t affordable = job->memory / 4 / (work->state_bytes + SLOTS_PER_THREAD * LEAST_BUFFER);
    uint64_t useful = work->total > 0 ? work->total : job->threads;
    return (unsigned)skx_clamp(skx_min(affordable, useful), 1, job->threads);
}

skx_status relay_run(index_job *job, const relay_work *work, skx_error *error)
{
    unsigned threads = relay_threads(job, work);
    uint64_t share = skx_excess(job->memory / 4 / threads, work->state_bytes);
    relay_state relay = {
        .job = job,
        .work = work,
        .slot_count = threads > 1 ? (size_t)threads * SLOTS_PER_THREAD : 1,
        .buffer_bytes = threads > 1 ? skx_clamp(share / SLOTS_PER_THREAD, LEAST_BUFFER, MOST_BUFFER)
                                    : skx_clamp(share, LEAST_BUFFER, 2 * BATCH_OUTPUT),
        .intake = PTHREAD_MUTEX_INITIALIZER,
        .order = PTHREAD_MUTEX_INITIALIZER,
        .turn_passed = PTHREAD_COND_INITIALIZER};
    relay.slots = aligned_alloc(SKX_CACHE_LINE, relay.slot_count * sizeof *relay.slots);
    if (!relay.slots)
        return fail_out_of_memory(error);
    memset(relay.slots, 0, relay.slot_count * sizeof *relay.slots);

#pragma omp parallel num_threads(threads)
    work_through(&relay);

    for (size_t i = 0; i < relay.slot_count; i++)
        free(relay.slots[i].writer.start);
    free(relay.slots);
    if (relay.failure.status != SKX_OK)
        *error = relay.failure;
    return relay.failure.status;
}
