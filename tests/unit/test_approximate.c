/* Search with mismatches and with edits, against a full alignment from every position. */
#include "io/bits.h"
#include "tests/support/model.h"

#include <stdlib.h>

enum { PATTERNS = 4, LONGEST = 300, NO_HIT = 1000 };

typedef struct {
    uint64_t differences, deviation, length;
} true_hit;

typedef struct {
    size_t count;
    skx_approximate_hit items[2 * PATTERNS * MODEL_MAX_LENGTH];
} hit_list;

static bool gather_approximate(void *context, const skx_approximate_hit *hits, size_t count)
{
    hit_list *list = context;
    assert_in_range(count, 1, SKX_COUNT_OF(list->items) - list->count);
    memcpy(list->items + list->count, hits, count * sizeof *hits);
    list->count += count;
    return true;
}

static bool differs(const index_model *model, int symbol, size_t position)
{
    return model->suffix_length[position] == 0 || symbol != (uint8_t)model->symbols[position];
}

static size_t room_at(const index_model *model, size_t start)
{
    return model->record_starts[model->record_of[start] + 1] - start;
}

static true_hit by_mismatches(const index_model *model, const int *symbols, size_t length,
                              size_t start)
{
    if (room_at(model, start) < length)
        return (true_hit){.differences = NO_HIT};
    true_hit hit = {.length = length};
    for (size_t i = 0; i < length; i++)
        hit.differences += differs(model, symbols[i], start + i);
    return hit;
}

/* The textbook table, a column at a time, until a whole column is above `most`. */
static true_hit by_edits(const index_model *model, const int *symbols, size_t length, size_t start,
                         uint64_t most)
{
    uint64_t column[LONGEST + 1], least = 0;
    for (size_t i = 0; i <= length; i++)
        column[i] = i;
    true_hit best = {.differences = NO_HIT};
    for (size_t used = 1; used <= room_at(model, start) && least <= most; used++) {
        uint64_t diagonal = column[0];
        column[0] = least = used;
        for (size_t i = 1; i <= length; i++) {
            uint64_t across = diagonal + differs(model, symbols[i - 1], start + used - 1);
            diagonal = column[i];
            column[i] = skx_min(across, skx_min(column[i], column[i - 1]) + 1);
            least = skx_min(least, column[i]);
        }
        true_hit hit = {column[length], skx_max(used, length) - skx_min(used, length), used};
        if (hit.differences < best.differences ||
            (hit.differences == best.differences && hit.deviation < best.deviation))
            best = hit;
    }
    return best;
}

static bool has_better_neighbour(const index_model *model, const true_hit *hits, size_t start)
{
    const true_hit *hit = &hits[start];
    for (size_t other = skx_excess(start, hit->differences);
         other <= start + hit->differences && other < model->length; other++)
        if (model->record_of[other] == model->record_of[start] &&
            (hits[other].differences < hit->differences ||
             (hits[other].differences == hit->differences &&
              hits[other].deviation < hit->deviation)))
            return true;
    return false;
}

static void align_everywhere(const index_model *model, skx_string pattern, bool reverse,
                             const skx_approximate_options *options, true_hit *hits)
{
    bool searched =
        reverse ? model->alphabet == SKX_ALPHABET_DNA && options->strands != SKX_STRAND_FORWARD
                : options->strands != SKX_STRAND_REVERSE;
    char turned[LONGEST];
    int symbols[LONGEST];
    model_reverse_complement(pattern.bytes, pattern.length, turned);
    for (size_t i = 0; i < pattern.length; i++)
        symbols[i] = model_symbol(model->alphabet, (reverse ? turned : pattern.bytes)[i]);
    for (size_t start = 0; start < model->length; start++) {
        if (!searched)
            hits[start].differences = NO_HIT;
        else if (options->edits)
            hits[start] = by_edits(model, symbols, pattern.length, start, options->differences);
        else
            hits[start] = by_mismatches(model, symbols, pattern.length, start);
    }
}

