/* Long queries and checks tell how far they are, and stop when they are told to. */
#include "index/index.h"
#include "tests/support/simulate.h"
#include "tests/support/surveys.h"

#include <stdio.h>

enum { LENGTH = 600000, READ = 20000, READS = 40 };

static skx_index *genomes;
static test_path reads;

typedef struct {
    unsigned calls, cancel_at, faults;
    skx_progress last;
} watcher;

static bool watch(void *context, const skx_progress *progress)
{
    watcher *self = context;
    self->faults += progress->fraction < self->last.fraction || progress->fraction > 1 ||
                    progress->done > progress->total;
    self->last = *progress;
    return ++self->calls != self->cancel_at;
}

static bool drop_matches(void *context, const skx_match *matches, size_t count)
{
    (void)context, (void)matches, (void)count;
    return true;
}

static bool drop_lengths(void *context, skx_string name, uint64_t first, const uint64_t *lengths,
                         size_t count)
{
    (void)context, (void)name, (void)first, (void)lengths, (void)count;
    return true;
}

static bool drop_hits(void *context, const skx_hit *hits, size_t count)
{
    (void)context, (void)hits, (void)count;
    return true;
}

static bool drop_bytes(void *context, const void *bytes, size_t count)
{
    (void)context, (void)bytes, (void)count;
    return true;
}

typedef enum { MEMS, STATISTICS, LCS_QUERY, LCS_WITHIN, VERIFY, EXPORT, INVERSE, CALLS } call;

/* The memory is so little that the reads come in several batches. */
static skx_status run(call which, watcher *self)
{
    skx_resources resources = *test_resources_of(2, SKX_MIB(4));
    resources.progress = watch;
    resources.context = self;
    skx_query_options query = {.size = sizeof query, .path = reads.text};
    skx_mem_options mems = {.size = sizeof mems, .min_length = 100};
    skx_verify_options checks = {
        .size = sizeof checks, .full = true, .threads = 2, .progress = watch, .context = self};
    skx_export_options array = {.size = sizeof array,
                                .array = which == INVERSE ? SKX_EXPORT_ISA : SKX_EXPORT_BWT};
    uint64_t length = 0;
    skx_error error;
    switch (which) {
    case MEMS:
        return skx_mems(genomes, &query, &mems, &resources, drop_matches, NULL, &error);
    case STATISTICS:
        return skx_matching_statistics(genomes, &query, &resources, drop_lengths, NULL, &error);
    case LCS_QUERY:
        return skx_lcs_query(genomes, &query, &resources, drop_matches, NULL, &error);
    case LCS_WITHIN:
        return skx_lcs_within(genomes, NULL, &resources, &length, drop_hits, NULL, &error);
    case VERIFY:
        return skx_verify(genomes->path, &checks, &error);
    default:
        return skx_export(genomes, &array, &resources, drop_bytes, NULL, &error);
    }
}

static void progress_rises_to_its_end(void **state)
{
    (void)state;
    for (call which = 0; which < CALLS; which++) {
        watcher self = {0};
        assert_int_equal(run(which, &self), SKX_OK);
        assert_int_equal(self.faults, 0);
        assert_true(self.calls > 1);
        if (which < EXPORT)
            assert_true(self.last.fraction > 0.99);
        else
            assert_int_equal(self.last.done, self.last.total);
    }
}

static void a_callback_can_cancel_and_is_not_called_again(void **state)
{
    (void)state;
    for (call which = 0; which < CALLS; which++) {
        watcher self = {.cancel_at = 2};
        assert_int_equal(run(which, &self), SKX_ERROR_CANCELLED);
        assert_int_equal(self.calls, 2);
    }
}

static int set_up(void **state)
{
    (void)state;
    static char letters[LENGTH + 1], file[READS * (READ + 16)];
    simulate(SIMULATE_RANDOM, 1, letters, LENGTH);
    size_t size = 0;
    for (size_t i = 0; i < READS; i++)
        size += (size_t)snprintf(file + size, sizeof file - size, ">%zu\n%.*s\n", i, READ,
                                 letters + 1000 * i);
    reads = test_write_file("reads.fa", file, size);
    genomes = index_of_files(SKX_ALPHABET_DNA,
                             (const char *[]){"a", letters, "b", letters + LENGTH - READ, NULL});
    return 0;
}

static int tear_down(void **state)
{
    (void)state;
    skx_close(genomes);
    return 0;
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(progress_rises_to_its_end),
        cmocka_unit_test(a_callback_can_cancel_and_is_not_called_again)};
    return cmocka_run_group_tests(tests, set_up, tear_down);
}
