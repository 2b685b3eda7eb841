#include "io/turns.h"

#include <sys/mman.h>

skx_status skx_turns_open(skx_turns *turns, const skx_turn_options *options, skx_ledger *ledger,
                          skx_error *error)
{
    size_t count = options->threads > 1 ? (size_t)options->threads * SKX_TRAYS_PER_THREAD : 1;
    size_t stride = skx_round_up(options->tray_bytes, SKX_CACHE_LINE);
    *turns = (skx_turns){.options = *options,
                         .tray_count = count,
                         .lock = PTHREAD_MUTEX_INITIALIZER,
                         .moved = PTHREAD_COND_INITIALIZER,
                         .end = UINT64_MAX};
    turns->trays =
        skx_allocate(ledger, count * (sizeof(skx_tray) + stride), "holding results", error);
    if (!turns->trays)
        return SKX_ERROR_MEMORY;
    /* A hint. Most of a tray is seldom touched, and huge pages would make it resident. */
    if (count * stride >= SKX_MIB(1))
        (void)madvise(turns->trays, count * stride, MADV_NOHUGEPAGE);
    char *items = (char *)(turns->trays + count);
    for (size_t i = 0; i < count; i++)
        turns->trays[i] = (skx_tray){.items = items + i * stride,
                                     .capacity = options->tray_bytes / options->item_bytes,
                                     .turns = turns};
    return SKX_OK;
}

void skx_turns_close(skx_turns *turns)
{
    skx_release(turns->trays);
    turns->trays = NULL;
}

/* The next three are called with the lock held. */

static bool await(skx_turns *turns, uint64_t turn, uint64_t task)
{
    while (turns->turn < turn && task < turns->end)
        pthread_cond_wait(&turns->moved, &turns->lock);
    return task < turns->end;
}

static void end_at(skx_turns *turns, uint64_t task, skx_status status, const skx_error *error)
{
    if (status == SKX_OK || task >= turns->end)
        return;
    turns->end = task;
    turns->failure = *error;
    turns->failure.status = status;
    pthread_cond_broadcast(&turns->moved);
}

static void deliver(skx_turns *turns, const skx_tray *tray)
{
    skx_error error;
    pthread_mutex_unlock(&turns->lock);
    skx_status status = turns->options.deliver(turns->options.context, tray, &error);
    pthread_mutex_lock(&turns->lock);
    end_at(turns, tray->task, status, &error);
}

skx_tray *skx_turns_claim(skx_turns *turns, uint64_t task)
{
    skx_tray *tray = NULL;
    pthread_mutex_lock(&turns->lock);
    if (await(turns, skx_excess(task + 1, turns->tray_count), task)) {
        tray = &turns->trays[task % turns->tray_count];
        tray->task = task;
        tray->count = 0;
    }
    pthread_mutex_unlock(&turns->lock);
    return tray;
}

bool skx_tray_empty(skx_tray *tray)
{
    skx_turns *turns = tray->turns;
    pthread_mutex_lock(&turns->lock);
    if (await(turns, tray->task, tray->task))
        deliver(turns, tray);
    pthread_mutex_unlock(&turns->lock);
    tray->count = 0;
    return skx_tray_is_wanted(tray);
}

/* The thread that ends the task in turn also delivers the finished ones behind it. */
void skx_tray_hand_in(skx_tray *tray, skx_status status, const skx_error *error)
{
    skx_turns *turns = tray->turns;
    pthread_mutex_lock(&turns->lock);
    end_at(turns, tray->task + 1, status, error);
    tray->handed_in = true;
    while (tray->handed_in && tray->task == turns->turn && skx_tray_is_wanted(tray)) {
        deliver(turns, tray);
        tray->handed_in = false;
        tray = &turns->trays[++turns->turn % turns->tray_count];
        pthread_cond_broadcast(&turns->moved);
    }
    pthread_mutex_unlock(&turns->lock);
}

skx_status skx_turns_status(skx_turns *turns, skx_error *error)
{
    pthread_mutex_lock(&turns->lock);
    skx_status status = turns->failure.status;
    if (status != SKX_OK)
        *error = turns->failure;
    pthread_mutex_unlock(&turns->lock);
    return status;
}
