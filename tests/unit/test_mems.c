/* Maximal exact matches and matching statistics, against a table of all pairs of starts. */
#include "io/bits.h"
#include "tests/support/surveys.h"

#include <stdlib.h>

enum { LONGEST_QUERY = 1400 };

typedef struct {
    uint64_t start; /* along its strand */
    uint64_t position, length, occurrences;
    bool reverse;
} true_match;

typedef struct {
    const index_model *model;
    size_t length;
    char strands[2][LONGEST_QUERY];
    uint64_t longest[2][LONGEST_QUERY];
    gathered matches; /* in the order of skx_mems */
} query_truth;

static void add_item(gathered *all, const void *item, size_t bytes)
{
    if ((all->count & (all->count - 1)) == 0) {
        void *items = realloc(all->items, (2 * all->count + 1) * bytes);
        assert_non_null(items);
        all->items = items;
    }
    memcpy((char *)all->items + all->count++ * bytes, item, bytes);
}

static bool gather_matches(void *context, const skx_match *matches, size_t count)
{
    for (size_t i = 0; i < count; i++)
        add_item(context, &matches[i], sizeof *matches);
    return true;
}

/* Row i of the table holds how far start i of the strand matches each position. */
static uint16_t *table_of(const query_truth *truth, bool reverse)
{
    const index_model *model = truth->model;
    size_t width = model->length + 1;
    uint16_t *table = calloc((truth->length + 1) * width, sizeof *table);
    assert_non_null(table);
    for (size_t i = truth->length; i-- > 0;) {
        int symbol = model_symbol(model->alphabet, truth->strands[reverse][i]);
        for (size_t p = 0; p < model->length; p++)
            if (symbol == (uint8_t)model->symbols[p])
                table[i * width + p] =
                    (uint16_t)skx_min(table[(i + 1) * width + p + 1] + 1U, model->suffix_length[p]);
    }
    return table;
}

static void find_truth(query_truth *truth, bool reverse, uint64_t min_length)
{
    const index_model *model = truth->model;
    size_t width = model->length + 1;
    uint16_t *table = table_of(truth, reverse);
    for (size_t i = 0; i < truth->length; i++) {
        const uint16_t *row = table + i * width;
        uint32_t at_least[LONGEST_QUERY + 1] = {0};
        uint64_t longest = 0;
        for (size_t p = 0; p < model->length; p++) {
            if (row[p] >= min_length)
                at_least[row[p]]++;
            longest = skx_max(longest, row[p]);
        }
        truth->longest[reverse][i] = longest;
        for (uint64_t length = longest; length > min_length; length--)
            at_least[length - 1] += at_least[length];
        for (size_t rank = 0; longest >= min_length && rank < model->suffixes; rank++) {
            uint64_t p = model->suffix_array[rank];
            if (row[p] >= min_length && !(i > 0 && p > 0 && (row - width)[p - 1] > 1))
                add_item(&truth->matches, &(true_match){i, p, row[p], at_least[row[p]], reverse},
                         sizeof(true_match));
        }
    }
    free(table);
}

static bool is_searched(const query_truth *truth, skx_strands strands, bool reverse)
{
    return reverse ? strands != SKX_STRAND_FORWARD && truth->model->alphabet == SKX_ALPHABET_DNA
                   : strands != SKX_STRAND_REVERSE;
}

static bool is_unique_in_query(const query_truth *truth, const true_match *match)
{
    size_t count = 0;
    for (size_t i = 0; i + match->length <= truth->length && count < 2; i++) {
        size_t same = 0;
        while (same < match->length &&
               model_symbol(truth->model->alphabet, truth->strands[match->reverse][i + same]) ==
                   (uint8_t)truth->model->symbols[match->position + same])
            same++;
        count += same == match->length;
    }
    return count == 1;
}

static int by_strand_and_position(const void *left, const void *right)
{
    const true_match *a = left, *b = right;
    if (a->reverse != b->reverse)
        return a->reverse - b->reverse;
    return (a->position > b->position) - (a->position < b->position);
}

static void assert_same_match(const query_truth *truth, const skx_match *got,
                              const true_match *match)
{
    uint64_t record = truth->model->record_of[match->position];
    assert_same_hit(got->hit, (skx_hit){match->position, record,
                                        match->position - truth->model->record_starts[record],
                                        match->reverse});
    assert_int_equal(got->length, match->length);
    assert_int_equal(got->query_length, truth->length);
    assert_int_equal(got->query_offset,
                     match->reverse ? truth->length - match->start - match->length : match->start);
}

/* Returns the number of matches. */
static size_t check_mems(const query_truth *truth, const skx_query_options *query,
                         skx_mem_options options)
{
    gathered expected = {0}, got = {0};
    uint64_t dropped = 1, too_frequent = 0;
    for (size_t i = 0; i < truth->matches.count; i++) {
        const true_match *match = (true_match *)truth->matches.items + i;
        if (match->length < options.min_length ||
            !is_searched(truth, query->strands, match->reverse) ||
            (options.unique && match->occurrences > 1) ||
            (options.unique == SKX_UNIQUE_BOTH && !is_unique_in_query(truth, match)))
            continue;
        if (options.max_occurrences && match->occurrences > options.max_occurrences)
            too_frequent++;
        else
            add_item(&expected, match, sizeof *match);
    }
    if (options.unique == SKX_UNIQUE_BOTH && expected.count > 0)
        qsort(expected.items, expected.count, sizeof(true_match), by_strand_and_position);
    skx_error error;
    options.size = sizeof options;
    options.dropped = &dropped;
    assert_ok(skx_mems(truth->model->index, query, &options, test_resources_of(2, SKX_MIB(1)),
                       gather_matches, &got, &error),
              &error);
    assert_int_equal(got.count, expected.count);
    assert_int_equal(dropped, too_frequent);
    for (size_t i = 0; i < skx_min(got.count, expected.count); i++)
        assert_same_match(truth, (skx_match *)got.items + i, (true_match *)expected.items + i);
    free(expected.items);
    free(got.items);
    return got.count;
}

