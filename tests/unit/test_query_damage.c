/* A damaged header is refused. On damaged sections every query ends, with answers in range. */
#include "index/index.h"
#include "tests/support/surveys.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

/* The first recipes, which have every kind of section, in each alphabet. */
enum { MODELS = 15, PATTERNS = 12, LONGEST = 1500 };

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

static bool check_hits(void *context, const skx_hit *hits, size_t count)
{
    const skx_index *index = context;
    for (size_t i = 0; i < count; i++) {
        assert_true(hits[i].position < index->header.length);
        assert_true(hits[i].offset < skx_get_record(index, hits[i].record).length);
    }
    return true;
}

static bool check_tallies(void *context, const skx_tally *tallies, size_t count)
{
    const skx_index *index = context;
    for (size_t i = 0; i < count; i++)
        assert_true(tallies[i].group < index->header.genomes);
    return true;
}

/* Stops after one block, since every suffix may seem to tie. */
static bool check_matches(void *context, const skx_match *matches, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        assert_true(matches[i].query_offset + matches[i].length <= matches[i].query_length);
        check_hits(context, &matches[i].hit, 1);
    }
    return false;
}

static bool ignore_bytes(void *context, const void *bytes, size_t count)
{
    (void)context, (void)bytes, (void)count;
    return true;
}

static void query_names(const skx_index *index)
{
    const skx_header *header = &index->header;
    for (uint64_t number = 0; number < header->records; number += 1 + number / 8) {
        skx_record record = skx_get_record(index, number);
        skx_genome genome = skx_get_genome(index, record.genome);
        assert_true(record.genome < header->genomes);
        assert_true(record.start + record.length <= header->length);
        assert_true(genome.first_record + genome.records <= header->records);
        char label[64];
        skx_region region;
        skx_error error;
        assert_true(skx_record_label(index, number, label, sizeof label) <=
                    header->genome_name_bytes + 1 + header->name_bytes);
        if (skx_parse_region(index, label, &region, &error) == SKX_OK)
            assert_true(region.start <= region.end && region.end <= header->length);
    }
}

static void query_arrays(const skx_index *index, uint64_t *seed)
{
    static uint64_t values[2 * MODEL_MAX_LENGTH];
    const skx_header *header = &index->header;
    skx_error error;
    assert_ok(skx_extract(index, 0, header->length, (char *)values, &error), &error);
    assert_ok(skx_read_lcp(index, 0, header->suffixes, values, &error), &error);
    assert_ok(skx_read_suffix_array(index, 0, header->suffixes, values, &error), &error);
    for (size_t trial = 0; trial < 50; trial++) {
        uint64_t near = random_below(seed, header->suffixes - 1);
        uint64_t a = values[near], b = values[near + 1], rank = skx_rank(index, a);
        assert_true(skx_max(a, b) < header->length);
        assert_true(skx_lce(index, a, b) <= header->length - skx_max(a, b));
        assert_true(skx_lce_backward(index, a, b) <= skx_min(a, b) + 1);
        assert_true(rank == SKX_NONE || rank < header->suffixes);
    }
    skx_export_options options = {.size = sizeof options};
    for (; options.array <= SKX_EXPORT_BWT; options.array++)
        assert_ok(skx_export(index, &options, test_resources_of(1, SKX_MIB(8)), ignore_bytes, NULL,
                             &error),
                  &error);
}

static void query_matches(skx_index *index, const index_model *model, uint64_t *seed)
{
    char letters[LONGEST];
    skx_error error;
    for (size_t i = 0; i < PATTERNS; i++) {
        skx_string pattern = {letters, LONGEST >> i};
        skx_found found;
        model_sample(model, seed, letters, pattern.length);
        assert_ok(skx_search(index, &pattern, 1, SKX_STRAND_BOTH, &found, &error), &error);
        assert_ok(skx_locate(index, &found, NULL, check_hits, index, &error), &error);
        assert_ok(skx_count_by(index, &found, SKX_BY_GENOME, NULL, check_tallies, index, &error),
                  &error);
    }
    model_sample(model, seed, letters, LONGEST);
    skx_query_options query = {.size = sizeof query, .sequence = {letters, LONGEST}};
    const skx_resources *few = test_resources_of(1, SKX_MIB(8));
    skx_status status = skx_lcs_query(index, &query, few, check_matches, index, &error);
    assert_true(status == SKX_OK || status == SKX_ERROR_CANCELLED);
    skx_lcs_options within = {.size = sizeof within, .by = SKX_BY_RECORD};
    for (within.at_least = 1; within.at_least <= skx_min(index->header.records, 2);
         within.at_least++) {
        uint64_t length;
        assert_ok(skx_lcs_within(index, &within, few, &length, check_hits, index, &error), &error);
        assert_true(length <= index->header.length);
    }
}

static void query_and_close(skx_index *index, const index_model *model, uint64_t *seed)
{
    query_names(index);
    query_arrays(index, seed);
    query_matches(index, model, seed);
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
        query_and_close(index, model, &seed);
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
                query_and_close(index, model, &seed);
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
        cmocka_unit_test(a_header_that_lies_is_refused_or_harmless),
    };
    return cmocka_run_group_tests(tests, NULL, model_free_all);
}
