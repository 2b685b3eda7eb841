/* Breaks small builds off again and again, and holds what they finish against an unbroken one. */
#include "io/system.h"
#include "tests/support/building.h"
#include "tests/support/simulate.h"

#include <dirent.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

enum { LENGTH = 3000 };

static const skx_route routes[] = {SKX_ROUTE_RESIDENT, SKX_ROUTE_STREAMING, SKX_ROUTE_DC3};

typedef struct {
    test_path input, output, expected;
    skx_build_options options;
    skx_tuning tuning;
    skx_build_report report;
    skx_error error;
    uint64_t jobs, jobs_left; /* until the build is cancelled */
    double fraction;
    unsigned warnings;
    char warning[sizeof(skx_error)];
} trial;

static bool count_job(void *context, const skx_progress *progress)
{
    trial *self = context;
    assert_true(progress->fraction >= self->fraction && progress->fraction < 1.000001);
    self->fraction = progress->fraction;
    if (strcmp(progress->stage, "pack") == 0 || strcmp(progress->stage, "resume") == 0)
        return true;
    self->jobs++;
    return self->jobs_left-- > 0;
}

static void note_warning(void *context, const char *message)
{
    trial *self = context;
    self->warnings++;
    (void)snprintf(self->warning, sizeof self->warning, "%s", message);
}

static test_path write_text(simulate_kind kind, uint64_t seed)
{
    static char letters[LENGTH + 1];
    simulate(kind, seed, letters, LENGTH);
    memcpy(letters + LENGTH / 2, letters + LENGTH / 8, LENGTH / 4); /* long LCPs on every route */
    letters[LENGTH / 3] = 'N';
    letters[LENGTH] = '\n';
    return test_text_file("input", (test_text){SKX_ALPHABET_DNA, letters, LENGTH + 1});
}

static void begin(trial *self, skx_route route, simulate_kind kind, uint64_t seed)
{
    *self = (trial){.input = write_text(kind, seed), .output = test_path_of("resumed.skx")};
    self->expected = test_build_run(&(test_build){0}, "expected.skx", &self->input);
    self->options = (skx_build_options){.size = sizeof self->options,
                                        .output = self->output.text,
                                        .input_count = 1,
                                        .memory = SKX_MIB(64),
                                        .threads = 1,
                                        .route = route,
                                        .progress = count_job,
                                        .warn = note_warning,
                                        .context = self};
    self->tuning = test_tight_tuning(&seed, LENGTH);
    self->tuning.period = 16;
    self->tuning.checkpoint_gap = 40;
    (void)unlink(self->output.text);
}

static skx_status run(trial *self, uint64_t jobs)
{
    skx_build_options options = self->options;
    options.inputs = (const char *const[]){self->input.text};
    self->jobs = 0;
    self->jobs_left = jobs;
    self->fraction = 0;
    self->report.size = sizeof self->report;
    return skx_build_tuned(&options, &self->tuning, &self->report, &self->error);
}

static void assert_finished(trial *self)
{
    assert_same_files(&self->expected, &self->output);
    assert_int_not_equal(access(test_path_of("resumed.skx.partial").text, F_OK), 0);
    assert_int_equal(unlink(self->output.text), 0);
}

static uint64_t jobs_of_a_whole_build(trial *self)
{
    assert_ok(run(self, UINT64_MAX), &self->error);
    assert_finished(self);
    return self->jobs;
}

static void stop_after(trial *self, uint64_t jobs)
{
    assert_int_equal(run(self, jobs), SKX_ERROR_CANCELLED);
    assert_non_null(strstr(self->error.message, "resumed.skx.partial"));
    assert_int_not_equal(access(self->output.text, F_OK), 0);
}

