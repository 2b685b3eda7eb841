/* Holds the text, the arrays, range minima, LCE, ranks and exports against brute force. */
#include "index/query/minima.h"
#include "tests/support/simulate.h"
#include "tests/support/surveys.h"

#include <stdlib.h>

enum { TRIALS = 1000 };

/* A start and an end, at any scale. */
static skx_interval random_range(size_t size, uint64_t *seed)
{
    uint64_t count = random_below(seed, size + 1) >> random_below(seed, 10);
    return (skx_interval){random_below(seed, size - count + 1), count};
}

static void letters_come_back_as_written(void **state)
{
    (void)state;
    char letters[MODEL_MAX_LENGTH];
    uint64_t seed = 1;
    skx_error error;
    FOR_EACH_MODEL (model) {
        for (size_t trial = 0; trial < 100; trial++) {
            skx_interval range =
                trial ? random_range(model->length, &seed) : (skx_interval){0, model->length};
            assert_ok(skx_extract(model->index, range.first, range.count, letters, &error), &error);
            assert_memory_equal(letters, model->letters + range.first, range.count);
        }
        assert_int_equal(skx_extract(model->index, 1, model->length, letters, &error),
                         SKX_ERROR_ARGUMENT);
        assert_int_equal(skx_extract(model->index, UINT64_MAX, 2, letters, &error),
                         SKX_ERROR_ARGUMENT);
    }
}

static void any_range_of_the_arrays_can_be_read(void **state)
{
    (void)state;
    uint64_t values[MODEL_MAX_LENGTH], seed = 2;
    skx_error error;
    FOR_EACH_MODEL (model) {
        const skx_index *index = model->index;
        for (size_t trial = 0; trial < 50; trial++) {
            skx_interval range = random_range(model->suffixes, &seed);
            assert_ok(skx_read_suffix_array(index, range.first, range.count, values, &error),
                      &error);
            assert_memory_equal(values, model->suffix_array + range.first, 8 * range.count);
            assert_ok(skx_read_lcp(index, range.first, range.count, values, &error), &error);
            assert_memory_equal(values, model->lcp + range.first, 8 * range.count);
        }
        for (size_t rank = 0; rank < model->suffixes; rank++)
            assert_int_equal(skx_index_lcp(index, rank), model->lcp[rank]);
        assert_int_equal(skx_read_lcp(index, model->suffixes, 1, values, &error),
                         SKX_ERROR_ARGUMENT);
        assert_int_equal(skx_read_suffix_array(index, UINT64_MAX, 2, values, &error),
                         SKX_ERROR_ARGUMENT);
    }
}

static void minima_and_nearest_smaller_values_are_right(void **state)
{
    (void)state;
    uint64_t seed = 3;
    FOR_EACH_MODEL (model)
        for (size_t trial = 0; trial < TRIALS && model->suffixes > 0; trial++) {
            skx_interval range = random_range(model->suffixes - 1, &seed);
            uint64_t first = range.first + 1, end = first + range.count, least = UINT64_MAX;
            uint64_t depth = model->lcp[range.first + random_below(&seed, range.count + 1)] +
                             random_below(&seed, 2);
            uint64_t first_below = end, last_below = first - 1;
            for (uint64_t rank = first; rank < end; rank++) {
                least = skx_min(least, model->lcp[rank]);
                if (model->lcp[rank] < depth) {
                    first_below = skx_min(first_below, rank);
                    last_below = rank;
                }
            }
            assert_int_equal(skx_lcp_minimum(model->index, first, end), least);
            assert_int_equal(skx_lcp_first_below(model->index, first, end, depth), first_below);
            assert_int_equal(skx_lcp_last_below(model->index, first - 1, end - 1, depth),
                             last_below);
        }
}

static size_t true_lce_backward(const index_model *model, size_t a, size_t b)
{
    size_t length = 0;
    while (length <= skx_min(a, b) && model->suffix_length[a - length] > length &&
           model->suffix_length[b - length] > length &&
           model->symbols[a - length] == model->symbols[b - length])
        length++;
    return length;
}

