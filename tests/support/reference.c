#include "tests/support/reference.h"

#include <ctype.h>
#include <divsufsort.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The text with one place for each letter and each record's end. A break is below every symbol, and
 * below every later break. */
typedef struct {
    size_t length;
    int64_t *keys;
    uint64_t *positions;
} spelling;

static void *allocate(size_t count, size_t size)
{
    void *memory = calloc(count + 1, size);
    if (!memory)
        abort();
    return memory;
}

test_path test_text_file(const char *name, test_text text)
{
    if (text.alphabet == SKX_ALPHABET_TEXT)
        return test_write_file(name, text.bytes, text.length);
    test_path path = test_path_of(name);
    FILE *file = fopen(path.text, "w");
    assert_non_null(file);
    for (size_t start = 0, end = 0; end < text.length; end++)
        if (text.bytes[end] == '\n') {
            assert_true(
                fprintf(file, ">r%zu\n%.*s\n", start, (int)(end - start), text.bytes + start) > 0);
            start = end + 1;
        }
    assert_int_equal(fclose(file), 0);
    return path;
}

static bool is_symbol(skx_alphabet alphabet, int letter)
{
    if (alphabet == SKX_ALPHABET_DNA)
        return strchr("ACGT", letter) != NULL;
    return alphabet == SKX_ALPHABET_TEXT || (isupper(letter) && letter != 'X');
}

static spelling spell(test_text text)
{
    bool is_raw = text.alphabet == SKX_ALPHABET_TEXT;
    spelling result = {text.length + 1, allocate(text.length, sizeof(int64_t)),
                       allocate(text.length, sizeof(uint64_t))};
    for (size_t i = 0, position = 0; i < text.length; i++) {
        int letter = is_raw ? (uint8_t)text.bytes[i] : toupper(text.bytes[i]);
        result.keys[i] = is_symbol(text.alphabet, letter) ? letter : INT64_MIN + (int64_t)i;
        result.positions[i] = position;
        position += is_raw || letter != '\n';
    }
    result.keys[text.length] = -1;
    return result;
}

static size_t common_length(const int64_t *a, const int64_t *b)
{
    size_t length = 0;
    while (a[length] == b[length])
        length++;
    return length;
}

static int compare_naively(const void *left, const void *right, void *keys)
{
    const int64_t *a = (const int64_t *)keys + *(const int32_t *)left;
    const int64_t *b = (const int64_t *)keys + *(const int32_t *)right;
    size_t length = a == b ? 0 : common_length(a, b);
    return (a[length] > b[length]) - (a[length] < b[length]);
}

typedef struct {
    int64_t *ranks;
    size_t step;
} doubling;

/* Equal ranks hold no break, so the text goes on for a step after both. */
static int compare_doubled(const void *left, const void *right, void *context)
{
    const doubling *state = context;
    const int64_t *a = state->ranks + *(const int32_t *)left;
    const int64_t *b = state->ranks + *(const int32_t *)right;
    size_t at = *a == *b && a != b ? state->step : 0;
    return (a[at] > b[at]) - (a[at] < b[at]);
}

static void sort_by_doubling(const spelling *text, int32_t *order)
{
    doubling state = {allocate(text->length, sizeof(int64_t)), 1};
    int64_t *next = allocate(text->length, sizeof *next);
    memcpy(state.ranks, text->keys, text->length * sizeof *next);
    for (int64_t rank = -1; (size_t)(rank + 1) < text->length; state.step *= 2) {
        qsort_r(order, text->length, sizeof *order, compare_doubled, &state);
        next[order[0]] = rank = 0;
        for (size_t i = 1; i < text->length; i++)
            next[order[i]] = rank += compare_doubled(&order[i - 1], &order[i], &state) != 0;
        memcpy(state.ranks, next, text->length * sizeof *next);
    }
    free(state.ranks);
    free(next);
}

/* libdivsufsort sorts bytes, so a break becomes a zero and then its own place, in four more. */
static void sort_by_library(const spelling *text, int32_t *order)
{
    size_t length = 0;
    uint8_t *bytes = allocate(text->length, 5);
    int32_t *places = allocate(5 * text->length, sizeof *places);
    for (size_t i = 0; i < text->length; i++) {
        assert_int_not_equal(text->keys[i], 0);
        places[length] = (int32_t)i + 1;
        bytes[length++] = text->keys[i] < 0 ? 0 : (uint8_t)text->keys[i];
        for (int shift = 24; text->keys[i] < 0 && shift >= 0; shift -= 8)
            bytes[length++] = (uint8_t)(i >> shift);
    }
    int32_t *suffixes = allocate(length, sizeof *suffixes);
    assert_int_equal(divsufsort(bytes, suffixes, (int32_t)length), 0);
    for (size_t i = 0; i < length; i++)
        if (places[suffixes[i]])
            *order++ = places[suffixes[i]] - 1;
    free(suffixes);
    free(places);
    free(bytes);
}

static int32_t *sort_places(const spelling *text, reference_method method)
{
    int32_t *order = allocate(text->length, sizeof *order);
    for (size_t i = 0; i < text->length; i++)
        order[i] = (int32_t)i;
    if (method == REFERENCE_NAIVE)
        qsort_r(order, text->length, sizeof *order, compare_naively, text->keys);
    else if (method == REFERENCE_DOUBLING)
        sort_by_doubling(text, order);
    else
        sort_by_library(text, order);
    return order;
}

/* Kasai's algorithm as the textbook has it. The result is by place. */
static uint64_t *common_lengths(const spelling *text, const int32_t *order)
{
    uint64_t *values = allocate(text->length, sizeof *values);
    for (size_t rank = 1; rank < text->length; rank++)
        values[order[rank]] = (uint64_t)order[rank - 1];
    for (size_t i = 0, length = 0; i < text->length; i++) {
        length -= length > 0;
        if (text->keys[i] >= 0)
            length += common_length(text->keys + i + length, text->keys + values[i] + length);
        values[i] = length;
    }
    return values;
}

void assert_index_of(const char *path, test_text text, reference_method method)
{
    spelling spelled = spell(text);
    int32_t *order = sort_places(&spelled, method);
    uint64_t *expected_lcps = common_lengths(&spelled, order);
    size_t breaks = 0;
    while (breaks < spelled.length && spelled.keys[order[breaks]] < 0)
        breaks++;
    size_t count = spelled.length - breaks;

    skx_error error;
    skx_index *index = NULL;
    skx_info info = {.size = sizeof info};
    assert_ok(skx_open(path, NULL, &index, &error), &error);
    skx_get_info(index, &info);
    assert_int_equal(info.suffixes, count);
    uint64_t *positions = allocate(count, sizeof *positions);
    uint64_t *lcps = allocate(count, sizeof *lcps);
    assert_ok(skx_read_suffix_array(index, 0, count, positions, &error), &error);
    assert_ok(skx_read_lcp(index, 0, count, lcps, &error), &error);
    for (size_t rank = 0; rank < count; rank++) {
        int32_t place = order[breaks + rank];
        if (positions[rank] != spelled.positions[place] || lcps[rank] != expected_lcps[place])
            fail_msg("rank %zu of %zu has position %zu and LCP %zu, not %zu and %zu", rank, count,
                     (size_t)positions[rank], (size_t)lcps[rank], (size_t)spelled.positions[place],
                     (size_t)expected_lcps[place]);
    }
    skx_close(index);
    free(lcps);
    free(positions);
    free(expected_lcps);
    free(order);
    free(spelled.positions);
    free(spelled.keys);
}