/* Each run has other threads, memory and part sizes. One that gets nowhere is given longer. */
static void break_off_until_done(skx_route route, simulate_kind kind, uint64_t seed)
{
    trial self;
    begin(&self, route, kind, seed);
    uint64_t whole = jobs_of_a_whole_build(&self);
    unsigned runs = 0;
    for (skx_status status = SKX_ERROR_CANCELLED; status != SKX_OK; runs++) {
        skx_tuning other = test_tight_tuning(&seed, LENGTH);
        self.tuning.crew.part_records = other.crew.part_records;
        self.tuning.crew.always_spill = random_below(&seed, 2);
        self.tuning.checkpoint_gap = 10 + (unsigned)random_below(&seed, 100);
        self.options.threads = 1 + (unsigned)random_below(&seed, 3);
        self.options.memory = SKX_MIB(200 + random_below(&seed, 100));
        status = run(&self, random_below(&seed, whole / 12 + 8 * (uint64_t)runs));
        if (status != SKX_ERROR_CANCELLED)
            assert_ok(status, &self.error);
    }
    if (self.warnings > 0)
        fail_msg("%s", self.warning);
    assert_true(runs == 1 || self.report.resumed_seconds > 0);
    assert_finished(&self);
}

/* SKEWDEX_TEST_ROUNDS asks for a longer search. */
static void a_build_broken_off_anywhere_gives_the_same_index(void **state)
{
    (void)state;
    const char *asked = getenv("SKEWDEX_TEST_ROUNDS");
    for (uint64_t round = 0; round < (asked ? strtoull(asked, NULL, 10) : 12); round++)
        break_off_until_done(routes[round % 3], (simulate_kind)(round / 3 * 2 % SIMULATE_KINDS),
                             round);
}

static void work_that_was_done_is_not_done_again(void **state)
{
    (void)state;
    for (size_t i = 0; i < SKX_COUNT_OF(routes); i++) {
        trial self;
        begin(&self, routes[i], SIMULATE_RANDOM, i);
        self.tuning.checkpoint_gap = 5;
        uint64_t whole = jobs_of_a_whole_build(&self);
        stop_after(&self, whole * 3 / 4);
        assert_ok(run(&self, UINT64_MAX), &self.error);
        assert_in_range(self.jobs, 1, whole / 2);
        assert_int_equal(self.warnings, 0);
        assert_finished(&self);
    }
}

static test_path file_in_workspace(const char *prefix)
{
    test_path path = {{0}};
    DIR *folder = opendir(test_path_of("resumed.skx.partial").text);
    assert_non_null(folder);
    for (const struct dirent *entry; folder && (entry = readdir(folder));)
        if (strncmp(entry->d_name, prefix, strlen(prefix)) == 0)
            (void)snprintf(path.text, sizeof path.text, "%s/resumed.skx.partial/%.64s",
                           test_folder(), entry->d_name);
    assert_true(folder && closedir(folder) == 0 && path.text[0]);
    return path;
}

typedef enum { REMOVE, CUT_SHORT, FLIP_BITS, HARMS } harm;

static void do_harm(const test_path *path, harm how)
{
    size_t length = 0;
    uint8_t *bytes = test_read_file(path->text, &length);
    for (size_t at = 0; at < length; at += 61)
        bytes[at] ^= how == FLIP_BITS;
    FILE *file = fopen(path->text, "w");
    length = how == CUT_SHORT ? SKX_PAGE : length;
    assert_true(file && fwrite(bytes, 1, length, file) == length && fclose(file) == 0);
    assert_true(how != REMOVE || unlink(path->text) == 0);
    free(bytes);
}

static void assert_starts_again(trial *self, const char *reason)
{
    assert_ok(run(self, UINT64_MAX), &self->error);
    assert_int_equal(self->warnings, 1);
    if (!strstr(self->warning, "cannot resume") || !strstr(self->warning, reason))
        fail_msg("%s", self->warning);
    assert_true(self->report.resumed_seconds == 0);
    assert_finished(self);
    self->warnings = 0;
}

static void damage_is_said_and_the_work_done_again(void **state)
{
    (void)state;
    static const char *const files[] = {"skewdex-", "index", "checkpoint"};
    static const char *const reasons[HARMS] = {"is missing", "cut short", "damaged"};
    trial self;
    begin(&self, SKX_ROUTE_STREAMING, SIMULATE_RANDOM, 1);
    uint64_t whole = jobs_of_a_whole_build(&self);
    for (size_t file = 0; file < SKX_COUNT_OF(files); file++)
        for (harm how = file == 2 ? CUT_SHORT : REMOVE; how < HARMS; how++) {
            stop_after(&self, whole / 2);
            test_path path = file_in_workspace(files[file]);
            do_harm(&path, how);
            assert_starts_again(&self, reasons[how]);
        }
}

