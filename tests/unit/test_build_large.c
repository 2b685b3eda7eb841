/* Texts large enough for the builder's own choices: the hard ones, and a simulated genome. */
#include "tests/support/building.h"
#include "tests/support/simulate.h"

#include <stdlib.h>

static test_text simulated(simulate_kind kind, size_t length)
{
    char *letters = test_malloc(length);
    char *bytes = test_malloc(2 * length);
    size_t record = simulate(kind, 1, letters, length);
    size_t used = 0;
    for (size_t i = 0; i < length; i++) {
        bytes[used++] = letters[i];
        if ((i + 1) % record == 0 || i + 1 == length)
            bytes[used++] = '\n';
    }
    test_free(letters);
    return (test_text){SKX_ALPHABET_DNA, bytes, used};
}

static void hard_texts_agree_with_libdivsufsort(void **state)
{
    (void)state;
    enum { LENGTH = 300000 };
    for (simulate_kind kind = 0; kind < SIMULATE_KINDS; kind++) {
        test_text text = simulated(kind, LENGTH);
        test_path input = test_text_file("hard.fa", text);
        test_path first = test_build_run(&(test_build){0}, "first.skx", &input);
        assert_index_of(first.text, text, REFERENCE_DIVSUFSORT);
        uint64_t seed = kind;
        for (skx_route route = SKX_ROUTE_RESIDENT; route <= SKX_ROUTE_DC3; route++) {
            test_build build = {.options.route = route, .tuning = test_tight_tuning(&seed, LENGTH)};
            test_path other = test_build_run(&build, "other.skx", &input);
            assert_same_files(&first, &other);
        }
        test_free(text.bytes);
    }
}

/* Strips plain FASTA, in place, to its records. */
static test_text records_of(const char *path)
{
    size_t length = 0;
    test_text text = {SKX_ALPHABET_DNA, (char *)test_read_file(path, &length), 0};
    bool in_header = false;
    for (size_t i = 0; i < length; i++) {
        char byte = text.bytes[i];
        if (byte == '>' && !in_header && i > 0)
            text.bytes[text.length++] = '\n';
        in_header = byte == '>' || (in_header && byte != '\n');
        if (!in_header && byte != '\n')
            text.bytes[text.length++] = byte;
    }
    text.bytes[text.length++] = '\n';
    return text;
}

/* SKEWDEX_TEST_GENOME names a plain FASTA file. */
static void a_real_genome_agrees_with_libdivsufsort(void **state)
{
    (void)state;
    const char *path = getenv("SKEWDEX_TEST_GENOME");
    if (!path) {
        skip();
        return;
    }
    test_text text = records_of(path);
    test_path input = test_text_file("real.fa", text);
    test_path index = test_build_run(&(test_build){0}, "real.skx", &input);
    assert_index_of(index.text, text, REFERENCE_DIVSUFSORT);
    free(text.bytes);
}

static void nothing_but_the_input_shapes_the_file(void **state)
{
    (void)state;
    static const char *const instruction_sets[] = {"portable", "avx2", "avx512"};
    static const unsigned threads[] = {1, 2, 7};
    static const unsigned mebibytes[] = {16, 24, 200};
    test_text text = simulated(SIMULATE_GENOME, 1200000);
    test_path input = test_text_file("genome.fa", text);
    test_path first = test_build_run(&(test_build){0}, "first.skx", &input);
    assert_index_of(first.text, text, REFERENCE_DIVSUFSORT);
    for (unsigned i = 0; i < 9; i++) {
        test_build build = {.options = {.route = SKX_ROUTE_RESIDENT + i / 3,
                                        .threads = threads[i % 3],
                                        .memory = SKX_MIB(mebibytes[i % 3]),
                                        .io = i % 2 ? SKX_IO_PREAD : SKX_IO_AUTO}};
        assert_int_equal(setenv("SKEWDEX_ISA", instruction_sets[(i + i / 3) % 3], true), 0);
        test_path other = test_build_run(&build, "other.skx", &input);
        assert_int_equal(build.report.route, build.options.route);
        assert_int_equal(build.report.threads, build.options.threads);
        assert_same_files(&first, &other);
    }
    assert_int_equal(unsetenv("SKEWDEX_ISA"), 0);
    test_free(text.bytes);
}

