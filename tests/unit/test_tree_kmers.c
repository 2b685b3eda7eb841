/* K-mers and their histogram, against sorting every k-mer of the text. */
#include "io/bits.h"
#include "tests/support/surveys.h"

#include <stdlib.h>

static int compare_kmers(const void *a, const void *b, void *k)
{
    return memcmp(*(const char *const *)a, *(const char *const *)b, *(size_t *)k);
}

/* Every occurrence, in its lesser form if `canonical`. */
static size_t sorted_kmers(const index_model *model, size_t k, bool canonical, const char **kmers)
{
    static char reversed[MODEL_MAX_LENGTH];
    model_reverse_complement(model->symbols, model->length, reversed);
    size_t count = 0;
    for (size_t at = 0; at < model->length; at++) {
        if (model->suffix_length[at] < k)
            continue;
        const char *forward = model->symbols + at, *reverse = reversed + model->length - at - k;
        kmers[count++] = canonical && memcmp(reverse, forward, k) < 0 ? reverse : forward;
    }
    qsort_r(kmers, count, sizeof *kmers, compare_kmers, &k);
    return count;
}

static bool gather_bins(void *context, const skx_kmer_bin *bins, size_t count)
{
    for (size_t i = 0; i < count; i++)
        triples_add(context, bins[i].count, bins[i].kmers, 0);
    return true;
}

/* Canonical k-mers are counted both with the second index and by searching. */
static void check_histogram(const skx_index *index, skx_kmer_options options, triples *expected)
{
    triples found = {0}, searched = {0}, copy = {0};
    skx_error error;
    assert_ok(skx_kmer_histogram(index, &options, test_resources(), gather_bins, &found, &error),
              &error);
    for (size_t i = 0; i < found.count; i++)
        triples_add(&copy, found.rows[i][0], found.rows[i][1], 0);
    assert_same_triples(&found, expected);
    options.both_strands = NULL;
    assert_ok(skx_kmer_histogram(index, &options, test_resources(), gather_bins, &searched, &error),
              &error);
    assert_same_triples(&searched, &copy);
}

static void check_kmers(const index_model *model, const skx_kmer_options *options)
{
    static const char *kmers[MODEL_MAX_LENGTH];
    static char spelt[MODEL_MAX_LENGTH];
    uint64_t *bins = calloc(model->length + 1, sizeof *bins);
    const size_t k = options->k, count = sorted_kmers(model, k, options->both_strands, kmers);
    const skx_index *source = options->both_strands ? options->both_strands : model->index;
    triples found = {0}, expected = {0};
    skx_error error;
    assert_ok(skx_kmers(model->index, options, test_resources(), gather_spans, &found, &error),
              &error);
    size_t listed = 0;
    for (size_t first = 0, end = 1; first < count; first = end++) {
        while (end < count && memcmp(kmers[first], kmers[end], k) == 0)
            end++;
        if (end - first < options->min_count)
            continue;
        bins[end - first]++;
        assert_true(listed < found.count);
        const uint64_t *row = found.rows[listed++];
        assert_ok(skx_spell(source, &(skx_span){row[0], row[1], 0}, 1, spelt, &error), &error);
        assert_true(row[1] - row[0] == k && memcmp(spelt, kmers[first], k) == 0);
        assert_int_equal(row[2], end - first);
    }
    assert_int_equal(found.count, listed);
    for (size_t i = 1; i <= model->length; i++)
        if (bins[i] > 0)
            triples_add(&expected, i, bins[i], 0);
    check_histogram(model->index, *options, &expected);
    free(found.rows);
    free(bins);
}

static void kmers_and_their_histogram_are_true(void **state)
{
    (void)state;
    static const uint64_t lengths[][2] = {{1, 0}, {4, 3}, {6, 0}, {33, 0}, {300, 2}};
    FOR_EACH_MODEL (model)
        for (size_t i = 0; i < SKX_COUNT_OF(lengths); i++) {
            skx_kmer_options options = {sizeof options, lengths[i][0], lengths[i][1], false, NULL};
            check_kmers(model, &options);
            options.both_strands = model_both_strands(model);
            options.canonical = options.both_strands;
            if (options.canonical)
                check_kmers(model, &options);
        }
}