/* Half the pairs are near in suffix order, and so extend far. */
static void extensions_are_right(void **state)
{
    (void)state;
    uint64_t a[TRIALS], b[TRIALS], lengths[TRIALS], expected[TRIALS], seed = 4;
    FOR_EACH_MODEL (model) {
        for (size_t i = 0; i < TRIALS; i++) {
            a[i] = random_below(&seed, model->length);
            b[i] = random_below(&seed, model->length);
            if (i % 2 && model->suffixes > 0) {
                skx_interval ranks = random_range(model->suffixes - 1, &seed);
                a[i] = model->suffix_array[ranks.first];
                b[i] =
                    model->suffix_array[ranks.first + (i % 4 == 1 ? ranks.count : ranks.count % 3)];
            }
        }
        for (size_t i = 0; i < TRIALS; i++) {
            expected[i] = model_lce(model, a[i], b[i]);
            assert_int_equal(skx_lce_backward(model->index, a[i], b[i]),
                             true_lce_backward(model, a[i], b[i]));
        }
        skx_index index = *model->index;
        for (index.isa = SKX_ISA_PORTABLE; index.isa <= skx_cpu_isa(); index.isa++) {
            skx_lce_batch(&index, a, b, TRIALS, lengths);
            for (size_t i = 0; i < TRIALS; i++) {
                assert_int_equal(lengths[i], expected[i]);
                assert_int_equal(skx_lce(&index, b[i], a[i]), expected[i]);
            }
        }
        assert_int_equal(skx_lce(model->index, 0, model->length), 0);
        assert_int_equal(skx_lce(model->index, SKX_NONE, SKX_NONE), 0);
        assert_int_equal(skx_lce_backward(model->index, model->length, 0), 0);
    }
}

static void every_position_has_its_rank(void **state)
{
    (void)state;
    FOR_EACH_MODEL (model) {
        for (size_t rank = 0; rank < model->suffixes; rank++)
            assert_int_equal(skx_rank(model->index, model->suffix_array[rank]), rank);
        for (size_t position = 0; position <= model->length; position++)
            if (position == model->length || model->suffix_length[position] == 0)
                assert_int_equal(skx_rank(model->index, position), SKX_NONE);
    }
}

static gathered exported(const skx_index *index, skx_export_options options)
{
    gathered bytes = {0};
    skx_error error;
    options.size = sizeof options;
    assert_ok(
        skx_export(index, &options, test_resources_of(3, SKX_MIB(8)), gather_bytes, &bytes, &error),
        &error);
    return bytes;
}

static void check_export(const skx_index *index, skx_export_options options, const uint64_t *values,
                         size_t count)
{
    size_t width = options.width ? options.width : index->header.entry_width;
    gathered bytes = exported(index, options);
    assert_int_equal(bytes.count, count * width);
    for (size_t i = 0; i < count; i++)
        if (memcmp((char *)bytes.items + i * width, &values[i], width) != 0)
            fail_msg("value %zu of array %d is wrong", i, (int)options.array);
    free(bytes.items);
}

static void invert(const uint64_t *positions, size_t suffixes, uint64_t *ranks, size_t length)
{
    memset(ranks, 0xFF, length * sizeof *ranks);
    for (size_t rank = 0; rank < suffixes; rank++)
        ranks[positions[rank]] = rank;
}

static void check_transform(const index_model *model)
{
    char expected[2 * MODEL_MAX_LENGTH];
    size_t count = 0;
    for (size_t position = 0; position < model->length; position++)
        if (model->suffix_length[position] == 1)
            expected[count++] = model->symbols[position];
    for (size_t rank = 0; rank < model->suffixes; rank++) {
        size_t position = model->suffix_array[rank];
        bool starts_run = position == 0 || model->suffix_length[position - 1] <= 1;
        expected[count++] = (char)(starts_run ? '#' : model->symbols[position - 1]);
    }
    gathered bytes =
        exported(model->index, (skx_export_options){.array = SKX_EXPORT_BWT, .end_mark = "#"});
    assert_int_equal(bytes.count, count);
    assert_memory_equal(bytes.items, expected, count);
    free(bytes.items);
}