static void dc3_streams_levels_many_times_its_budget(void **state)
{
    (void)state;
    test_text text = simulated(SIMULATE_GENOME, 6000000);
    test_path input = test_text_file("genome.fa", text);
    test_build build = {.options = {.route = SKX_ROUTE_DC3, .memory = SKX_MIB(16)}};
    test_path path = test_build_run(&build, "dc3.skx", &input);
    assert_index_of(path.text, text, REFERENCE_DIVSUFSORT);
    const skx_build_report *report = &build.report;
    assert_true(report->levels[0].bytes_on_disk > 2 * build.options.memory);
    assert_true(report->temp_bytes_written < report->temp_bytes_uncompressed);
    assert_true(report->level_count > 5);
    for (unsigned i = 1; i < report->level_count; i++) {
        const skx_level_report *above = &report->levels[i - 1];
        assert_int_equal(report->levels[i].length, above->length * 2 / 3 - above->discarded);
    }
    assert_true(report->levels[4].discarded > 0);
    test_free(text.bytes);
}

/* Buckets that fit and buckets that do not then alternate, and each gap between them holds pages.
 */
static void many_overfull_buckets_stay_within_the_budget(void **state)
{
    (void)state;
    test_text text = simulated(SIMULATE_GENOME, 3000000);
    test_path input = test_text_file("genome.fa", text);
    test_path first = test_build_run(&(test_build){0}, "first.skx", &input);
    test_build build = {.options = {.memory = SKX_MIB(16), .threads = 1},
                        .tuning.crew.part_records = 6000};
    test_path other = test_build_run(&build, "other.skx", &input);
    assert_same_files(&first, &other);
    test_free(text.bytes);
}

static void count_warning(void *context, const char *message)
{
    *(int *)context += strstr(message, "of 64 threads") != NULL;
}

static void a_small_budget_gets_fewer_threads(void **state)
{
    (void)state;
    test_text text = simulated(SIMULATE_GENOME, 300000);
    test_path input = test_text_file("genome.fa", text);
    int warnings = 0;
    test_build build = {.options = {.threads = 64, .warn = count_warning, .context = &warnings}};
    test_path path = test_build_run(&build, "many.skx", &input);
    assert_index_of(path.text, text, REFERENCE_DIVSUFSORT);
    assert_in_range(build.report.threads, 2, 63);
    assert_int_equal(warnings, 1);
    test_free(text.bytes);
}

/* The planner needs the counts alone, so it can be asked about genomes of any size. */
static skx_plan plan_for(uint64_t bases, unsigned threads, uint64_t memory)
{
    skx_error error;
    skx_plan plan;
    skx_crew crew;
    assert_ok(skx_plan_threads(&plan, &(skx_build_options){.threads = threads, .memory = memory},
                               &SKX_ALONE, &error),
              &error);
    skx_crew_options options = {plan.threads, plan.ledger_limit, .temp_dir = test_folder()};
    assert_ok(skx_crew_open(&crew, &options, &error), &error);
    skx_header header = {.symbol_bits = 2, .length = bases, .suffixes = bases, .runs = 1000};
    skx_header_choose_shape(&header);
    assert_ok(skx_plan_route(&plan, SKX_ROUTE_AUTO, &header, &crew), &error);
    skx_crew_close(&crew);
    return plan;
}

static void plans_for_a_human_genome(void **state)
{
    (void)state;
    const uint64_t bases = 3100000000;
    skx_plan plan = plan_for(bases, 64, SKX_MIB(4096));
    assert_int_equal(plan.route, SKX_ROUTE_RESIDENT);
    assert_int_equal(plan.threads, 64);
    plan = plan_for(bases, 64, SKX_MIB(2048));
    assert_int_equal(plan.route, SKX_ROUTE_RESIDENT);
    assert_in_range(plan.threads, 16, 63);
    assert_int_equal(plan_for(bases, 2, SKX_MIB(2048)).period, 1024);
    assert_int_equal(plan_for(bases, 2, SKX_MIB(64)).route, SKX_ROUTE_STREAMING);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(hard_texts_agree_with_libdivsufsort),
        cmocka_unit_test(a_real_genome_agrees_with_libdivsufsort),
        cmocka_unit_test(nothing_but_the_input_shapes_the_file),
        cmocka_unit_test(dc3_streams_levels_many_times_its_budget),
        cmocka_unit_test(many_overfull_buckets_stay_within_the_budget),
        cmocka_unit_test(a_small_budget_gets_fewer_threads),
        cmocka_unit_test(plans_for_a_human_genome),
    };
    cmocka_set_test_filter(getenv("SKEWDEX_TEST_GENOME") ? "a_real_genome*" : NULL);
    return cmocka_run_group_tests_name("building large texts", tests, NULL, NULL);
}
