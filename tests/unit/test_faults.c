/* Fails the calls of a small build that spills, one in each run, with every kind of fault on every
 * route, and in a build that resumes. A run must end in the right index, or in a clear error with
 * the old index intact. Then the same build, run again, must give the right index and leave nothing
 * else.
 *
 * A sample of each kind of call is failed. `make faults` fails them all. */
#include "tests/support/building.h"
#include "tests/support/faults.h"
#include "tests/support/simulate.h"

#include <errno.h>
#include <glob.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

enum { LENGTH = 3000, CHECKPOINT_GAP = 7 };

#define TRANSFERS (CALL(READ) | CALL(WRITE) | CALL(READ_TEMPORARY) | CALL(WRITE_TEMPORARY))
#define NEED_ROOM                                                                                  \
    (CALL(CREATE) | CALL(WRITE) | CALL(WRITE_TEMPORARY) | CALL(RESERVE) | CALL(TRUNCATE) |         \
     CALL(SYNC) | CALL(CLOSE) | CALL(RENAME) | CALL(MKDIR))
#define ALLOCATIONS (CALL(ALLOCATE) | CALL(MAP))
#define FILE_CALLS (((1U << CALL_KINDS) - 1) & ~ALLOCATIONS)

typedef struct {
    uint8_t *bytes;
    size_t size;
} file_content;

static test_path input, disk, output, temp_dir;
static file_content old_index, right_index;

typedef struct {
    skx_route route;
    unsigned threads;
    bool resumes;
    fault_plan fault;
} build_trial;

typedef struct {
    skx_status status;
    skx_error error;
    char warning[sizeof(skx_error)];
    skx_build_report report;
    fault_tally tally;
} build_outcome;

/* ---- One build ---- */

static void note_warning(void *outcome, const char *message)
{
    char *warning = ((build_outcome *)outcome)->warning;
    (void)snprintf(warning, sizeof(skx_error), "%s", message);
}

static void run_build(const build_trial *trial, fault_plan fault, build_outcome *outcome)
{
    const skx_tuning tuning = {
        .crew = {.always_spill = true, .block_bytes = 2048, .part_records = LENGTH / 3},
        .period = 64,
        .segment_bytes = SKX_PAGE,
        .checkpoint_gap = CHECKPOINT_GAP,
        .checkpoints_overlap = trial->threads > 1};
    const skx_build_options options = {.size = sizeof options,
                                       .output = output.text,
                                       .inputs = (const char *const[]){input.text},
                                       .input_count = 1,
                                       .temp_dir = temp_dir.text,
                                       .memory = trial->threads * SKX_MIB(16),
                                       .threads = trial->threads,
                                       .route = trial->route,
                                       .io = SKX_IO_PREAD,
                                       .warn = note_warning,
                                       .context = outcome};
    *outcome = (build_outcome){.report.size = sizeof outcome->report};
    faults_begin(disk.text, fault);
    outcome->status = skx_build_tuned(&options, &tuning, &outcome->report, &outcome->error);
    outcome->tally = faults_end();
}

static void lay_out_disk(const build_trial *trial)
{
    test_remove(disk.text);
    assert_true(mkdir(disk.text, 0700) == 0 && mkdir(temp_dir.text, 0700) == 0);
    test_write_file("disk/genome.skx", old_index.bytes, old_index.size);
    if (!trial->resumes)
        return;
    build_outcome broken;
    run_build(trial, (fault_plan){FAULT_ERRNO, CALL_RENAME, .number = 3, .error = EIO}, &broken);
    assert_non_null(strstr(broken.error.message, "to resume"));
}

static bool output_is(file_content expected)
{
    if (access(output.text, F_OK) != 0)
        return false;
    file_content found;
    found.bytes = test_read_file(output.text, &found.size);
    bool same = found.size == expected.size && memcmp(found.bytes, expected.bytes, found.size) == 0;
    free(found.bytes);
    return same;
}