static void large_counts_have_bins_of_their_own(void **state)
{
    (void)state;
    enum { COPIES = 20000 };
    static char fasta[2 * COPIES + 8] = ">a\n";
    for (size_t i = 0; i < 2 * COPIES; i++)
        fasta[3 + i] = "AT"[i % 2];
    skx_index *index = index_of_files(SKX_ALPHABET_DNA, (const char *[]){"g.fa", fasta, NULL});
    skx_index *both = NULL;
    skx_error error;
    assert_ok(skx_build_both_strands(index, test_resources(), &both, &error), &error);
    triples expected = {0};
    triples_add(&expected, COPIES, 2, 0);
    const size_t size = sizeof(skx_kmer_options);
    check_histogram(index, (skx_kmer_options){size, 1, 0, false, NULL}, &expected);
    triples_add(&expected, 2 * COPIES, 1, 0);
    check_histogram(index, (skx_kmer_options){size, 1, 0, true, both}, &expected);
    triples_add(&expected, COPIES - 1, 1, 0); /* TA and AT are their own reverse complements */
    triples_add(&expected, COPIES, 1, 0);
    check_histogram(index, (skx_kmer_options){size, 2, 0, true, both}, &expected);
    triples_add(&expected, 2 * COPIES - 40, 1, 0);
    check_histogram(index, (skx_kmer_options){size, 41, 0, true, both}, &expected);
    check_histogram(index, (skx_kmer_options){size, UINT64_MAX, 0, true, both}, &expected);
    skx_close(both);
    skx_close(index);
}

/* The two forms of a k-mer around the middle of a hairpin agree in more than a word. */
static void long_kmers_meet_their_reverse_complements(void **state)
{
    (void)state;
    enum { ARM = 60, HAIRPIN = 2 * ARM + 1, K = HAIRPIN - 2 };
    char letters[2 * HAIRPIN + 2] = {0};
    uint64_t seed = 1;
    for (size_t i = 0; i < ARM; i++)
        letters[i] = "ACGT"[random_below(&seed, 4)];
    letters[ARM] = 'A';
    model_reverse_complement(letters, ARM, letters + ARM + 1);
    letters[HAIRPIN] = 'N';
    model_reverse_complement(letters, HAIRPIN, letters + HAIRPIN + 1);
    skx_index *index = index_of_files(SKX_ALPHABET_DNA, (const char *[]){"g", letters, NULL});
    triples expected = {0};
    triples_add(&expected, 2, 3, 0);
    check_histogram(index, (skx_kmer_options){sizeof(skx_kmer_options), K, 0, true, NULL},
                    &expected);
    skx_close(index);
}

static void wrong_options_are_refused(void **state)
{
    (void)state;
    const skx_index *index = model_get(0)->index;
    skx_error error;
    const skx_kmer_options wrong[] = {
        {sizeof *wrong, 0, 0, false, NULL},
        {sizeof *wrong, 3, 0, true, index},
        {sizeof *wrong, 3, 0, true, NULL},
        {sizeof *wrong, 3, 0, false, model_both_strands(model_get(0))}};
    for (size_t i = 0; i < SKX_COUNT_OF(wrong); i++)
        assert_int_equal(skx_kmers(index, &wrong[i], NULL, gather_spans, NULL, &error),
                         SKX_ERROR_ARGUMENT);
    char spelt[1];
    assert_int_equal(skx_spell(index, &(skx_span){6000, 6001, 0}, 1, spelt, &error),
                     SKX_ERROR_ARGUMENT);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(kmers_and_their_histogram_are_true),
                                       cmocka_unit_test(large_counts_have_bins_of_their_own),
                                       cmocka_unit_test(long_kmers_meet_their_reverse_complements),
                                       cmocka_unit_test(wrong_options_are_refused)};
    return cmocka_run_group_tests(tests, NULL, model_free_all);
}