static void arrays_are_exported_in_every_width(void **state)
{
    (void)state;
    static const unsigned widths[] = {0, 4, 5, 8};
    uint64_t ranks[MODEL_MAX_LENGTH];
    FOR_EACH_MODEL (model) {
        invert(model->suffix_array, model->suffixes, ranks, model->length);
        for (size_t i = 0; i < SKX_COUNT_OF(widths); i++) {
            skx_export_options options = {.width = widths[i]};
            check_export(model->index, options, model->suffix_array, model->suffixes);
            options.array = SKX_EXPORT_LCP;
            check_export(model->index, options, model->lcp, model->suffixes);
            options.array = SKX_EXPORT_ISA;
            check_export(model->index, options, ranks, model->length);
        }
        check_transform(model);
    }
}

static bool refuse_bytes(void *context, const void *bytes, size_t count)
{
    (void)bytes, (void)count;
    ++*(int *)context;
    return false;
}

static void exports_of_many_blocks_keep_their_order_in_little_memory(void **state)
{
    (void)state;
    enum { LENGTH = 1200000 };
    static char genome[LENGTH + 1];
    static uint64_t values[LENGTH], ranks[LENGTH];
    simulate(SIMULATE_GENOME, 1, genome, LENGTH);
    memset(genome + 1000, 'N', 50);
    skx_index *index = index_of_files(SKX_ALPHABET_DNA, (const char *[]){"g", genome, NULL});
    size_t suffixes = index->header.suffixes;
    skx_export_options options = {.size = sizeof options, .width = 8};
    skx_error error;
    assert_ok(skx_read_suffix_array(index, 0, suffixes, values, &error), &error);
    check_export(index, options, values, suffixes);
    invert(values, suffixes, ranks, LENGTH);
    options.array = SKX_EXPORT_ISA;
    check_export(index, options, ranks, LENGTH); /* does not fit */
    options.width = 5;
    check_export(index, options, ranks, LENGTH);
    for (options.array = SKX_EXPORT_SA; options.array <= SKX_EXPORT_BWT; options.array++) {
        int calls = 0;
        assert_int_equal(skx_export(index, &options, test_resources_of(3, SKX_MIB(8)), refuse_bytes,
                                    &calls, &error),
                         SKX_ERROR_CANCELLED);
        assert_int_equal(calls, 1);
    }
    assert_int_equal(skx_export(index, &options, NULL, NULL, NULL, &error), SKX_ERROR_ARGUMENT);
    options = (skx_export_options){.size = sizeof options, .width = 3};
    assert_int_equal(skx_export(index, &options, NULL, NULL, NULL, &error), SKX_ERROR_ARGUMENT);
    skx_close(index);
}

static void textbook_examples_hold(void **state)
{
    (void)state;
    skx_index *index =
        index_of_files(SKX_ALPHABET_TEXT, (const char *[]){"t", "yabbadabbado", NULL});
    assert_int_equal(skx_lce(index, 1, 6), 5);
    skx_close(index);

    index = index_of_files(SKX_ALPHABET_TEXT, (const char *[]){"t", "alf_eats_alfalfa", NULL});
    gathered bytes = exported(index, (skx_export_options){.array = SKX_EXPORT_BWT});
    assert_int_equal(bytes.count, 17);
    assert_memory_equal(bytes.items, "asff$f_e_lllaaata", 17);
    free(bytes.items);
    skx_close(index);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(letters_come_back_as_written),
        cmocka_unit_test(any_range_of_the_arrays_can_be_read),
        cmocka_unit_test(minima_and_nearest_smaller_values_are_right),
        cmocka_unit_test(extensions_are_right),
        cmocka_unit_test(every_position_has_its_rank),
        cmocka_unit_test(arrays_are_exported_in_every_width),
        cmocka_unit_test(exports_of_many_blocks_keep_their_order_in_little_memory),
        cmocka_unit_test(textbook_examples_hold),
    };
    return cmocka_run_group_tests(tests, NULL, model_free_all);
}
