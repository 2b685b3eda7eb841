/* Results in the tasks' order, from threads that finish in any order. */
#include "io/error.h"
#include "io/turns.h"
#include "tests/support/testing.h"

#include <sched.h>

enum { TASKS = 300, TRAY_ITEMS = 4 };

typedef struct {
    uint64_t failing_task, refused_task; /* SKX_NONE for none */
    uint64_t received, disorders;
} race;

/* Some tasks give nothing, and some overfill their tray. The items count up from task to task. */
static uint64_t items_before(uint64_t task)
{
    uint64_t items = 0;
    while (task-- > 0)
        items += task * 7 % 11;
    return items;
}

static skx_status receive(void *context, const skx_tray *tray, skx_error *error)
{
    race *self = context;
    if (tray->task == self->refused_task)
        return skx_fail(error, SKX_ERROR_CANCELLED, "refused");
    for (size_t i = 0; i < tray->count; i++)
        self->disorders += ((const uint64_t *)tray->items)[i] != self->received++;
    return SKX_OK;
}

static void run_task(const race *self, skx_tray *tray)
{
    for (uint64_t item = items_before(tray->task); item < items_before(tray->task + 1); item++) {
        if (tray->count == tray->capacity && !skx_tray_empty(tray))
            break;
        ((uint64_t *)tray->items)[tray->count++] = item;
    }
    if (tray->task % 3 == 0)
        (void)sched_yield();
    skx_error error;
    skx_error_set(&error, SKX_ERROR_INPUT, "%d", (int)tray->task);
    skx_tray_hand_in(tray, tray->task >= self->failing_task ? SKX_ERROR_INPUT : SKX_OK, &error);
}

static skx_status run_race(race *self, unsigned threads, skx_error *error)
{
    skx_ledger ledger = {.limit = SKX_MIB(1)};
    skx_turn_options options = {threads, sizeof(uint64_t), TRAY_ITEMS * sizeof(uint64_t), receive,
                                self};
    skx_turns turns;
    assert_ok(skx_turns_open(&turns, &options, &ledger, error), error);
    _Atomic uint64_t next = 0;
#pragma omp parallel num_threads(threads)
    for (uint64_t task = next++; task < TASKS; task = next++) {
        skx_tray *tray = skx_turns_claim(&turns, task);
        if (tray)
            run_task(self, tray);
    }
    skx_status status = skx_turns_status(&turns, error);
    skx_turns_close(&turns);
    assert_int_equal(ledger.used, 0);
    assert_int_equal(self->disorders, 0);
    return status;
}

static void everything_arrives_in_order(void **state)
{
    (void)state;
    for (unsigned threads = 1; threads <= 8; threads++) {
        race self = {.failing_task = SKX_NONE, .refused_task = SKX_NONE};
        skx_error error;
        assert_ok(run_race(&self, threads, &error), &error);
        assert_int_equal(self.received, items_before(TASKS));
    }
}

static void the_earliest_failure_counts_and_ends_the_results(void **state)
{
    (void)state;
    for (unsigned threads = 1; threads <= 8; threads++) {
        skx_error error;
        race failing = {.failing_task = 100, .refused_task = 101};
        assert_int_equal(run_race(&failing, threads, &error), SKX_ERROR_INPUT);
        assert_string_equal(error.message, "100");
        assert_int_equal(failing.received, items_before(101));

        race refused = {.failing_task = 100, .refused_task = 99};
        assert_int_equal(run_race(&refused, threads, &error), SKX_ERROR_CANCELLED);
        assert_int_equal(refused.received, items_before(99));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(everything_arrives_in_order),
        cmocka_unit_test(the_earliest_failure_counts_and_ends_the_results)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