static size_t count_files(const char *pattern)
{
    glob_t found;
    size_t count = glob(test_path_of(pattern).text, 0, NULL, &found) == 0 ? found.gl_pathc : 0;
    globfree(&found);
    return count;
}

static bool has_litter(void)
{
    return count_files("disk/*") != 2 || count_files("disk/*/*") != 0;
}

static bool has_checkpoint(void)
{
    return count_files("disk/*.partial/checkpoint.0") > 0;
}

/* ---- What is promised ---- */

static void demand(bool holds, const char *promise, const build_trial *trial,
                   const build_outcome *outcome)
{
    const fault_plan *fault = &trial->fault;
    if (!holds)
        fail_msg("%s: route %d, %u threads%s, %s number %" PRIu64 ", errno %d, loss %d: '%s' '%s'",
                 promise, trial->route, trial->threads, trial->resumes ? ", resuming" : "",
                 call_name(fault->call), fault->number, fault->error, fault->loss,
                 outcome->status ? outcome->error.message : "", outcome->warning);
}

#define DEMAND(holds, promise) demand(holds, promise, trial, outcome)

static bool names_the_cause(const fault_plan *fault, const build_outcome *outcome)
{
    const char *message = outcome->error.message;
    if (fault->effect == FAULT_FLIP)
        return outcome->status == SKX_ERROR_DAMAGED && strstr(message, disk.text);
    if (fault->error == ENOMEM)
        return outcome->status == SKX_ERROR_MEMORY && strstr(message, "memory");
    return outcome->status == SKX_ERROR_IO && strstr(message, strerror(fault->error)) &&
           strstr(message, disk.text);
}

static bool is_passing(const fault_plan *fault)
{
    return fault->effect == FAULT_SHORT || fault->error == EAGAIN ||
           (fault->error == EINTR && fault->call != CALL_CLOSE);
}

static void judge_faulty_run(const build_trial *trial, const build_outcome *outcome)
{
    const fault_plan *fault = &trial->fault;
    DEMAND(outcome->tally.open_files == 0, "every file is closed");
    if (fault->effect == FAULT_POWER) {
        bool was_promised = outcome->status == SKX_OK;
        DEMAND(output_is(right_index) || (!was_promised && output_is(old_index)),
               "a whole index survives, and the new one if the build had succeeded");
    } else if (outcome->status == SKX_OK) {
        DEMAND(output_is(right_index), "success means the right index");
        DEMAND(!is_passing(fault) || !has_litter(), "success leaves nothing else");
    } else {
        bool is_published = strstr(outcome->error.message, "genome.skx: is whole");
        DEMAND(!is_passing(fault), "a passing fault is overcome");
        DEMAND(names_the_cause(fault, outcome), "the error names the place and the cause");
        DEMAND(output_is(is_published ? right_index : old_index), "a failure spares the old index");
        /* Without the lock, a build may not look into the folder. */
        bool has_lock = fault->call != CALL_MKDIR && !strstr(outcome->error.message, "cannot lock");
        DEMAND((has_lock && has_checkpoint()) == !!strstr(outcome->error.message, "to resume"),
               "the error says whether there is work to resume");
    }
}

/* Returns whether it resumed. */
static bool run_again(const build_trial *trial)
{
    const fault_plan *fault = &trial->fault;
    /* Damage is noticed and said. No other fault may cost a checkpoint. */
    bool may_be_damaged = fault->effect == FAULT_FLIP || (fault->call == CALL_SYNC && fault->error);
    bool should_resume = has_checkpoint() && output_is(old_index) && !may_be_damaged;
    build_outcome again, *outcome = &again;
    run_build(trial, (fault_plan){0}, outcome);
    DEMAND(again.status == SKX_OK && output_is(right_index), "the next run gives the right index");
    DEMAND(!has_litter(), "the next run leaves nothing else");
    bool resumed = again.report.resumed_seconds > 0;
    DEMAND(!should_resume || (resumed && !again.warning[0]), "the next run resumes");
    return resumed;
}

/* ---- Every call in turn ---- */

