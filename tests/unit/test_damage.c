/* A damaged header is refused. On damaged sections every query ends, with answers in range. */
#include "index/index.h"
#include "tests/support/model.h"
#include "tests/support/questions.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

/* The first recipes, which have every kind of section, in each alphabet. */
enum { MODELS = 15, SAMPLE = 3000 };

typedef struct {
    uint8_t *bytes;
    size_t size;
    skx_header *header;
} index_copy;

static index_copy copy_of(const index_model *model)
{
    index_copy copy;
    copy.bytes = test_read_file(model->path.text, &copy.size);
    copy.header = (skx_header *)copy.bytes;
    return copy;
}

/* Frees the copy. */
static skx_status open_copy(index_copy copy, skx_index **index, skx_error *error)
{
    test_path path = test_path_of("copy.skx");
    (void)remove(path.text); /* writing over a file would make the system flush it */
    test_write_file("copy.skx", copy.bytes, copy.size);
    free(copy.bytes);
    return skx_open(path.text, NULL, index, error);
}

static void assert_refused(index_copy copy, skx_status expected, const char *words)
{
    skx_index *index = NULL;
    skx_error error;
    assert_int_equal(open_copy(copy, &index, &error), expected);
    assert_null(index);
    if (!strstr(error.message, words) || !strstr(error.message, "copy.skx"))
        fail_msg("'%s' does not name the file and say '%s'", error.message, words);
}

static index_copy signed_anew(index_copy copy)
{
    copy.header->header_hash = skx_header_hash(copy.header);
    return copy;
}

static void a_file_of_the_wrong_size_is_refused(void **state)
{
    (void)state;
    static const size_t sizes[] = {0, 7, 8, SKX_PAGE - 1, SKX_PAGE, 3 * SKX_PAGE};
    for (size_t i = 0; i < SKX_COUNT_OF(sizes); i++) {
        index_copy copy = copy_of(model_get(0));
        copy.size = sizes[i];
        if (copy.size < 8)
            assert_refused(copy, SKX_ERROR_NOT_INDEX, "not a skewdex index");
        else
            assert_refused(copy, SKX_ERROR_DAMAGED, "truncated");
    }
    index_copy copy = copy_of(model_get(0));
    copy.bytes[copy.size++] = '\n';
    assert_refused(copy, SKX_ERROR_DAMAGED, "too long");
}

static void what_is_no_file_is_refused(void **state)
{
    (void)state;
    test_path pipe = test_path_of("pipe"), missing = test_path_of("missing");
    skx_index *index = NULL;
    skx_error error;
    assert_int_equal(mkfifo(pipe.text, 0600), 0);
    assert_int_equal(skx_open(pipe.text, NULL, &index, &error), SKX_ERROR_NOT_INDEX);
    assert_int_equal(skx_open(test_folder(), NULL, &index, &error), SKX_ERROR_NOT_INDEX);
    assert_int_equal(skx_open(missing.text, NULL, &index, &error), SKX_ERROR_IO);
}

static void a_later_format_is_told_from_damage(void **state)
{
    (void)state;
    index_copy copy = copy_of(model_get(0));
    copy.header->version++;
    assert_refused(copy, SKX_ERROR_DAMAGED, "checksum");
    copy = copy_of(model_get(0));
    copy.header->version++;
    assert_refused(signed_anew(copy), SKX_ERROR_TOO_NEW, "version 2");
    copy = copy_of(model_get(0));
    copy.header->required_features = 4;
    assert_refused(signed_anew(copy), SKX_ERROR_TOO_NEW, "0x4");
}

static void unknown_sections_and_flags_are_ignored(void **state)
{
    (void)state;
    const index_model *model = model_get(0);
    index_copy copy = copy_of(model);
    skx_section *last = &copy.header->sections[copy.header->section_count++ - 1];
    last[1] = last[0];
    last[0] = (skx_section){.type = 1000, .offset = last[1].offset};
    copy.header->flags |= 0x8000;
    copy.header->reserved[0] = 1;
    skx_index *index = NULL;
    skx_error error;
    assert_ok(open_copy(signed_anew(copy), &index, &error), &error);
    assert_int_equal(skx_rank(index, model->suffix_array[100]), 100);
    skx_close(index);
}

static void every_way_of_opening_gives_the_same_answers(void **state)
{
    (void)state;
    const index_model *model = model_get(0);
    skx_open_options options = {.size = sizeof options, .preload = true};
    skx_index *index = NULL;
    skx_error error;
    for (; options.access <= SKX_ACCESS_SEQUENTIAL; options.access++) {
        assert_ok(skx_open(model->path.text, &options, &index, &error), &error);
        assert_int_equal(skx_rank(index, model->suffix_array[100]), 100);
        skx_close(index);
    }
    assert_int_equal(skx_open(model->path.text, &options, &index, &error), SKX_ERROR_ARGUMENT);
}

static void options_are_never_ignored(void **state)
{
    (void)state;
    const char *path = model_get(0)->path.text;
    struct {
        skx_open_options known;
        uint64_t later;
    } options = {0};
    skx_index *index = NULL;
    skx_error error;
    assert_int_equal(skx_open(path, &options.known, &index, &error), SKX_ERROR_ARGUMENT);
    options.known.size = sizeof options;
    assert_ok(skx_open(path, &options.known, &index, &error), &error);
    skx_close(index);
    options.later = 1;
    assert_int_equal(skx_open(path, &options.known, &index, &error), SKX_ERROR_ARGUMENT);
}

