/* Runs numbered tasks on several threads, and hands their results on in the tasks' order.
 *
 * Each task fills a tray. One that ends before its turn leaves the tray behind, and its thread goes
 * on; one that fills its tray waits for its turn. So memory is bounded, whatever a task gives. */
#ifndef SKX_INDEX_MATCHING_TURNS_H
#define SKX_INDEX_MATCHING_TURNS_H

#include "io/ledger.h"

typedef struct {
    void *items;
    size_t count, capacity;
    uint64_t task;

    struct skx_turns *turns;
    bool finished;
} skx_tray;

typedef struct {
    uint64_t tasks;
    unsigned threads; /* fewer are used if the ledger is short */
    size_t item_bytes, state_bytes;
    void *context;

    /* Comes from all threads at once. `state` is the thread's own, and zero at first. */
    void (*run)(void *context, void *state, skx_tray *tray);

    /* Comes from one thread at a time, at least once for each task. */
    skx_status (*deliver)(void *context, const skx_tray *tray, skx_error *error);
} skx_turn_work;

SKX_CHECK skx_status skx_take_turns(const skx_turn_work *work, skx_ledger *ledger,
                                    skx_error *error);

/* Waits for the task's turn, and empties its tray. Returns false if the work has failed. */
bool skx_tray_empty(skx_tray *tray);

#endif
