#include "tests/support/building.h"

#include <stdlib.h>

test_path test_build_run(test_build *build, const char *name, const test_path *input)
{
    test_path output = test_path_of(name);
    skx_build_options options = build->options;
    options.size = sizeof options;
    options.output = output.text;
    options.inputs = (const char *const[]){input->text};
    options.input_count = 1;
    options.threads = options.threads ? options.threads : 2;
    options.memory = options.memory ? options.memory : SKX_MIB(64);
    build->report.size = sizeof build->report;
    skx_error error;
    assert_ok(skx_build_tuned(&options, &build->tuning, &build->report, &error), &error);
    return output;
}

skx_tuning test_tight_tuning(uint64_t *seed, size_t length)
{
    skx_tuning tuning = {.segment_bytes = SKX_PAGE};
    tuning.crew.always_spill = random_below(seed, 8) == 0;
    tuning.crew.block_bytes = 256 + random_below(seed, 256) + skx_min(length / 8, 4096);
    tuning.crew.part_records = 4 + length / (2 + random_below(seed, 12));
    tuning.crew.fanout = random_below(seed, 2) ? 0 : 2 + (unsigned)random_below(seed, 12);
    tuning.period = 4U << random_below(seed, 5) * random_below(seed, 3);
    tuning.cell_bits = (unsigned)random_below(seed, 10);
    tuning.position_bits = random_below(seed, 2) ? 0 : 30 + (unsigned)random_below(seed, 11);
    return tuning;
}

void assert_same_files(const test_path *a, const test_path *b)
{
    size_t a_length = 0;
    size_t b_length = 0;
    uint8_t *a_bytes = test_read_file(a->text, &a_length);
    uint8_t *b_bytes = test_read_file(b->text, &b_length);
    assert_int_equal(a_length, b_length);
    for (size_t i = a_length; i-- > 0;) /* from the end: the header differs whatever else does */
        if (a_bytes[i] != b_bytes[i] && i < a_length - SKX_PAGE)
            fail_msg("%s and %s differ at byte %zu", a->text, b->text, i);
    assert_memory_equal(a_bytes, b_bytes, a_length);
    free(a_bytes);
    free(b_bytes);
}
