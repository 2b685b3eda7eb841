/* The passes that answer in text order, against their definitions. */
#include "io/bits.h"
#include "tests/support/surveys.h"

#include <stdlib.h>

static bool holds(const index_model *model, size_t at, const char *symbols, size_t length)
{
    return model->suffix_length[at] >= length && model->symbols[at] == symbols[0] &&
           memcmp(model->symbols + at, symbols, length) == 0;
}

static bool is_unique(const index_model *model, size_t start, size_t length, bool both)
{
    static char reversed[MODEL_MAX_LENGTH];
    if (length == 0 || model->suffix_length[start] < length)
        return false;
    if (both)
        model_reverse_complement(model->symbols + start, length, reversed);
    for (size_t at = 0; at < model->length; at++)
        if ((at != start && holds(model, at, model->symbols + start, length)) ||
            (both && holds(model, at, reversed, length)))
            return false;
    return true;
}

static void check_unique(const index_model *model, const skx_unique_options *options)
{
    uint64_t *values = calloc(model->length, sizeof *values), seed = options->k;
    triples found = {0};
    skx_error error;
    assert_ok(skx_unique(model->index, options, test_resources(), gather_spans, &found, &error),
              &error);
    for (size_t i = 0, end = 0; i < found.count; end = found.rows[i++][1]) {
        const uint64_t *span = found.rows[i];
        assert_true(end <= span[0] && span[0] < span[1] && span[2] > 0);
        assert_true(span[1] - span[0] <= model->suffix_length[span[0]]);
        if (i > 0 && end == span[0] && model->suffix_length[end - 1] > 1)
            assert_int_not_equal(span[2], values[end - 1]);
        for (size_t at = span[0]; at < span[1]; at++)
            values[at] = span[2];
    }
    const bool both = options->both_strands;
    for (size_t at = 0; at < model->length; at += 1 + random_below(&seed, 1 + model->length / 60)) {
        if (options->k)
            assert_int_equal(values[at], is_unique(model, at, options->k, both) ? options->k : 0);
        else if (values[at] == 0)
            assert_false(is_unique(model, at, model->suffix_length[at], both));
        else
            assert_true(is_unique(model, at, values[at], both) &&
                        !is_unique(model, at, values[at] - 1, both));
    }
    free(found.rows);
    free(values);
}

static void unique_lengths_are_the_shortest(void **state)
{
    (void)state;
    FOR_EACH_MODEL (model)
        for (uint64_t k = 0; k <= 8; k += 8) {
            skx_unique_options options = {sizeof options, k, NULL};
            check_unique(model, &options);
            options.both_strands = model_both_strands(model);
            if (options.both_strands)
                check_unique(model, &options);
        }
}

static void check_palindromes(const skx_index *index, const char *symbols, const size_t *suffixes,
                              size_t length, const skx_palindrome_options *options, bool complement)
{
    triples found = {0}, expected = {0};
    for (size_t centre = 0; centre < 2 * length; centre++) {
        size_t start = centre / 2, end = centre - start;
        if (suffixes[start] == 0 || (complement && end > start))
            continue;
        while (start > 0 && suffixes[start - 1] > end - start + 1 &&
               symbols[end] ==
                   (complement ? model_complement(symbols[start - 1]) : symbols[start - 1]))
            start--, end++;
        if (end - start >= options->min_length)
            triples_add(&expected, start, end, end - start);
    }
    skx_error error;
    assert_ok(skx_palindromes(index, options, test_resources(), gather_spans, &found, &error),
              &error);
    assert_same_triples(&found, &expected);
}

static void palindromes_are_the_longest_at_each_centre(void **state)
{
    (void)state;
    FOR_EACH_MODEL (model) {
        skx_palindrome_options options = {sizeof options, model->length > 300 ? 4 : 1, false};
        bool is_dna = model->alphabet == SKX_ALPHABET_DNA;
        check_palindromes(model->index, model->symbols, model->suffix_length, model->length,
                          &options, is_dna);
        options.literal = true;
        if (is_dna)
            check_palindromes(model->index, model->symbols, model->suffix_length, model->length,
                              &options, false);
    }
}

/* The text grows by mirroring its own end, so long palindromes lie within and across each other. */
static void nested_palindromes_are_found(void **state)
{
    (void)state;
    enum { LENGTH = 4000 };
    static char fasta[LENGTH + 4] = ">a\n";
    static size_t suffixes[LENGTH];
    char *symbols = fasta + 3;
    for (uint64_t trial = 0, seed = 3; trial < 6; trial++) {
        bool literal = trial % 2;
        for (size_t at = 0, mirrored = 0, from = 0; at < LENGTH; at++) {
            suffixes[at] = LENGTH - at;
            if (mirrored > 0) {
                mirrored--, from--;
                symbols[at] = (char)(literal ? symbols[from] : model_complement(symbols[from]));
            } else {
                symbols[at] = "ACGT"[random_below(&seed, 4)];
                from = at + (literal ? random_below(&seed, 2) : 1);
                mirrored = skx_min(from, random_below(&seed, 100U << trial / 2));
            }
        }
        skx_index *index = index_of_files(SKX_ALPHABET_DNA, (const char *[]){"g.fa", fasta, NULL});
        skx_palindrome_options options = {sizeof options, 70, literal};
        check_palindromes(index, symbols, suffixes, LENGTH, &options, !literal);
        skx_close(index);
    }
}

static void check_factors(const index_model *model, bool no_overlap)
{
    triples found = {0}, expected = {0};
    for (size_t at = 0, length; at < model->length; at += skx_max(length, 1)) {
        uint64_t source = SKX_NONE;
        length = 0;
        for (size_t from = 0; from < at && length < model->suffix_length[at]; from++) {
            if (model->symbols[from + length] != model->symbols[at + length])
                continue;
            size_t match = skx_min(model_lce(model, from, at), no_overlap ? at - from : SIZE_MAX);
            if (match > length) {
                length = match;
                source = from;
            }
        }
        if (model->suffix_length[at] > 0)
            triples_add(&expected, at, at + skx_max(length, 1), source);
    }
    skx_lz_options options = {sizeof options, no_overlap};
    skx_error error;
    assert_ok(
        skx_lz_factors(model->index, &options, test_resources(), gather_spans, &found, &error),
        &error);
    assert_same_triples(&found, &expected);
}

static void factors_are_the_greedy_parse(void **state)
{
    (void)state;
    FOR_EACH_MODEL (model) {
        check_factors(model, false);
        check_factors(model, true);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(unique_lengths_are_the_shortest),
                                       cmocka_unit_test(palindromes_are_the_longest_at_each_centre),
                                       cmocka_unit_test(nested_palindromes_are_found),
                                       cmocka_unit_test(factors_are_the_greedy_parse)};
    return cmocka_run_group_tests(tests, NULL, model_free_all);
}