static bool gather_lengths(void *context, skx_string name, uint64_t first, const uint64_t *lengths,
                           size_t count)
{
    assert_int_equal(name.length, 0);
    assert_int_equal(first, ((gathered *)context)->count);
    for (size_t i = 0; i < count; i++)
        add_item(context, &lengths[i], sizeof *lengths);
    return true;
}

static void check_statistics(const query_truth *truth, const skx_query_options *query)
{
    gathered got = {0};
    skx_error error;
    assert_ok(skx_matching_statistics(truth->model->index, query, test_resources_of(2, SKX_MIB(1)),
                                      gather_lengths, &got, &error),
              &error);
    assert_int_equal(got.count, truth->length);
    for (size_t i = 0; i < got.count; i++) {
        uint64_t expected = is_searched(truth, query->strands, false) ? truth->longest[0][i] : 0;
        for (size_t n = 1; is_searched(truth, query->strands, true) && i + n <= truth->length; n++)
            if (truth->longest[1][truth->length - i - n] >= n)
                expected = skx_max(expected, n);
        assert_int_equal(((uint64_t *)got.items)[i], expected);
    }
    free(got.items);
}

static size_t check_query(query_truth *truth, uint64_t *seed, uint64_t shortest)
{
    model_reverse_complement(truth->strands[0], truth->length, truth->strands[1]);
    find_truth(truth, false, shortest);
    if (truth->model->alphabet == SKX_ALPHABET_DNA)
        find_truth(truth, true, shortest);
    size_t count = 0;
    for (uint64_t length = shortest; length < 8 * shortest + 200; length = 3 * length + 1) {
        skx_query_options query = {
            .size = sizeof query,
            .sequence = {truth->strands[0], truth->length},
            .strands = length == shortest ? SKX_STRAND_BOTH : (skx_strands)random_below(seed, 3)};
        uint64_t most = 1 + random_below(seed, 1U << random_below(seed, 9));
        count += check_mems(truth, &query, (skx_mem_options){.min_length = length});
        check_mems(truth, &query, (skx_mem_options){.min_length = length, .max_occurrences = most});
        for (skx_uniqueness kind = SKX_UNIQUE_REFERENCE; kind <= SKX_UNIQUE_BOTH; kind++)
            check_mems(truth, &query, (skx_mem_options){.min_length = length, .unique = kind});
        check_statistics(truth, &query);
    }
    free(truth->matches.items);
    return count;
}

static void pieces_of_the_text_match_as_brute_force_says(void **state)
{
    (void)state;
    uint64_t seed = 1, count = 0;
    FOR_EACH_MODEL (model) {
        for (unsigned round = 0; round < 3; round++) {
            query_truth truth = {.model = model, .length = random_below(&seed, 20U << 2 * round)};
            model_sample(model, &seed, truth.strands[0], truth.length);
            count += check_query(&truth, &seed, 1 + random_below(&seed, 1 + 7 * round));
        }
    }
    assert_true(count > 100000);
}

/* Beyond 1024 symbols, extensions go through an anchor. */
static void long_matches_do_too(void **state)
{
    (void)state;
    uint64_t seed = 2, count = 0;
    FOR_EACH_MODEL (model) {
        if (model->length < LONGEST_QUERY)
            continue;
        query_truth truth = {.model = model, .length = LONGEST_QUERY};
        memcpy(truth.strands[0],
               model->letters + random_below(&seed, model->length - LONGEST_QUERY + 1),
               LONGEST_QUERY);
        truth.strands[0][random_below(&seed, 100)] = 'C';
        truth.strands[0][LONGEST_QUERY - 1 - random_below(&seed, 100)] = 'G';
        count += check_query(&truth, &seed, 30 + random_below(&seed, 100));
    }
    assert_true(count > 10000);
}

static bool refuse_matches(void *context, const skx_match *matches, size_t count)
{
    (void)matches;
    (void)count;
    ++*(int *)context;
    return false;
}

static void a_sink_can_cancel_and_a_wrong_option_is_refused(void **state)
{
    (void)state;
    static char letters[50000];
    memset(letters, 'A', sizeof letters - 1);
    skx_index *index = index_of_files(SKX_ALPHABET_TEXT, (const char *[]){"a", letters, NULL});
    skx_query_options query = {.size = sizeof query, .sequence = {letters, sizeof letters - 1}};
    const skx_resources *resources = test_resources_of(3, SKX_MIB(3));
    skx_error error;
    int calls = 0;
    assert_int_equal(skx_mems(index, &query, NULL, resources, refuse_matches, &calls, &error),
                     SKX_ERROR_CANCELLED);
    skx_mem_options wrong = {.size = sizeof wrong, .unique = (skx_uniqueness)3};
    assert_int_equal(skx_mems(index, &query, &wrong, resources, refuse_matches, &calls, &error),
                     SKX_ERROR_ARGUMENT);
    assert_int_equal(calls, 1);
    skx_close(index);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(pieces_of_the_text_match_as_brute_force_says),
        cmocka_unit_test(long_matches_do_too),
        cmocka_unit_test(a_sink_can_cancel_and_a_wrong_option_is_refused)};
    return cmocka_run_group_tests(tests, NULL, model_free_all);
}
