/* The external sorter and the permuter, on more records than their budget holds. */
#include "io/permuter.h"
#include "io/sorter.h"
#include "tests/support/testing.h"

#include <stdlib.h>
#include <unistd.h>

enum { RECORDS = 1500000, BUDGET = 16 << 20, SORT_MEMORY = 2 << 20 };

/* Record i is keys[i] and i. */
typedef struct {
    skx_crew crew;
    skx_error error;
    uint64_t keys[RECORDS];
    uint64_t results[RECORDS];
    skx_permuter permuter;
} fixture;

static fixture *open_fixture(void **state, skx_io io)
{
    fixture *self = *state;
    skx_crew_options options = {
        .threads = 3, .memory = BUDGET, .io = io, .temp_dir = test_folder(), .always_spill = true};
    assert_ok(skx_crew_open(&self->crew, &options, &self->error), &self->error);
    self->crew.scratch.single_lots = io == SKX_IO_PREAD ? 5 : self->crew.scratch.single_lots;
    memset(self->results, 0xAA, sizeof self->results);
    return self;
}

static skx_status produce(void *context, skx_worker *worker, uint64_t from, uint64_t to,
                          skx_feed *feed)
{
    (void)worker;
    const fixture *self = context;
    skx_status status = SKX_OK;
    for (uint64_t i = from; i < to && status == SKX_OK; i++)
        status = skx_feed_add(feed, (const uint64_t[]){self->keys[i], i}, 1);
    return status;
}

static skx_status keep_numbers(void *context, skx_worker *worker, const skx_sorted *sorted)
{
    (void)worker;
    fixture *self = context;
    for (uint64_t i = 0; i < sorted->part.count; i++) {
        uint64_t row[2];
        skx_sorted_read(sorted, i, 1, row);
        self->results[sorted->part.first + i] = row[0] == self->keys[row[1]] ? row[1] : SKX_NONE;
    }
    return SKX_OK;
}

static void assert_sorts(fixture *self)
{
    skx_sort_job job = {.source = {RECORDS, RECORDS, produce, self},
                        .layout = skx_layout_for(2, (const uint64_t[]){UINT64_MAX, RECORDS}, 1),
                        .key_fields = 2,
                        .memory = SORT_MEMORY,
                        .consume = keep_numbers,
                        .context = self};
    /* With the ledger cut down to the job's share, any more would be refused. */
    uint64_t used = self->crew.ledger.used;
    self->crew.ledger.limit = used + SORT_MEMORY + SORT_MEMORY / 8;
    assert_ok(skx_sort(&self->crew, &job), &self->error);
    for (size_t i = 0; i < RECORDS; i++) {
        uint64_t a = self->results[i - (i > 0)];
        uint64_t b = self->results[i];
        assert_true(b < RECORDS);
        assert_true(i == 0 || self->keys[a] < self->keys[b] ||
                    (self->keys[a] == self->keys[b] && a < b));
    }
    assert_true(self->crew.ledger.used <= used + SKX_KIB(16));
}

static void sorts_random_keys(void **state)
{
    fixture *self = open_fixture(state, SKX_IO_AUTO);
    for (uint64_t i = 0, seed = 1; i < RECORDS; i++)
        self->keys[i] = random_next(&seed);
    assert_sorts(self);
    assert_true(self->crew.scratch.bytes_written > (uint64_t)4 * SORT_MEMORY);
}

/* The sample is drawn from stretches of the source, and so misjudges keys that come in order. */
static void sorts_keys_that_mislead_the_sample(void **state)
{
    fixture *self = open_fixture(state, SKX_IO_PREAD);
    for (uint64_t i = 0; i < RECORDS; i++)
        self->keys[i] = i % 3 ? RECORDS - i : 7;
    assert_sorts(self);
}

static skx_status keep_values(void *context, skx_worker *worker, uint64_t first, uint64_t *values,
                              size_t count)
{
    (void)worker;
    memcpy(((fixture *)context)->results + first, values, count * sizeof *values);
    return SKX_OK;
}

static uint64_t scrambled(uint64_t i)
{
    return i * 1000003 % RECORDS;
}