/* Returns the number of the hit after this pattern's. */
static size_t check_pattern(const index_model *model, const skx_string *patterns, size_t number,
                            const skx_approximate_options *options, const hit_list *got,
                            size_t next)
{
    static true_hit truth[2][MODEL_MAX_LENGTH];
    align_everywhere(model, patterns[number], false, options, truth[0]);
    align_everywhere(model, patterns[number], true, options, truth[1]);
    size_t end = options->max_hits ? next + options->max_hits : SIZE_MAX;
    for (size_t key = 0; key < 2 * model->length && next < end; key++) {
        size_t start = key / 2, record = model->record_of[start];
        const true_hit *hit = &truth[key % 2][start];
        if (hit->differences > options->differences ||
            (options->edits && has_better_neighbour(model, truth[key % 2], start)))
            continue;
        assert_true(next < got->count);
        const skx_approximate_hit *found = &got->items[next++];
        assert_int_equal(found->pattern, number);
        assert_same_hit(found->hit,
                        (skx_hit){start, record, start - model->record_starts[record], key % 2});
        assert_int_equal(found->differences, hit->differences);
        assert_int_equal(found->length, hit->length);
    }
    return next;
}

static size_t check_patterns(const index_model *model, const skx_string *patterns, size_t count,
                             skx_approximate_options options)
{
    static hit_list got;
    skx_error error;
    got.count = 0;
    options.size = sizeof options;
    assert_ok(skx_search_approximate(model->index, patterns, count, &options, gather_approximate,
                                     &got, &error),
              &error);
    size_t next = 0;
    for (size_t i = 0; i < count; i++)
        next = check_pattern(model, patterns, i, &options, &got, next);
    assert_int_equal(next, got.count);
    return next;
}

/* A piece of the text with a letter dropped or doubled. */
static skx_string sample_pattern(const index_model *model, uint64_t *seed, char *letters,
                                 size_t length)
{
    model_sample(model, seed, letters, length);
    size_t at = random_below(seed, length), drops = random_below(seed, 3);
    if (drops < 2)
        memmove(letters + at + !drops, letters + at + drops, length - at - 1);
    return (skx_string){letters, length};
}

static void hits_are_those_of_brute_force(void **state)
{
    (void)state;
    uint64_t seed = 1, counts[2] = {0};
    FOR_EACH_MODEL (model) {
        for (unsigned round = 0; round < 4; round++) {
            skx_approximate_options options = {
                .differences = (unsigned)random_below(&seed, 5),
                .edits = round % 2,
                .strands = round < 2 ? SKX_STRAND_BOTH : (skx_strands)random_below(&seed, 3),
                .max_hits = random_below(&seed, 4) == 0 ? random_below(&seed, 40) : 0,
                .memory = random_below(&seed, 2)}; /* 1 forces several passes */
            char letters[PATTERNS][LONGEST];
            skx_string patterns[PATTERNS];
            for (size_t i = 0; i < PATTERNS; i++)
                patterns[i] =
                    sample_pattern(model, &seed, letters[i],
                                   options.differences + 1 + random_below(&seed, 5U << i));
            counts[options.edits] += check_patterns(model, patterns, PATTERNS, options);
        }
    }
    assert_true(counts[false] > 50000 && counts[true] > 50000);
}

static void the_most_differences_work(void **state)
{
    (void)state;
    uint64_t seed = 2;
    size_t counts[2] = {0};
    FOR_EACH_MODEL (model) {
        char letters[LONGEST];
        skx_string pattern = sample_pattern(model, &seed, letters, LONGEST);
        skx_approximate_options options = {.differences = SKX_MAX_DIFFERENCES,
                                           .edits = model->length < LONGEST, /* which is slow */
                                           .strands = SKX_STRAND_FORWARD};
        counts[options.edits] += check_patterns(model, &pattern, 1, options);
    }
    assert_true(counts[false] > 0 && counts[true] > 0);
}

static bool refuse_hits(void *context, const skx_approximate_hit *hits, size_t count)
{
    (void)context;
    (void)hits;
    (void)count;
    return false;
}

static void a_sink_can_cancel_and_wrong_calls_are_refused(void **state)
{
    (void)state;
    skx_index *index = index_of_files(SKX_ALPHABET_TEXT, (const char *[]){"a", "banana", NULL});
    const unsigned differences[] = {2, 3, SKX_MAX_DIFFERENCES + 1};
    for (size_t i = 0; i < SKX_COUNT_OF(differences); i++) {
        skx_approximate_options options = {.size = sizeof options, .differences = differences[i]};
        skx_error error;
        assert_int_equal(skx_search_approximate(index, &(skx_string){"nab", 3}, 1, &options,
                                                refuse_hits, NULL, &error),
                         i == 0 ? SKX_ERROR_CANCELLED : SKX_ERROR_ARGUMENT);
    }
    skx_close(index);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(hits_are_those_of_brute_force),
        cmocka_unit_test(the_most_differences_work),
        cmocka_unit_test(a_sink_can_cancel_and_wrong_calls_are_refused)};
    return cmocka_run_group_tests(tests, NULL, model_free_all);
}
