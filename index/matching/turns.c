#include "index/matching/turns.h"

#include "io/bits.h"

#include <pthread.h>

enum { TRAYS_PER_THREAD = 4, LEAST_TRAY_BYTES = 16 << 10, MOST_TRAY_BYTES = 1 << 20 };

typedef struct skx_turns {
    const skx_turn_work *work;
    skx_tray *trays; /* a ring: task t has tray t modulo their number */
    size_t tray_count;
    skx_error *error;

    pthread_mutex_t lock; /* guards the rest, and each tray's `finished` */
    pthread_cond_t moved;
    uint64_t claimed, turn; /* only the task whose turn it is gets delivered */
    unsigned started;
    skx_status status;
} skx_turns;

/* Called with the lock held, which it gives up meanwhile. */
static void deliver(skx_turns *turns, skx_tray *tray)
{
    if (turns->status == SKX_OK) {
        pthread_mutex_unlock(&turns->lock);
        skx_status status = turns->work->deliver(turns->work->context, tray, turns->error);
        pthread_mutex_lock(&turns->lock);
        turns->status = status;
    }
    tray->count = 0;
}

bool skx_tray_empty(skx_tray *tray)
{
    skx_turns *turns = tray->turns;
    pthread_mutex_lock(&turns->lock);
    while (turns->turn != tray->task)
        pthread_cond_wait(&turns->moved, &turns->lock);
    deliver(turns, tray);
    bool goes_on = turns->status == SKX_OK;
    pthread_mutex_unlock(&turns->lock);
    return goes_on;
}

/* The thread that ends the task in turn also delivers the finished ones behind it. */
static void finish(skx_turns *turns, skx_tray *tray)
{
    tray->finished = true;
    if (tray->task != turns->turn)
        return;
    for (; tray->finished; tray = &turns->trays[turns->turn % turns->tray_count]) {
        deliver(turns, tray);
        tray->finished = false;
        turns->turn++;
        pthread_cond_broadcast(&turns->moved);
    }
}

static void run_tasks(skx_turns *turns, char *states, size_t state_bytes)
{
    pthread_mutex_lock(&turns->lock);
    void *state = states + turns->started++ * state_bytes;
    while (turns->status == SKX_OK && turns->claimed < turns->work->tasks) {
        if (turns->claimed - turns->turn == turns->tray_count) {
            pthread_cond_wait(&turns->moved, &turns->lock);
            continue;
        }
        skx_tray *tray = &turns->trays[turns->claimed % turns->tray_count];
        tray->task = turns->claimed++;
        pthread_mutex_unlock(&turns->lock);
        turns->work->run(turns->work->context, state, tray);
        pthread_mutex_lock(&turns->lock);
        finish(turns, tray);
    }
    pthread_mutex_unlock(&turns->lock);
}

skx_status skx_take_turns(const skx_turn_work *work, skx_ledger *ledger, skx_error *error)
{
    uint64_t memory = skx_ledger_available(ledger) / 2; /* the rest is for the receiver */
    uint64_t state_bytes = skx_round_up(work->state_bytes, SKX_CACHE_LINE);
    uint64_t affordable = memory / (state_bytes + TRAYS_PER_THREAD * LEAST_TRAY_BYTES);
    uint64_t threads = skx_clamp(skx_min(affordable, work->tasks), 1, work->threads);
    uint64_t tray_bytes = skx_clamp(skx_excess(memory / threads, state_bytes) / TRAYS_PER_THREAD,
                                    LEAST_TRAY_BYTES, MOST_TRAY_BYTES);
    tray_bytes -= tray_bytes % SKX_CACHE_LINE;
    skx_turns turns = {.work = work,
                       .tray_count = threads * TRAYS_PER_THREAD,
                       .error = error,
                       .lock = PTHREAD_MUTEX_INITIALIZER,
                       .moved = PTHREAD_COND_INITIALIZER};
    char *states = skx_allocate(
        ledger, threads * state_bytes + turns.tray_count * (tray_bytes + sizeof(skx_tray)),
        "holding matches", error);
    if (!states)
        return SKX_ERROR_MEMORY;
    char *items = states + threads * state_bytes;
    turns.trays = (void *)(items + turns.tray_count * tray_bytes);
    for (size_t i = 0; i < turns.tray_count; i++)
        turns.trays[i] = (skx_tray){.items = items + i * tray_bytes,
                                    .capacity = tray_bytes / work->item_bytes,
                                    .turns = &turns};
#pragma omp parallel num_threads((unsigned)threads)
    run_tasks(&turns, states, state_bytes);
    skx_release(states);
    return turns.status;
}
