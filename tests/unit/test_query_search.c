/* Holds search, locate and count_by against a scan of every suffix. */
#include "index/query/letters.h"
#include "index/query/search.h"
#include "tests/support/model.h"

#include <stdlib.h>

enum { PATTERNS = 150, LONGEST = 3000 };

static size_t shared_prefix(const index_model *model, const char *letters, size_t length,
                            size_t position)
{
    size_t limit = skx_min(length, model->suffix_length[position]), shared = 0;
    while (shared < limit && model_symbol(model->alphabet, letters[shared]) ==
                                 (unsigned char)model->symbols[position + shared])
        shared++;
    return shared;
}

static skx_interval true_interval(const index_model *model, const char *letters, size_t length)
{
    char symbols[LONGEST];
    skx_interval interval = {0};
    for (size_t i = 0; i < length; i++) {
        if (model_symbol(model->alphabet, letters[i]) < 0)
            return interval;
        symbols[i] = (char)model_symbol(model->alphabet, letters[i]);
    }
    for (size_t rank = 0; rank < model->suffixes && length > 0; rank++) {
        size_t position = model->suffix_array[rank];
        if (model->suffix_length[position] >= length && model->symbols[position] == symbols[0] &&
            memcmp(model->symbols + position, symbols, length) == 0 && interval.count++ == 0)
            interval.first = rank;
    }
    return interval;
}

static void assert_same_interval(skx_interval a, skx_interval b)
{
    assert_int_equal(a.first, b.first);
    assert_int_equal(a.count, b.count);
}

/* Short ones, those around a word and around the LCP byte's limit, and long ones. */
static size_t pattern_length(uint64_t *seed)
{
    static const size_t starts[] = {0, 1, 4, 10, 28, 60, 251, LONGEST - 10};
    return starts[random_below(seed, SKX_COUNT_OF(starts))] + random_below(seed, 8);
}

static void check_found(const index_model *model, skx_string pattern, skx_strands strands,
                        const skx_found *found)
{
    skx_found expected = {0};
    for (size_t i = 0; i < pattern.length; i++)
        expected.unmatchable |= model_symbol(model->alphabet, pattern.bytes[i]) < 0;
    if (strands != SKX_STRAND_REVERSE)
        expected.forward = true_interval(model, pattern.bytes, pattern.length);
    if (strands != SKX_STRAND_FORWARD && model->alphabet == SKX_ALPHABET_DNA) {
        char reversed[LONGEST];
        model_reverse_complement(pattern.bytes, pattern.length, reversed);
        expected.reverse = true_interval(model, reversed, pattern.length);
    }
    assert_same_interval(found->forward, expected.forward);
    assert_same_interval(found->reverse, expected.reverse);
    assert_int_equal(found->unmatchable, expected.unmatchable);
}

static void search_finds_every_suffix_that_begins_with_the_pattern(void **state)
{
    (void)state;
    static char letters[PATTERNS][LONGEST];
    uint64_t seed = 1;
    FOR_EACH_MODEL (model) {
        skx_string patterns[PATTERNS];
        skx_found found[PATTERNS];
        skx_error error;
        for (size_t i = 0; i < PATTERNS; i++) {
            patterns[i] = (skx_string){letters[i], pattern_length(&seed)};
            model_sample(model, &seed, letters[i], patterns[i].length);
        }
        for (skx_strands strands = SKX_STRAND_BOTH; strands <= SKX_STRAND_REVERSE; strands++) {
            size_t count = strands == SKX_STRAND_BOTH ? PATTERNS : 10;
            assert_ok(skx_search(model->index, patterns, count, strands, found, &error), &error);
            for (size_t i = 0; i < count; i++)
                check_found(model, patterns[i], strands, &found[i]);
        }
    }
}

static void a_pattern_may_be_longer_than_a_batch(void **state)
{
    (void)state;
    enum { LENGTH = 100000 };
    static char genome[LENGTH + 1], reversed[LENGTH];
    uint64_t seed = 2;
    for (size_t i = 0; i < LENGTH; i++)
        genome[i] = "ACGT"[random_below(&seed, 4)];
    model_reverse_complement(genome, LENGTH, reversed);
    skx_index *index = index_of_files(SKX_ALPHABET_DNA, (const char *[]){"g", genome, NULL});
    genome[LENGTH - 1] = genome[LENGTH - 1] == 'A' ? 'C' : 'A';
    skx_string patterns[] = {{genome, 40}, {reversed, LENGTH}, {genome, LENGTH}, {genome, 40}};
    skx_found found[4];
    skx_error error;
    assert_ok(skx_search(index, patterns, 4, SKX_STRAND_BOTH, found, &error), &error);
    for (size_t i = 0; i < 4; i++) {
        assert_int_equal(found[i].forward.count, patterns[i].length == 40);
        assert_int_equal(found[i].reverse.count, patterns[i].bytes == reversed);
    }
    skx_close(index);
}

