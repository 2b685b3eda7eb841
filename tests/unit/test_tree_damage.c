/* On an index with a damaged section every pass ends, and its results lie within the text. */
#include "index/index.h"
#include "tests/support/surveys.h"

#include <stdio.h>
#include <stdlib.h>

enum { PATIENCE = 20000 }; /* results: damage can make their number quadratic */

typedef struct {
    uint64_t length, results;
    bool in_range;
} witness;

static bool see_spans(void *context, const skx_span *spans, size_t count)
{
    witness *self = context;
    for (size_t i = 0; i < count; i++)
        self->in_range &= spans[i].start < spans[i].end && spans[i].end <= self->length;
    return (self->results += count) < PATIENCE;
}

static bool see_pairs(void *context, const skx_repeat *pairs, size_t count)
{
    witness *self = context;
    for (size_t i = 0; i < count; i++)
        self->in_range &= skx_max(pairs[i].a, pairs[i].b) + pairs[i].length <= self->length;
    return (self->results += count) < PATIENCE;
}

static bool see_bins(void *context, const skx_kmer_bin *bins, size_t count)
{
    ((witness *)context)->in_range &= count > 0 && bins[0].kmers > 0;
    return true;
}

static void conclude(witness *seen, skx_status status)
{
    assert_int_equal(status, seen->results < PATIENCE ? SKX_OK : SKX_ERROR_CANCELLED);
    assert_true(seen->in_range);
    seen->results = 0;
}

static void run_passes(const skx_index *index)
{
    const skx_resources few = {.size = sizeof few, .threads = 1, .memory = SKX_MIB(8)};
    const skx_kmer_options kmers = {.size = sizeof kmers, .k = 4};
    const skx_repeat_options repeats = {sizeof repeats, .min_length = 5, .max_occurrences = 9};
    const skx_overlap_options overlaps = {.size = sizeof overlaps, .min_length = 1};
    witness seen = {.length = index->header.length, .in_range = true};
    skx_error error;
    conclude(&seen, skx_kmers(index, &kmers, &few, see_spans, &seen, &error));
    conclude(&seen, skx_kmer_histogram(index, &kmers, &few, see_bins, &seen, &error));
    conclude(&seen, skx_repeats(index, &repeats, &few, see_pairs, &seen, &error));
    conclude(&seen, skx_tandem_repeats(index, NULL, &few, see_spans, &seen, &error));
    conclude(&seen, skx_unique(index, NULL, &few, see_spans, &seen, &error));
    conclude(&seen, skx_overlaps(index, &overlaps, &few, see_pairs, &seen, &error));
    conclude(&seen, skx_contained(index, &few, see_pairs, &seen, &error));
    conclude(&seen, skx_palindromes(index, NULL, &few, see_spans, &seen, &error));
    conclude(&seen, skx_lz_factors(index, NULL, &few, see_spans, &seen, &error));
}

static void passes_survive_damaged_sections(void **state)
{
    (void)state;
    static const size_t models[] = {18, 21, 23};
    uint64_t seed = 1;
    for (uint64_t trial = 0; trial < 3 * (SKX_SECTION_CHECKSUMS - 1); trial++) {
        size_t size;
        uint8_t *bytes =
            test_read_file(model_get(models[trial % 3 ? 0 : trial / 3 % 3])->path.text, &size);
        skx_section section = ((const skx_header *)bytes)->sections[trial / 3];
        for (uint64_t i = 0; i < section.length; i++)
            if (trial % 3 != 1 || random_below(&seed, 8) == 0)
                bytes[section.offset + i] = (uint8_t)(trial % 3 == 2 ? 0xFF : random_next(&seed));
        test_path path = test_write_file("damaged.skx", bytes, size);
        free(bytes);
        skx_index *index = NULL;
        skx_error error;
        assert_ok(skx_open(path.text, NULL, &index, &error), &error);
        assert_int_equal(remove(path.text), 0);
        run_passes(index);
        skx_close(index);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(passes_survive_damaged_sections)};
    return cmocka_run_group_tests(tests, NULL, model_free_all);
}