/* Leaves every fifth index unset. */
static void fill_permuter(fixture *self)
{
    assert_ok(skx_permuter_open(&self->permuter, &self->crew, RECORDS, RECORDS, SKX_KIB(100),
                                SKX_KIB(500)),
              &self->error);
    for (uint64_t i = 0; i < RECORDS; i++)
        assert_ok(skx_permuter_add(&self->permuter, &self->crew.workers[i / 1000 % 3],
                                   &(skx_placement){scrambled(i), i}, i % 5 > 0),
                  &self->error);
}

static void permutes_in_several_passes(void **state)
{
    fixture *self = open_fixture(state, SKX_IO_AUTO);
    fill_permuter(self);
    assert_ok(skx_permuter_drain(&self->permuter, keep_values, self), &self->error);
    for (uint64_t i = 0; i < RECORDS; i++)
        assert_int_equal(self->results[scrambled(i)], i % 5 ? i : SKX_UNSET);
}

static void a_damaged_temporary_file_is_noticed(void **state)
{
    fixture *self = open_fixture(state, SKX_IO_AUTO);
    fill_permuter(self);
    assert_ok(skx_crew_wait(&self->crew), &self->error);
    void *page = skx_crew_allocate(&self->crew, SKX_PAGE, "zeros");
    assert_int_equal(pwrite(self->crew.scratch.file.descriptor, page, SKX_PAGE, SKX_PAGE),
                     SKX_PAGE);
    skx_release(page);
    assert_int_equal(skx_permuter_drain(&self->permuter, keep_values, self), SKX_ERROR_DAMAGED);
    assert_non_null(strstr(self->error.message, test_folder()));
}

/* Three writers take turns, each on every third stretch. */
static void a_tape_takes_little_memory_and_reads_from_anywhere(void **state)
{
    enum { STRETCH = RECORDS / 6 };
    fixture *self = open_fixture(state, SKX_IO_AUTO);
    self->crew.block_bytes = 1024;
    uint64_t used = self->crew.ledger.used;
    skx_tape tape;
    assert_ok(skx_tape_open(&tape, &self->crew, skx_layout_of_values(RECORDS)), &self->error);
    for (uint64_t step = 0; step < RECORDS; step++) {
        uint64_t i = step / 3 / STRETCH * 3 * STRETCH + step % 3 * STRETCH + step / 3 % STRETCH;
        assert_ok(skx_tape_write(&tape, &self->crew.workers[step % 3], i, &i, 1), &self->error);
    }
    assert_ok(skx_tape_seal(&tape), &self->error);
    assert_int_equal(tape.length, RECORDS);
    assert_true(self->crew.ledger.used - used <
                (uint64_t)RECORDS * 3 / 1024 * sizeof(skx_block_ref));
    for (uint64_t round = 0, seed = 5; round < 100; round++) {
        uint64_t from = random_below(&seed, RECORDS);
        uint64_t count = random_below(&seed, (RECORDS - from) >> round % 20 | 1);
        skx_fetcher reader;
        assert_ok(skx_tape_seek(&tape, self->crew.workers, from, from + count, &reader),
                  &self->error);
        assert_ok(skx_tape_read(&reader, self->results, count), &self->error);
        skx_fetcher_close(&reader);
        for (uint64_t i = 0; i < count; i++)
            assert_int_equal(self->results[i], from + i);
    }
    skx_tape_close(&tape);
}

static int set_up(void **state)
{
    *state = calloc(1, sizeof(fixture));
    return *state ? 0 : -1;
}

static int tear_down(void **state)
{
    fixture *self = *state;
    skx_permuter_close(&self->permuter);
    skx_crew_close(&self->crew);
    free(self);
    return 0;
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(sorts_random_keys, set_up, tear_down),
        cmocka_unit_test_setup_teardown(sorts_keys_that_mislead_the_sample, set_up, tear_down),
        cmocka_unit_test_setup_teardown(permutes_in_several_passes, set_up, tear_down),
        cmocka_unit_test_setup_teardown(a_tape_takes_little_memory_and_reads_from_anywhere, set_up,
                                        tear_down),
        cmocka_unit_test_setup_teardown(a_damaged_temporary_file_is_noticed, set_up, tear_down),
    };
    return cmocka_run_group_tests_name("sorter", tests, NULL, NULL);
}
