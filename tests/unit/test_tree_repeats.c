/* Repeats and overlaps, against sliding the text along itself and its reverse complement. */
#include "io/bits.h"
#include "tests/support/surveys.h"

#include <stdlib.h>

/* The symbols of one strand. No two letters that match nothing are equal. */
typedef struct {
    int16_t symbols[MODEL_MAX_LENGTH];
    bool joined[MODEL_MAX_LENGTH]; /* to the position before, in one run */
} strand;

static void read_strand(const index_model *model, bool reverse, strand *out)
{
    for (size_t i = 0; i < model->length; i++) {
        size_t at = reverse ? model->length - 1 - i : i;
        uint8_t symbol =
            (uint8_t)(reverse ? model_complement(model->symbols[at]) : model->symbols[at]);
        out->symbols[i] = (int16_t)(model->suffix_length[at] > 0 ? symbol : -1);
        out->joined[i] = i > 0 && model->suffix_length[reverse ? at : at - 1] > 1;
    }
}

/* The maximal matches of `min_length` or more, sorted. */
static triples true_pairs(const index_model *model, bool inverted, size_t min_length)
{
    static strand x, y;
    read_strand(model, false, &x);
    read_strand(model, inverted, &y);
    const size_t n = model->length;
    triples pairs = {0};
    for (size_t shift = inverted ? 1 : n + 1; shift < 2 * n; shift++) {
        const size_t first = skx_excess(n, shift), end = skx_min(n, 2 * n - shift);
        for (size_t a = first; a + min_length <= end;) {
            size_t b = a + shift - n, length = 0;
            if (x.symbols[a + min_length - 1] != y.symbols[b + min_length - 1]) {
                a += min_length;
                continue;
            }
            while (a + length < end && x.symbols[a + length] >= 0 &&
                   x.symbols[a + length] == y.symbols[b + length] &&
                   (length == 0 || (x.joined[a + length] && y.joined[b + length])))
                length++;
            b = inverted ? n - b - length : b;
            if (length >= min_length && a <= b)
                triples_add(&pairs, a, b, length);
            a += skx_max(length, 1);
        }
    }
    triples_sort(&pairs);
    return pairs;
}

static size_t least_length(const index_model *model)
{
    return model->length > 300 ? 12 : 1;
}

/* Counts up to one more than `most`. */
static size_t occurrences(const index_model *model, const char *symbols, size_t length, size_t most)
{
    size_t low = 0, high = model->suffixes, count = 0;
    while (low < high) {
        size_t middle = (low + high) / 2, at = model->suffix_array[middle];
        int order = memcmp(model->symbols + at, symbols, skx_min(length, model->suffix_length[at]));
        if (order < 0 || (order == 0 && model->suffix_length[at] < length))
            low = middle + 1;
        else
            high = middle;
    }
    for (; low < model->suffixes && count <= most; low++, count++) {
        size_t at = model->suffix_array[low];
        if (model->suffix_length[at] < length || memcmp(model->symbols + at, symbols, length) != 0)
            break;
    }
    return count;
}

static bool occurs_twice(const index_model *model, const char *symbols, size_t length,
                         bool both_strands)
{
    static char reversed[MODEL_MAX_LENGTH];
    size_t count = occurrences(model, symbols, length, 1);
    if (both_strands) {
        model_reverse_complement(symbols, length, reversed);
        count += occurrences(model, reversed, length, 1);
    }
    return count > 1;
}

/* No extension by one symbol, on either side, occurs twice. */
static bool is_supermaximal(const index_model *model, size_t start, size_t length,
                            bool both_strands)
{
    const char *repeat = model->symbols + start;
    for (size_t at = 0; at < model->length; at++) {
        if (model->suffix_length[at] <= length)
            continue;
        const char *longer = model->symbols + at;
        if ((memcmp(longer, repeat, length) == 0 || memcmp(longer + 1, repeat, length) == 0) &&
            occurs_twice(model, longer, length + 1, both_strands))
            return false;
    }
    return true;
}

static bool is_too_frequent(const index_model *model, const skx_repeat_options *options,
                            const uint64_t *pair)
{
    const size_t most = options->max_occurrences;
    if (most == 0)
        return false;
    size_t count = occurrences(model, model->symbols + pair[0], pair[2], most);
    if (options->both_strands)
        count += occurrences(model, model->symbols + pair[1], pair[2], most);
    return count > most;
}

static void check_pairs(const index_model *model, const triples *all, skx_repeat_options options)
{
    uint64_t longest = 0;
    for (size_t i = 0; options.longest && i < all->count; i++)
        longest = skx_max(longest, all->rows[i][2]);
    triples found = {0}, expected = {0};
    bool dropped = false, should_drop = false;
    for (size_t i = 0; i < all->count; i++) {
        const uint64_t *pair = all->rows[i];
        if (pair[2] < longest ||
            (options.supermaximal &&
             !(is_supermaximal(model, pair[0], pair[2], options.both_strands) &&
               is_supermaximal(model, pair[1], pair[2], options.both_strands))))
            continue;
        if (is_too_frequent(model, &options, pair))
            should_drop = true;
        else
            triples_add(&expected, pair[0], pair[1], pair[2]);
    }
    options.size = sizeof options;
    options.min_length = least_length(model);
    options.any_dropped = &dropped;
    skx_error error;
    assert_ok(skx_repeats(model->index, &options, test_resources(), gather_pairs, &found, &error),
              &error);
    triples_sort(&found);
    assert_same_triples(&found, &expected);
    assert_int_equal(dropped, should_drop);
}

