/* Arrays that outgrow their ledger, and a repeat whose copies do. */
#include "io/bits.h"
#include "io/bytes.h"
#include "tests/support/surveys.h"

#include <stdlib.h>

static int compare_values(const void *a, const void *b)
{
    return (skx_load64(a) > skx_load64(b)) - (skx_load64(a) < skx_load64(b));
}

static void an_array_grows_and_is_sorted_within_its_ledger(void **state)
{
    (void)state;
    enum { MOST = 300000, UNSORTED = 3 };
    static uint64_t expected[MOST];
    skx_ledger ledger = {.limit = SKX_KIB(512)};
    skx_bytes bytes = {.ledger = &ledger, .purpose = "a test", .temp_dir = test_folder()};
    skx_error error;
    uint64_t seed = 1;
    for (size_t count = UNSORTED; count <= MOST; count = 3 * count + 1) {
        for (size_t i = 0; i < count; i++) {
            expected[i] = random_below(&seed, count);
            assert_ok(skx_bytes_append(&bytes, &expected[i], sizeof *expected, &error), &error);
        }
        assert_true(bytes.is_spilled || bytes.capacity <= ledger.limit / 4);
        assert_ok(skx_bytes_sort(&bytes, UNSORTED * sizeof *expected, sizeof *expected,
                                 compare_values, &error),
                  &error);
        qsort(expected + UNSORTED, count - UNSORTED, sizeof *expected, compare_values);
        assert_int_equal(memcmp(bytes.data, expected, count * sizeof *expected), 0);
        skx_bytes_free(&bytes);
        assert_int_equal(ledger.used, 0);
    }
    bytes.temp_dir = NULL;
    assert_int_equal(skx_bytes_reserve(&bytes, ledger.limit, &error), SKX_ERROR_MEMORY);
}

/* Copies of a word, with either of two bases before it, alternate in suffix order. */
static void a_frequent_repeat_needs_no_memory(void **state)
{
    (void)state;
    enum { COPIES = 50000, TAIL = 8, WORD = 20, COPY = 2 + WORD + TAIL };
    static const char word[WORD + 1] = "GACCAGGACAGCGAAGCCAG";
    static char letters[COPIES * COPY + WORD + 2];
    char *at = letters;
    for (size_t i = 0; i < COPIES; i++) {
        at = mempcpy(mempcpy(at, i % 2 ? "NA" : "NC", 2), word, WORD);
        for (size_t digit = TAIL; digit-- > 0;)
            *at++ = "ACGT"[i >> 2 * digit & 3];
    }
    *at++ = 'N';
    model_reverse_complement(word, WORD, at);
    skx_index *index = index_of_files(SKX_ALPHABET_DNA, (const char *[]){"g", letters, NULL});
    skx_index *both = NULL;
    skx_error error;
    assert_ok(skx_build_both_strands(index, test_resources(), &both, &error), &error);
    skx_repeat_options options = {.size = sizeof options, .both_strands = both};
    skx_resources little = {.size = sizeof little, .memory = SKX_MIB(4), .temp_dir = "/nowhere"};
    triples found = {0}, expected = {0};
    assert_int_equal(skx_repeats(index, &options, &little, gather_pairs, &found, &error),
                     SKX_ERROR_IO);
    found.count = 0;
    little.temp_dir = test_folder();
    assert_ok(skx_repeats(index, &options, &little, gather_pairs, &found, &error), &error);
    for (size_t i = 0; i < COPIES; i++)
        triples_add(&expected, i * COPY + 2, (uint64_t)(at - letters), WORD);
    triples_sort(&found);
    assert_same_triples(&found, &expected);
    skx_close(both);
    skx_close(index);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_array_grows_and_is_sorted_within_its_ledger),
        cmocka_unit_test(a_frequent_repeat_needs_no_memory)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
