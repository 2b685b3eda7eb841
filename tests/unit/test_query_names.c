/* Genomes, records, their labels, and regions as people type them. */
#include "io/bits.h"
#include "tests/support/model.h"

static int open_named_records(void **state)
{
    const char *first = ">chr1\nACGTACGTAC\n>empty\n>HLA-A*01:01\nACGTACGTAC\n>s\nACGT\n"
                        ">s:1-2\nGG\n>{x}\nTTT\n";
    *state = index_of_files(SKX_ALPHABET_DNA,
                            (const char *[]){"a.fa", first, "b#1.fa",
                                             ">chr1\nGGGGG\n>x#y\nCC\n>twice\nA\n>twice\nC\n",
                                             "c.fa", ">x#y\nAAA\n", NULL});
    return 0;
}

static int close_all(void **state)
{
    skx_close(*state);
    return model_free_all(state);
}

static void tables_describe_the_input(void **state)
{
    (void)state;
    FOR_EACH_MODEL (model) {
        const skx_index *index = model->index;
        skx_info info = {.size = sizeof info};
        skx_get_info(index, &info);
        assert_int_equal(info.alphabet, model->alphabet);
        assert_int_equal(info.skip_masked, model->skip_masked);
        assert_int_equal(info.genomes, model->genomes);
        assert_int_equal(info.records, model->records);
        assert_int_equal(info.length, model->length);
        assert_int_equal(info.suffixes, model->suffixes);
        for (size_t number = 0; number < model->records; number++) {
            skx_record record = skx_get_record(index, number);
            skx_genome genome = skx_get_genome(index, record.genome);
            assert_int_equal(record.genome, model->genome_of[number]);
            assert_int_equal(record.start, model->record_starts[number]);
            assert_int_equal(record.start + record.length, model->record_starts[number + 1]);
            assert_true(number - genome.first_record < genome.records);
        }
        for (size_t position = 0; position < model->length; position++)
            assert_int_equal(skx_record_at(index, position), model->record_of[position]);
        assert_int_equal(skx_record_at(index, model->length), SKX_NONE);
        assert_null(skx_get_record(index, model->records).name.bytes);
        assert_null(skx_get_genome(index, model->genomes).name.bytes);
        assert_null(skx_get_section(index, info.sections).name);
    }
}

static void a_shorter_struct_is_not_overrun(void **state)
{
    skx_info info = {.size = offsetof(skx_info, records), .records = 77};
    skx_get_info(*state, &info);
    assert_int_equal(info.genomes, 3);
    assert_int_equal(info.records, 77);
}

static void labels_are_qualified_only_where_genomes_share_a_name(void **state)
{
    static const char *const labels[] = {"a#chr1", "empty", "HLA-A*01:01", "s",
                                         "s:1-2",  "{x}",   "b#1#chr1",    "b#1#x#y",
                                         "twice",  "twice", "c#x#y"};
    char label[32];
    skx_error error;
    for (uint64_t record = 0, found = 0; record < SKX_COUNT_OF(labels); record++) {
        assert_int_equal(skx_record_label(*state, record, label, sizeof label),
                         strlen(labels[record]));
        assert_string_equal(label, labels[record]);
        if (strcmp(label, "twice") == 0)
            continue;
        assert_ok(skx_find_record(*state, label, &found, &error), &error);
        assert_int_equal(found, record);
    }
    assert_int_equal(skx_record_label(*state, 0, NULL, 0), 6);
    for (size_t capacity = 1; capacity <= 7; capacity++) {
        assert_int_equal(skx_record_label(*state, 0, label, capacity), 6);
        assert_int_equal(strlen(label), capacity - 1);
        assert_memory_equal(label, "a#chr1", capacity - 1);
    }
}

static void assert_refused(skx_status status, const skx_error *error, const char *words)
{
    assert_int_equal(status, SKX_ERROR_ARGUMENT);
    if (!strstr(error->message, words))
        fail_msg("'%s' does not say '%s'", error->message, words);
}