static void query_and_close(skx_index *index, const index_model *model, question_kind kinds,
                            uint64_t *seed)
{
    char letters[SAMPLE];
    model_sample(model, seed, letters, sizeof letters);
    for (question_kind kind = 0; kind < kinds; kind++)
        question_ask(index, kind, (skx_string){letters, sizeof letters}, random_next(seed));
    skx_close(index);
}

typedef enum { ZEROS, ONES, NOISE, SHUFFLED, A_FEW_BITS, DAMAGE_KINDS } damage_kind;

static void damage(uint8_t *bytes, uint64_t length, damage_kind kind, uint64_t *seed)
{
    if (kind == ZEROS || kind == ONES)
        memset(bytes, kind == ZEROS ? 0 : 0xFF, length);
    for (uint64_t i = 0; kind == NOISE && i < length; i++)
        bytes[i] = (uint8_t)random_next(seed);
    for (uint64_t i = 0; kind == SHUFFLED && i < length / 4; i++)
        memmove(bytes + 4 * i, bytes + 4 * random_below(seed, length / 4), 4);
    for (uint64_t i = 0; kind == A_FEW_BITS && i < skx_min(length, 1 + length / 50); i++)
        bytes[random_below(seed, length)] ^= (uint8_t)(1 << random_below(seed, 8));
}

/* Each section suffers each kind of damage alone, and then together with others. */
static void queries_survive_damaged_sections(void **state)
{
    (void)state;
    enum { SINGLES = (SKX_SECTION_CHECKSUMS - 1) * DAMAGE_KINDS };
    uint64_t seed = 1;
    for (uint64_t trial = 0; trial < 5 * SINGLES; trial++) {
        const index_model *model = model_get(random_below(&seed, MODELS));
        index_copy copy = copy_of(model);
        for (uint64_t round = 0, choice = trial % SINGLES; round < 1 + trial / SINGLES; round++) {
            skx_section section = copy.header->sections[choice / DAMAGE_KINDS];
            damage(copy.bytes + section.offset, section.length,
                   (damage_kind)(choice % DAMAGE_KINDS), &seed);
            choice = random_below(&seed, SINGLES);
        }
        skx_index *index = NULL;
        skx_error error;
        assert_ok(open_copy(copy, &index, &error), &error);
        query_and_close(index, model, QUICK_QUESTIONS, &seed);
    }
}

/* The passes take longer, and get smaller models and fewer trials. */
static void so_do_all_other_queries(void **state)
{
    (void)state;
    static const size_t models[] = {18, 21, 23};
    static const damage_kind kinds[] = {NOISE, A_FEW_BITS, ONES};
    uint64_t seed = 1;
    for (uint64_t trial = 0; trial < 3 * (SKX_SECTION_CHECKSUMS - 1); trial++) {
        const index_model *model = model_get(models[trial % 3 ? 0 : trial / 3 % 3]);
        index_copy copy = copy_of(model);
        skx_section section = copy.header->sections[trial / 3];
        damage(copy.bytes + section.offset, section.length, kinds[trial % 3], &seed);
        skx_index *index = NULL;
        skx_error error;
        assert_ok(open_copy(copy, &index, &error), &error);
        query_and_close(index, model, QUESTION_KINDS, &seed);
    }
}

/* The checksum is made to fit, so only the checks of meaning stand in the way. */
static void a_header_that_lies_is_refused_or_harmless(void **state)
{
    (void)state;
    const index_model *model = model_get(9);
    size_t table = offsetof(skx_header, sections), refused = 0, opened = 0;
    uint64_t seed = 2;
    for (size_t byte = 8; byte < table + (SKX_SECTION_END - 1) * sizeof(skx_section); byte++) {
        if (byte == offsetof(skx_header, checksums_hash))
            byte = table;
        for (unsigned bit = 0; bit < 8; bit += byte < table ? 3 : 8) {
            index_copy copy = copy_of(model);
            copy.bytes[byte] ^= (uint8_t)(1 << (bit + byte) % 8);
            skx_index *index = NULL;
            skx_error error;
            skx_status status = open_copy(signed_anew(copy), &index, &error);
            refused += status == SKX_ERROR_DAMAGED || status == SKX_ERROR_TOO_NEW;
            opened += status == SKX_OK;
            if (status == SKX_OK)
                query_and_close(index, model, QUICK_QUESTIONS, &seed);
        }
    }
    assert_true(opened > 0 && refused > 20 * opened);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_file_of_the_wrong_size_is_refused),
        cmocka_unit_test(what_is_no_file_is_refused),
        cmocka_unit_test(a_later_format_is_told_from_damage),
        cmocka_unit_test(unknown_sections_and_flags_are_ignored),
        cmocka_unit_test(every_way_of_opening_gives_the_same_answers),
        cmocka_unit_test(options_are_never_ignored),
        cmocka_unit_test(queries_survive_damaged_sections),
        cmocka_unit_test(so_do_all_other_queries),
        cmocka_unit_test(a_header_that_lies_is_refused_or_harmless),
    };
    return cmocka_run_group_tests(tests, NULL, model_free_all);
}