static void pairs_are_the_maximal_matches(void **state)
{
    (void)state;
    FOR_EACH_MODEL (model) {
        triples all = true_pairs(model, false, least_length(model));
        check_pairs(model, &all, (skx_repeat_options){0});
        check_pairs(model, &all, (skx_repeat_options){.longest = true});
        check_pairs(model, &all, (skx_repeat_options){.max_occurrences = 3});
        if (all.count * model->length < 5000000)
            check_pairs(model, &all, (skx_repeat_options){.supermaximal = true});
        free(all.rows);
    }
}

static void inverted_pairs_are_the_maximal_matches_between_strands(void **state)
{
    (void)state;
    FOR_EACH_MODEL (model) {
        const skx_index *both = model_both_strands(model);
        if (!both)
            continue;
        triples all = true_pairs(model, true, least_length(model));
        check_pairs(model, &all, (skx_repeat_options){.both_strands = both});
        check_pairs(model, &all, (skx_repeat_options){.both_strands = both, .longest = true});
        check_pairs(model, &all, (skx_repeat_options){.both_strands = both, .max_occurrences = 4});
        if (all.count * model->length < 5000000)
            check_pairs(model, &all,
                        (skx_repeat_options){.both_strands = both, .supermaximal = true});
        free(all.rows);
    }
}

static void check_tandem(const index_model *model, const skx_tandem_options *options)
{
    triples all = true_pairs(model, false, (options->min_length + 1) / 2);
    triples found = {0}, expected = {0}, multiples = {0};
    for (size_t i = 0; i < all.count; i++) {
        uint64_t start = all.rows[i][0], period = all.rows[i][1] - start, length = all.rows[i][2];
        if (length >= period && length + period >= options->min_length &&
            model->suffix_length[start] >= length + period &&
            (options->max_period == 0 || period <= options->max_period))
            triples_add(&multiples, start, start + length + period, period);
    }
    triples_sort(&multiples);
    for (size_t i = 0; i < multiples.count; i++)
        if (i == 0 || memcmp(multiples.rows[i], multiples.rows[i - 1], 2 * sizeof(uint64_t)) != 0)
            triples_add(&expected, multiples.rows[i][0], multiples.rows[i][1],
                        multiples.rows[i][2]);
    skx_error error;
    assert_ok(
        skx_tandem_repeats(model->index, options, test_resources(), gather_spans, &found, &error),
        &error);
    assert_same_triples(&found, &expected);
    free(all.rows);
    free(multiples.rows);
}

static void tandem_repeats_are_the_pairs_that_meet(void **state)
{
    (void)state;
    FOR_EACH_MODEL (model) {
        check_tandem(model, &(skx_tandem_options){sizeof(skx_tandem_options),
                                                  model->length > 300 ? 19 : 2, 0});
        if (model->length <= 3000)
            check_tandem(model, &(skx_tandem_options){sizeof(skx_tandem_options), 7, 3});
    }
}

static void check_overlaps(const index_model *model, skx_overlap_options options)
{
    const size_t *starts = model->record_starts, most = options.max_occurrences;
    triples found = {0}, expected = {0};
    bool dropped = false, should_drop = false;
    for (size_t pair = 0; pair < model->records * model->records; pair++) {
        size_t a = pair / model->records, b = pair % model->records, end = starts[a + 1];
        size_t length = a == b ? 0 : skx_min(end - starts[a], starts[b + 1] - starts[b]);
        while (length > 0 && model_lce(model, end - length, starts[b]) < length)
            length--;
        if (length < options.min_length)
            continue;
        if (most && occurrences(model, model->symbols + starts[b], length, most) > most)
            should_drop = true;
        else
            triples_add(&expected, end - length, starts[b], length);
    }
    options.size = sizeof options;
    options.any_dropped = &dropped;
    skx_error error;
    assert_ok(skx_overlaps(model->index, &options, test_resources(), gather_pairs, &found, &error),
              &error);
    triples_sort(&found);
    triples_sort(&expected);
    assert_same_triples(&found, &expected);
    assert_int_equal(dropped, should_drop);
}

static void overlaps_are_the_longest_of_each_pair(void **state)
{
    (void)state;
    FOR_EACH_MODEL (model) {
        check_overlaps(model, (skx_overlap_options){.min_length = model->records > 99 ? 4 : 1});
        check_overlaps(model, (skx_overlap_options){.min_length = 6, .max_occurrences = 30});
    }
}

static void contained_records_are_those_that_occur_twice(void **state)
{
    (void)state;
    FOR_EACH_MODEL (model) {
        triples found = {0};
        skx_error error;
        assert_ok(skx_contained(model->index, test_resources(), gather_pairs, &found, &error),
                  &error);
        size_t next = 0;
        for (size_t record = 0; record < model->records; record++) {
            size_t start = model->record_starts[record];
            size_t length = model->record_starts[record + 1] - start;
            if (length == 0 || model->suffix_length[start] < length ||
                occurrences(model, model->symbols + start, length, 1) < 2)
                continue;
            assert_true(next < found.count);
            const uint64_t *pair = found.rows[next++];
            assert_true(pair[0] == start && pair[2] == length);
            assert_int_not_equal(model->record_of[pair[1]], record);
            assert_int_equal(model_lce(model, start, pair[1]), length);
        }
        assert_int_equal(found.count, next);
        free(found.rows);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(pairs_are_the_maximal_matches),
        cmocka_unit_test(inverted_pairs_are_the_maximal_matches_between_strands),
        cmocka_unit_test(tandem_repeats_are_the_pairs_that_meet),
        cmocka_unit_test(overlaps_are_the_longest_of_each_pair),
        cmocka_unit_test(contained_records_are_those_that_occur_twice)};
    return cmocka_run_group_tests(tests, NULL, model_free_all);
}