static void genomes_are_found_by_name(void **state)
{
    uint64_t genome = 0;
    skx_error error;
    assert_ok(skx_find_genome(*state, "b#1", &genome, &error), &error);
    assert_int_equal(genome, 1);
    assert_refused(skx_find_genome(*state, "b", &genome, &error), &error, "no genome 'b'");
}

static void regions_are_read_as_samtools_does(void **state)
{
    static const struct {
        const char *text;
        uint64_t record, start, end;
    } cases[] = {{"a#chr1", 0, 0, 10},
                 {"a#chr1:3", 0, 2, 10},
                 {"a#chr1:3-", 0, 2, 10},
                 {"a#chr1:-3", 0, 0, 3},
                 {"a#chr1:3-3", 0, 2, 3},
                 {"a#chr1:1,0-1k", 0, 9, 10},
                 {"a#chr1:2-99999999999999999999999", 0, 1, 10},
                 {"empty", 1, 0, 0},
                 {"HLA-A*01:01", 2, 0, 10},
                 {"HLA-A*01:01:5-9", 2, 4, 9},
                 {"{HLA-A*01:01}:5-9", 2, 4, 9},
                 {"a#s:2-3", 3, 1, 3},
                 {"{s}:1-2", 3, 0, 2},
                 {"{s:1-2}", 4, 0, 2},
                 {"{x}:2", 5, 1, 3},
                 {"{{x}}", 5, 0, 3},
                 {"b#1#chr1:5", 6, 4, 5}};
    for (size_t i = 0; i < SKX_COUNT_OF(cases); i++) {
        uint64_t origin = skx_get_record(*state, cases[i].record).start;
        skx_region region;
        skx_error error;
        assert_ok(skx_parse_region(*state, cases[i].text, &region, &error), &error);
        assert_int_equal(region.record, cases[i].record);
        assert_int_equal(region.start, origin + cases[i].start);
        assert_int_equal(region.end, origin + cases[i].end);
    }
}

static void a_wrong_region_is_named_with_its_fault(void **state)
{
    static const char *const cases[][2] = {
        {"chr9:1-5", "no record 'chr9'"},
        {"", "no record ''"},
        {"c#chr1", "no record 'c#chr1'"},
        {"chr1:2", "as in 'a#chr1'"},
        {"twice", "records 9 and 10"},
        {"s:1-2", "'{s:1-2}' or '{s}:1-2'"},
        {"s:0-2", "count from 1"},
        {"s:5", "'s:5' is out of range: record 's' has length 4"},
        {"s:3-2", "ends before it starts"},
        {"s:1-2x", "cannot read the numbers in 's:1-2x'"},
        {"{s}1", "cannot read"}};
    for (size_t i = 0; i < SKX_COUNT_OF(cases); i++) {
        skx_region region;
        skx_error error;
        assert_refused(skx_parse_region(*state, cases[i][0], &region, &error), &error, cases[i][1]);
    }
}

static void a_position_is_one_number_within_its_record(void **state)
{
    uint64_t position = 0;
    skx_error error;
    assert_ok(skx_parse_position(*state, "{HLA-A*01:01}:10", &position, &error), &error);
    assert_int_equal(position, 19);
    static const char *const cases[][2] = {
        {"s", "not a position"}, {"s:", "not a position"}, {"s:2-3", "not a position"},
        {"s:0", "count from 1"}, {"s:5", "has length 4"},  {"empty:1", "has length 0"}};
    for (size_t i = 0; i < SKX_COUNT_OF(cases); i++)
        assert_refused(skx_parse_position(*state, cases[i][0], &position, &error), &error,
                       cases[i][1]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(tables_describe_the_input),
        cmocka_unit_test(a_shorter_struct_is_not_overrun),
        cmocka_unit_test(labels_are_qualified_only_where_genomes_share_a_name),
        cmocka_unit_test(genomes_are_found_by_name),
        cmocka_unit_test(regions_are_read_as_samtools_does),
        cmocka_unit_test(a_wrong_region_is_named_with_its_fault),
        cmocka_unit_test(a_position_is_one_number_within_its_record),
    };
    return cmocka_run_group_tests(tests, open_named_records, close_all);
}