typedef struct {
    uint64_t runs, failed, resumed;
} sweep_tally;

static void try_fault(const build_trial *trial, sweep_tally *sum)
{
    build_outcome outcome;
    lay_out_disk(trial);
    run_build(trial, trial->fault, &outcome);
    judge_faulty_run(trial, &outcome);
    sum->runs += outcome.tally.struck;
    sum->failed += outcome.status != SKX_OK;
    if (outcome.status != SKX_OK || has_litter())
        sum->resumed += run_again(trial);
}

/* Just before an fsync or a rename, the most is at stake: there every kind of loss is tried. */
static void try_losses(build_trial trial, uint64_t *seed, sweep_tally *sum)
{
    bool tries_all = trial.fault.call == CALL_SYNC || trial.fault.call == CALL_RENAME;
    uint64_t chosen = random_below(seed, LOSS_KINDS);
    for (trial.fault.loss = 0; trial.fault.loss < LOSS_KINDS; trial.fault.loss++)
        if (tries_all || trial.fault.loss == chosen)
            try_fault(&trial, sum);
}

static const uint64_t *calls_of_a_clean_run(const build_trial *trial)
{
    static build_outcome known[SKX_ROUTE_DC3 + 1][2][2];
    build_outcome *clean = &known[trial->route][trial->threads > 1][trial->resumes];
    if (clean->report.size == 0) {
        lay_out_disk(trial);
        run_build(trial, (fault_plan){0}, clean);
    }
    assert_ok(clean->status, &clean->error);
    assert_true(clean->report.temp_bytes_written > 0);
    assert_true(trial->resumes || clean->tally.calls[CALL_RENAME] > 3);
    assert_int_equal(clean->report.resumed_seconds > 0, trial->resumes);
    return clean->tally.calls;
}

static void sweep_route(build_trial trial, unsigned calls, uint64_t samples, sweep_tally *sum)
{
    const uint64_t *counts = calls_of_a_clean_run(&trial);
    uint64_t seed = sum->runs + (uint64_t)trial.fault.error;
    for (call_kind call = 0; call < CALL_KINDS; call++) {
        uint64_t count = calls >> call & 1 ? counts[call] : 0;
        uint64_t tries = getenv("SKEWDEX_EVERY_FAULT") ? count : skx_min(count, samples);
        trial.fault.call = call;
        for (uint64_t i = 0; i < tries; i++) { /* one from each stretch */
            uint64_t first = i * count / tries, end = (i + 1) * count / tries;
            trial.fault.number = first + random_below(&seed, end - first);
            if (trial.fault.effect == FAULT_POWER)
                try_losses(trial, &seed, sum);
            else
                try_fault(&trial, sum);
        }
    }
}

/* On one thread the calls come in the same order each time. On several, checkpoints also become
 * durable in the background, as they do outside tests. */
static sweep_tally sweep(fault_plan fault, unsigned calls, uint64_t samples)
{
    sweep_tally sum = {0};
    for (skx_route route = SKX_ROUTE_RESIDENT; route <= SKX_ROUTE_DC3; route++)
        sweep_route((build_trial){route, 1, false, fault}, calls, samples, &sum);
    sweep_route((build_trial){SKX_ROUTE_RESIDENT, 3, false, fault}, calls, samples, &sum);
    sweep_route((build_trial){SKX_ROUTE_RESIDENT, 1, true, fault}, calls, samples, &sum);
    print_message("%" PRIu64 " faults, %" PRIu64 " failures, %" PRIu64 " resumed\n", sum.runs,
                  sum.failed, sum.resumed);
    assert_true(sum.runs > 0);
    return sum;
}

static void a_full_disk_is_resumed_from(void **state)
{
    (void)state;
    fault_plan full = {FAULT_ERRNO, .error = ENOSPC, .lasts = NEED_ROOM & ~CALL(CLOSE)};
    assert_true(sweep(full, NEED_ROOM, 1).resumed > 0);
}

