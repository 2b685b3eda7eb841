/* Hands on the results of numbered tasks in the tasks' order, whichever threads run them.
 *
 * Each task fills a tray. One that ends before its turn leaves the tray behind, and its thread goes
 * on; one that fills its tray waits for its turn. So memory is bounded, whatever a task gives. */
#ifndef SKX_IO_TURNS_H
#define SKX_IO_TURNS_H

#include "io/bits.h"
#include "io/ledger.h"

#include <pthread.h>

enum { SKX_TRAYS_PER_THREAD = 4 }; /* how far a thread may run ahead of a slow task */

typedef struct {
    _Alignas(SKX_CACHE_LINE) void *items;
    size_t count, capacity;
    uint64_t task;
    skx_progress progress; /* for the task to set, if its delivery is to report any */

    struct skx_turns *turns;
    bool handed_in;
} skx_tray;

typedef struct {
    unsigned threads;
    size_t item_bytes, tray_bytes;

    /* Comes from one thread at a time, at least once for each task. */
    skx_status (*deliver)(void *context, const skx_tray *tray, skx_error *error);
    void *context;
} skx_turn_options;

typedef struct skx_turns {
    skx_turn_options options;
    skx_tray *trays; /* a ring: task t has tray t modulo their number */
    size_t tray_count;

    pthread_mutex_t lock; /* guards changes to the rest, and each tray's `handed_in` */
    pthread_cond_t moved;
    uint64_t turn;
    _Atomic uint64_t end; /* the first task that a failure has made pointless */
    skx_error failure;
} skx_turns;

/* The turns must not move afterwards. Close them even after a failure; zeroed ones may be closed.
 */
SKX_CHECK skx_status skx_turns_open(skx_turns *turns, const skx_turn_options *options,
                                    skx_ledger *ledger, skx_error *error);
void skx_turns_close(skx_turns *turns);

/* Waits until the task's tray is free, or returns NULL after a failure. Tasks count from 0, and
 * begin in that order. Each that gets a tray must hand it in. */
skx_tray *skx_turns_claim(skx_turns *turns, uint64_t task);

/* False once nothing more on this tray will be delivered. A long task looks now and then. */
static inline bool skx_tray_is_wanted(const skx_tray *tray)
{
    return tray->task < atomic_load_explicit(&tray->turns->end, memory_order_relaxed);
}

/* Waits for the task's turn, which it then keeps, and empties the tray. Returns whether that is
 * still wanted. */
bool skx_tray_empty(skx_tray *tray);

/* Ends the task. If it failed, its tray is the last to be delivered, and `error` must say why. */
void skx_tray_hand_in(skx_tray *tray, skx_status status, const skx_error *error);

/* The failure so far, of a task or a delivery, that comes first in the tasks' order. */
SKX_CHECK skx_status skx_turns_status(skx_turns *turns, skx_error *error);

#endif