static void every_byte_is_packed_alike_on_every_processor(void **state)
{
    (void)state;
    skx_index index = *model_get(0)->index;
    for (index.isa = SKX_ISA_PORTABLE; index.isa <= skx_cpu_isa(); index.isa++)
        for (size_t length = 1; length <= 70; length++)
            for (int byte = 0; byte < 256; byte++) {
                char letters[70];
                uint64_t words[4] = {0};
                size_t place = (size_t)byte % length;
                int symbol = model_symbol(SKX_ALPHABET_DNA, (char)byte);
                memset(letters, 'g', length);
                letters[place] = (char)byte;
                assert_int_equal(skx_pack_letters(&index, letters, length, words), symbol >= 0);
                for (size_t i = 0; i < length && symbol >= 0; i++)
                    assert_int_equal("ACGT"[skx_bits_at(words, 2 * i) >> 62],
                                     i == place ? symbol : 'G');
            }
}

static void the_longest_prefix_is_found(void **state)
{
    (void)state;
    uint64_t seed = 3;
    FOR_EACH_MODEL (model)
        for (size_t trial = 0; trial < 40 && model->suffixes > 0; trial++) {
            char letters[64];
            uint64_t words[8 + SKX_TEXT_PADDING / 8] = {0};
            skx_pattern pattern = {.words = words, .length = 1 + random_below(&seed, 64)};
            model_sample(model, &seed, letters, pattern.length);
            letters[random_below(&seed, skx_min(pattern.length, 8))] = 'G';
            if (!skx_pack_letters(model->index, letters, pattern.length, words))
                continue;
            skx_prefix prefix;
            skx_find_prefixes(model->index, &pattern, 1, 0, &prefix);
            size_t longest = 0;
            for (size_t position = 0; position < model->length; position++)
                longest = skx_max(longest, shared_prefix(model, letters, pattern.length, position));
            assert_int_equal(prefix.length, longest);
            assert_int_equal(
                shared_prefix(model, letters, pattern.length, model->suffix_array[prefix.rank]),
                longest);
        }
}

static skx_interval random_interval(const index_model *model, uint64_t *seed)
{
    uint64_t count = random_below(seed, model->suffixes + 1) >> 2 * random_below(seed, 6);
    return (skx_interval){random_below(seed, model->suffixes - count + 1), count};
}

static size_t true_hits(const index_model *model, const skx_found *found, uint64_t max_hits,
                        skx_hit *hits)
{
    bool kept[2][MODEL_MAX_LENGTH] = {0};
    size_t count = 0;
    for (size_t strand = 0, taken = 0; strand < 2; strand++) {
        skx_interval interval = strand ? found->reverse : found->forward;
        for (size_t i = 0; i < interval.count && (max_hits == 0 || taken++ < max_hits); i++)
            kept[strand][model->suffix_array[interval.first + i]] = true;
    }
    for (size_t position = 0; position < model->length; position++)
        for (size_t strand = 0, record = model->record_of[position]; strand < 2; strand++)
            if (kept[strand][position])
                hits[count++] =
                    (skx_hit){position, record, position - model->record_starts[record], strand};
    return count;
}

static void check_tallies(const index_model *model, const skx_found *found, skx_grouping by,
                          const skx_locate_options *options, const skx_hit *hits, size_t count)
{
    bool by_genome = by == SKX_BY_GENOME || (by == SKX_BY_AUTO && model->genomes > 1);
    uint64_t expected[MODEL_MAX_RECORDS] = {0};
    for (size_t i = 0; i < count; i++)
        expected[by_genome ? model->genome_of[hits[i].record] : hits[i].record]++;
    gathered list = {0};
    skx_error error;
    assert_ok(skx_count_by(model->index, found, by, options, gather_tallies, &list, &error),
              &error);
    const skx_tally *tallies = list.items;
    size_t seen = 0;
    for (size_t group = 0; group < MODEL_MAX_RECORDS; group++)
        if (expected[group] > 0) {
            assert_true(seen < list.count);
            assert_int_equal(tallies[seen].group, group);
            assert_int_equal(tallies[seen++].hits, expected[group]);
        }
    assert_int_equal(seen, list.count);
    free(list.items);
}