static void so_is_a_quota_that_strikes_once(void **state)
{
    (void)state;
    assert_true(sweep((fault_plan){FAULT_ERRNO, .error = EDQUOT}, NEED_ROOM, 1).resumed > 0);
}

static void an_io_error_is_never_passed_over(void **state)
{
    (void)state;
    assert_true(sweep((fault_plan){FAULT_ERRNO, .error = EIO}, FILE_CALLS, 1).failed > 0);
}

static void interrupted_and_short_calls_are_made_again(void **state)
{
    (void)state;
    sweep((fault_plan){FAULT_ERRNO, .error = EINTR}, FILE_CALLS, 1);
    sweep((fault_plan){FAULT_ERRNO, .error = EAGAIN}, TRANSFERS, 1);
    sweep((fault_plan){.effect = FAULT_SHORT}, TRANSFERS, 1);
}

static void any_allocation_may_fail(void **state)
{
    (void)state;
    assert_true(sweep((fault_plan){FAULT_ERRNO, .error = ENOMEM}, ALLOCATIONS, 2).failed > 0);
}

static void a_flipped_bit_in_a_temporary_file_is_noticed(void **state)
{
    (void)state;
    unsigned calls = CALL(READ_TEMPORARY) | CALL(WRITE_TEMPORARY);
    assert_true(sweep((fault_plan){.effect = FAULT_FLIP}, calls, 4).failed > 0);
}

static void the_power_may_fail_before_any_change(void **state)
{
    (void)state;
    unsigned changes = (NEED_ROOM & ~CALL(CLOSE)) | CALL(UNLINK) | CALL(RMDIR);
    assert_true(sweep((fault_plan){.effect = FAULT_POWER}, changes, 1).resumed > 0);
}

static void or_just_after_success(void **state)
{
    (void)state;
    sweep_tally sum = {0};
    for (loss_kind loss = 0; loss < LOSS_KINDS; loss++)
        try_fault(
            &(build_trial){
                SKX_ROUTE_RESIDENT, 1, false, {FAULT_POWER, .number = UINT64_MAX, .loss = loss}},
            &sum);
    assert_int_equal(sum.failed, 0);
}

/* ---- The input ---- */

static file_content index_of(const char *fasta)
{
    input = test_write_file("genome.fa", fasta, strlen(fasta));
    file_content index;
    test_build build = {0};
    index.bytes = test_read_file(test_build_run(&build, "plain.skx", &input).text, &index.size);
    return index;
}

/* Two records, with a gap, lower case, and a repeat that gives DC3 some levels. */
static int make_input(void **state)
{
    (void)state;
    static char fasta[LENGTH + 1];
    (void)simulate(SIMULATE_RANDOM, 1, fasta, LENGTH);
    memcpy(fasta + 1500, fasta + 100, 1100);
    static const char start[] = {'>', 'a', '\n'}, middle[] = {'N', 'a', '\n', '>', 'b', '\n'};
    memcpy(fasta, start, sizeof start);
    memcpy(fasta + 1300, middle, sizeof middle);
    old_index = index_of(">old\nGATTACA\n");
    right_index = index_of(fasta);
    disk = test_path_of("disk");
    output = test_path_of("disk/genome.skx");
    temp_dir = test_path_of("disk/scratch");
    return 0;
}

static int free_indexes(void **state)
{
    (void)state;
    free(old_index.bytes);
    free(right_index.bytes);
    return 0;
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_full_disk_is_resumed_from),
        cmocka_unit_test(so_is_a_quota_that_strikes_once),
        cmocka_unit_test(an_io_error_is_never_passed_over),
        cmocka_unit_test(interrupted_and_short_calls_are_made_again),
        cmocka_unit_test(any_allocation_may_fail),
        cmocka_unit_test(a_flipped_bit_in_a_temporary_file_is_noticed),
        cmocka_unit_test(the_power_may_fail_before_any_change),
        cmocka_unit_test(or_just_after_success),
    };
    if (argc > 1)
        cmocka_set_test_filter(argv[1]);
    return cmocka_run_group_tests(tests, make_input, free_indexes);
}