static void changes_are_said_and_the_work_done_again(void **state)
{
    (void)state;
    trial self;
    begin(&self, SKX_ROUTE_DC3, SIMULATE_RANDOM, 2);
    uint64_t half = jobs_of_a_whole_build(&self) / 2;
    write_text(SIMULATE_RANDOM, 3);
    stop_after(&self, half);
    write_text(SIMULATE_RANDOM, 2);
    assert_starts_again(&self, "input or the options have changed");

    self.options.skip_masked = true;
    stop_after(&self, half);
    self.options.skip_masked = false;
    assert_starts_again(&self, "input or the options have changed");

    stop_after(&self, half);
    self.options.route = SKX_ROUTE_RESIDENT;
    assert_starts_again(&self, "another route");

    self.options.route = SKX_ROUTE_DC3;
    stop_after(&self, half);
    self.options.memory = SKX_MIB(20);
    assert_starts_again(&self, "more memory");
}

static void a_mistaken_run_loses_nothing(void **state)
{
    (void)state;
    trial self;
    begin(&self, SKX_ROUTE_DC3, SIMULATE_RANDOM, 4);
    stop_after(&self, jobs_of_a_whole_build(&self) / 2);
    test_path input = self.input;
    self.input = test_write_file("malformed.fa", ">a\nAC?T\n", 8);
    assert_int_equal(run(&self, UINT64_MAX), SKX_ERROR_INPUT);
    self.input = input;
    self.options.temp_dir = "no such folder";
    assert_int_equal(run(&self, UINT64_MAX), SKX_ERROR_IO);
    self.options.temp_dir = NULL;
    self.options.dry_run = true;
    assert_ok(run(&self, UINT64_MAX), &self.error);
    self.options.dry_run = false;
    assert_ok(run(&self, UINT64_MAX), &self.error);
    assert_true(self.report.resumed_seconds > 0);
    assert_finished(&self);
}

static void a_build_keeps_its_work_on_another_node(void **state)
{
    (void)state;
    trial self;
    begin(&self, SKX_ROUTE_STREAMING, SIMULATE_RANDOM, 6);
    self.options.temp_dir = test_folder();
    self.tuning.checkpoint_gap = 2;
    stop_after(&self, jobs_of_a_whole_build(&self) - 10);
    self.options.temp_dir = NULL;
    self.options.route = SKX_ROUTE_AUTO;
    self.options.threads = 8;
    assert_ok(run(&self, UINT64_MAX), &self.error);
    assert_true(self.report.resumed_seconds > 0);
    assert_int_equal(self.report.route, SKX_ROUTE_STREAMING);
    assert_in_range(self.report.threads, 2, 7);
    assert_finished(&self);
}

static void restart_and_no_checkpoints_ignore_earlier_work(void **state)
{
    (void)state;
    trial self;
    begin(&self, SKX_ROUTE_DC3, SIMULATE_RANDOM, 5);
    uint64_t whole = jobs_of_a_whole_build(&self);
    stop_after(&self, whole / 2);
    self.options.restart = true;
    assert_int_equal(jobs_of_a_whole_build(&self), whole);
    stop_after(&self, whole / 2);
    self.options.no_checkpoints = true;
    assert_int_equal(run(&self, whole / 2), SKX_ERROR_CANCELLED);
    assert_int_not_equal(access(test_path_of("resumed.skx.partial").text, F_OK), 0);
    assert_int_equal(self.warnings, 0);
}

/* No power is lost here, and thousands of real syncs would take a minute. */
static int skip_sync(int descriptor)
{
    (void)descriptor;
    return 0;
}

int main(void)
{
    skx_system.fsync = skip_sync;
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_build_broken_off_anywhere_gives_the_same_index),
        cmocka_unit_test(work_that_was_done_is_not_done_again),
        cmocka_unit_test(damage_is_said_and_the_work_done_again),
        cmocka_unit_test(changes_are_said_and_the_work_done_again),
        cmocka_unit_test(a_mistaken_run_loses_nothing),
        cmocka_unit_test(a_build_keeps_its_work_on_another_node),
        cmocka_unit_test(restart_and_no_checkpoints_ignore_earlier_work),
    };
    return cmocka_run_group_tests_name("resuming", tests, NULL, NULL);
}