static void hits_come_by_position_in_any_memory(void **state)
{
    (void)state;
    static skx_hit expected[2 * MODEL_MAX_LENGTH];
    uint64_t seed = 4;
    FOR_EACH_MODEL (model)
        for (size_t trial = 0; trial < 30; trial++) {
            skx_found found = {random_interval(model, &seed), random_interval(model, &seed), false};
            skx_locate_options options = {.size = sizeof options,
                                          .max_hits = trial % 5 ? 0 : random_below(&seed, 2000),
                                          .memory = trial % 2};
            size_t count = true_hits(model, &found, options.max_hits, expected);
            gathered list = {0};
            skx_error error;
            assert_ok(skx_locate(model->index, &found, &options, gather_hits, &list, &error),
                      &error);
            assert_int_equal(list.count, count);
            for (size_t i = 0; i < count; i++)
                assert_same_hit(((const skx_hit *)list.items)[i], expected[i]);
            free(list.items);
            check_tallies(model, &found, (skx_grouping)(trial % 3), &options, expected, count);
        }
}

static bool refuse_hits(void *context, const skx_hit *hits, size_t count)
{
    (void)hits, (void)count;
    ++*(int *)context;
    return false;
}

static bool refuse_tallies(void *context, const skx_tally *tallies, size_t count)
{
    (void)tallies;
    return refuse_hits(context, NULL, count);
}

static void a_sink_can_cancel(void **state)
{
    (void)state;
    FOR_EACH_MODEL (model) {
        skx_found found = {.forward = {0, model->suffixes}};
        skx_status expected = model->suffixes > 0 ? SKX_ERROR_CANCELLED : SKX_OK;
        skx_error error;
        int calls = 0;
        assert_int_equal(skx_locate(model->index, &found, NULL, refuse_hits, &calls, &error),
                         expected);
        assert_int_equal(
            skx_count_by(model->index, &found, SKX_BY_RECORD, NULL, refuse_tallies, &calls, &error),
            expected);
        assert_int_equal(calls, model->suffixes > 0 ? 2 : 0);
    }
}

static void wrong_calls_are_refused(void **state)
{
    (void)state;
    const index_model *model = model_get(0);
    skx_found found = {.reverse = {model->suffixes, 1}};
    skx_error error;
    assert_int_equal(skx_locate(model->index, &found, NULL, NULL, NULL, &error),
                     SKX_ERROR_ARGUMENT);
    assert_int_equal(skx_search(model->index, NULL, 0, (skx_strands)3, &found, &error),
                     SKX_ERROR_ARGUMENT);
    assert_int_equal(
        skx_count_by(model->index, &(skx_found){0}, (skx_grouping)3, NULL, NULL, NULL, &error),
        SKX_ERROR_ARGUMENT);
}

static void threads_share_an_index(void **state)
{
    (void)state;
    const index_model *model = model_get(0);
    size_t missed = 0;
#pragma omp parallel for num_threads(4) reduction(+ : missed)
    for (size_t rank = 0; rank < model->suffixes; rank++) {
        size_t position = model->suffix_array[rank];
        skx_string pattern = {model->letters + position, model->suffix_length[position]};
        skx_found found;
        skx_error error;
        missed +=
            skx_search(model->index, &pattern, 1, SKX_STRAND_BOTH, &found, &error) != SKX_OK ||
            rank - found.forward.first >= found.forward.count;
    }
    assert_int_equal(missed, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(search_finds_every_suffix_that_begins_with_the_pattern),
        cmocka_unit_test(a_pattern_may_be_longer_than_a_batch),
        cmocka_unit_test(every_byte_is_packed_alike_on_every_processor),
        cmocka_unit_test(the_longest_prefix_is_found),
        cmocka_unit_test(hits_come_by_position_in_any_memory),
        cmocka_unit_test(a_sink_can_cancel),
        cmocka_unit_test(wrong_calls_are_refused),
        cmocka_unit_test(threads_share_an_index),
    };
    return cmocka_run_group_tests(tests, NULL, model_free_all);
}
