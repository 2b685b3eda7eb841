/* Small texts on every route, with budgets so tight that every spill and split happens. */
#include "tests/support/building.h"

#include <stdlib.h>

enum { LONGEST = 6000 };

static const skx_route routes[] = {SKX_ROUTE_RESIDENT, SKX_ROUTE_STREAMING, SKX_ROUTE_DC3};

static void assert_arrays(const char *word, const uint64_t *suffixes, const uint64_t *lcps)
{
    size_t length = strlen(word);
    test_path input = test_write_file("word", word, length);
    for (size_t i = 0; i < SKX_COUNT_OF(routes); i++) {
        test_build build = {.options = {.alphabet = SKX_ALPHABET_TEXT, .route = routes[i]}};
        test_path path = test_build_run(&build, "word.skx", &input);
        skx_error error;
        skx_index *index = NULL;
        uint64_t values[16];
        assert_ok(skx_open(path.text, NULL, &index, &error), &error);
        assert_ok(skx_read_suffix_array(index, 0, length, values, &error), &error);
        assert_memory_equal(values, suffixes, length * sizeof *values);
        assert_ok(skx_read_lcp(index, 0, length, values, &error), &error);
        assert_memory_equal(values, lcps, length * sizeof *values);
        skx_close(index);
    }
}

static void textbook_words(void **state)
{
    (void)state;
    assert_arrays("bananaban", (const uint64_t[]){5, 7, 3, 1, 6, 0, 8, 4, 2},
                  (const uint64_t[]){0, 1, 2, 3, 0, 3, 0, 1, 2});
    assert_arrays("mississippi", (const uint64_t[]){10, 7, 4, 1, 0, 9, 8, 6, 3, 5, 2},
                  (const uint64_t[]){0, 1, 1, 4, 0, 0, 1, 0, 2, 1, 3});
}

/* The least symbol comes often, since it packs like the zeros after a suffix's end. */
static char random_symbol(uint64_t *seed, skx_alphabet alphabet, uint64_t variety)
{
    static const char *const letters[] = {"ATCGacgt", "AZBCDEFGHIJKLMNOPQRSTUVWYaz"};
    uint64_t choice = random_below(seed, variety);
    if (alphabet == SKX_ALPHABET_TEXT)
        return (char)(choice * 255);
    return letters[alphabet][choice % strlen(letters[alphabet])];
}

/* Fresh symbols, copies of earlier stretches that may overlap themselves, and breaks. */
static test_text random_text(uint64_t *seed, skx_alphabet alphabet, size_t length, char *bytes)
{
    bool has_records = alphabet != SKX_ALPHABET_TEXT;
    uint64_t variety = 1 + random_below(seed, 2U << random_below(seed, 8));
    uint64_t longest_copy = 1 + (length >> random_below(seed, 3) * random_below(seed, 4));
    uint64_t break_gap = 2U << random_below(seed, 8);
    for (size_t i = 0; i < length;) {
        if (i > 0 && random_below(seed, 4) == 0) {
            size_t distance = 1 + random_below(seed, i);
            for (size_t end = skx_min(i + random_below(seed, longest_copy), length); i < end; i++)
                bytes[i] = bytes[i - distance];
        } else if (has_records && i > 0 && random_below(seed, break_gap) == 0)
            bytes[i++] = "X\n-\n"[random_below(seed, 4)];
        else
            bytes[i++] = random_symbol(seed, alphabet, variety);
    }
    if (has_records) {
        bytes[length] = 'X'; /* so that even the shortest has a position */
        bytes[length + 1] = '\n';
        length += 2;
        if (length > 2 && random_below(seed, 2))
            bytes[--length - 1] = '\n';
    }
    return (test_text){alphabet, bytes, length};
}

static void assert_proved(const test_path *path)
{
    skx_error error;
    skx_verify_options options = {.size = sizeof options, .full = true, .threads = 1};
    assert_ok(skx_verify(path->text, &options, &error), &error);
}

static void check_random_text(uint64_t seed, skx_alphabet alphabet, size_t length,
                              reference_method method)
{
    static char bytes[LONGEST + 2];
    test_text text = random_text(&seed, alphabet, length, bytes);
    test_path input = test_text_file("input", text);
    unsigned entry_width = random_below(&seed, 4) == 0 ? 5 : 0;
    test_path first;
    for (size_t i = 0; i < SKX_COUNT_OF(routes); i++) {
        test_build build = {.options = {.alphabet = alphabet, .route = routes[i]},
                            .tuning = test_tight_tuning(&seed, length)};
        build.options.threads = random_below(&seed, 8) == 0 ? 2 : 1;
        build.tuning.entry_width = entry_width;
        test_path path = test_build_run(&build, i == 0 ? "first.skx" : "other.skx", &input);
        if (i == 0) {
            first = path;
            assert_index_of(path.text, text, method);
            assert_proved(&path);
        } else
            assert_same_files(&first, &path);
    }
}

static void every_length_agrees_with_a_naive_sort(void **state)
{
    (void)state;
    for (size_t length = 0; length <= 140; length++)
        check_random_text(length, length % 5 < 3 ? 0 : length % 5 - 2, length, REFERENCE_NAIVE);
}

/* SKEWDEX_TEST_ROUNDS asks for a longer search. */
static void long_repeats_agree_with_prefix_doubling(void **state)
{
    (void)state;
    const char *asked = getenv("SKEWDEX_TEST_ROUNDS");
    uint64_t rounds = asked ? strtoull(asked, NULL, 10) : 90;
    for (uint64_t round = 0, seed = 1; round < rounds; round++) {
        size_t length = 256 + random_below(&seed, round % 2 ? 600 : LONGEST - 256);
        check_random_text(random_next(&seed), round % 5 < 3 ? 0 : round % 5 - 2, length,
                          REFERENCE_DOUBLING);
    }
}

static void a_report_without_its_size_is_refused(void **state)
{
    (void)state;
    skx_build_options options = {.size = sizeof options};
    skx_error error;
    assert_int_equal(skx_build(&options, &(skx_build_report){0}, &error), SKX_ERROR_ARGUMENT);
    assert_non_null(strstr(error.message, "report's `size`"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(textbook_words),
        cmocka_unit_test(every_length_agrees_with_a_naive_sort),
        cmocka_unit_test(long_repeats_agree_with_prefix_doubling),
        cmocka_unit_test(a_report_without_its_size_is_refused),
    };
    return cmocka_run_group_tests_name("building small texts", tests, NULL, NULL);
}
