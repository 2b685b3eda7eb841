/* Holds sections 1 to 11 against a plain reading of docs/format.md, one letter at a time. */
#include "builder/pack/encode.h"
#include "builder/pack/pack.h"
#include "builder/pack/text.h"
#include "tests/support/testing.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>

enum { MOST_GENOMES = 4, MOST_RECORDS = 3000, MOST_LETTERS = 1 << 17, NAME_BYTES = 40 };

typedef struct {
    skx_alphabet alphabet;
    bool skip_masked;
    size_t genomes, records, length;
    uint64_t first_records[MOST_GENOMES + 1], starts[MOST_RECORDS + 1];
    char names[MOST_RECORDS][NAME_BYTES];
    uint8_t letters[MOST_LETTERS + 1];
    bool begins_record[MOST_LETTERS + 1];
} collection;

typedef struct {
    skx_crew crew;
    skx_writer writer;
    skx_error error;
    test_path output;
    unsigned warnings;
    skx_error warning;
} packed;

static void note_warning(void *context, const char *message)
{
    packed *result = context;
    result->warnings++;
    (void)snprintf(result->warning.message, sizeof result->warning.message, "%s", message);
}

static skx_status pack(packed *result, skx_build_options options, skx_crew_options crew,
                       unsigned entry_width)
{
    *result = (packed){.output = test_path_of("packed.skx")};
    options.warn = note_warning;
    options.context = result;
    crew.threads = crew.threads ? crew.threads : 1;
    crew.memory = SKX_MIB(32);
    crew.temp_dir = test_folder();
    assert_ok(skx_crew_open(&result->crew, &crew, &result->error), &result->error);
    assert_ok(skx_writer_open(&result->writer, &result->crew, result->output.text), &result->error);
    return skx_pack(&result->crew, &result->writer, &options, entry_width, &result->error);
}

static void discard(packed *result)
{
    skx_writer_close(&result->writer);
    skx_crew_close(&result->crew);
}

typedef struct {
    uint8_t bytes[MOST_LETTERS * 16];
    size_t length;
} section;

static void put(section *to, uint64_t value, unsigned width)
{
    memcpy(to->bytes + to->length, &value, width);
    to->length += width;
}

static void put_name(section *to, const char *name)
{
    for (; *name; name++)
        put(to, (uint8_t)*name, 1);
}

/* Also empties `wanted`, for the next section. */
static void expect_section(packed *result, skx_section_type type, section *wanted)
{
    assert_int_equal(skx_header_section(&result->writer.header, type)->length, wanted->length);
    uint8_t *found = skx_crew_allocate(&result->crew, wanted->length + SKX_PAGE, "a test");
    assert_ok(
        skx_writer_read(&result->writer, result->crew.workers, type, 0, wanted->length, found),
        &result->error);
    if (memcmp(found, wanted->bytes, wanted->length) != 0)
        fail_msg("the %s differ", skx_section_name(type));
    skx_release(found);
    wanted->length = 0;
}

/* -1 for a letter outside the alphabet. */
static int code_at(const collection *all, size_t position)
{
    int letter = toupper(all->letters[position]);
    if (all->alphabet == SKX_ALPHABET_TEXT)
        return all->letters[position];
    if (all->alphabet == SKX_ALPHABET_PROTEIN)
        return isupper(letter) && letter != 'X' ? letter - 'A' : -1;
    static const char bases[] = "ACGT";
    const char *found = strchr(bases, letter == 'U' ? 'T' : letter);
    return found ? (int)(found - bases) : -1;
}

/* Neighbours are in one span if they have the same kind, and that is not 0. */
static int kind_at(const collection *all, skx_section_type type, size_t position)
{
    bool is_lower = all->alphabet != SKX_ALPHABET_TEXT && islower(all->letters[position]);
    if (type == SKX_SECTION_LOWER_CASE)
        return is_lower;
    if (type == SKX_SECTION_OTHER_LETTERS)
        return code_at(all, position) < 0 ? toupper(all->letters[position]) : 0;
    return code_at(all, position) >= 0 && !(is_lower && all->skip_masked);
}

static void check_text(packed *result, const collection *all, section *wanted)
{
    size_t bits = skx_symbol_bits(all->alphabet);
    for (size_t first = 0; first < all->length * bits; first += 64) {
        uint64_t word = 0;
        for (size_t bit = first; bit < first + 64; bit++) {
            int code = bit / bits < all->length ? code_at(all, bit / bits) : 0;
            word = word << 1 | (code > 0 && (code >> (bits - 1 - bit % bits) & 1));
        }
        put(wanted, word, 8);
    }
    for (unsigned i = 0; i < SKX_TEXT_PADDING; i++)
        put(wanted, 0, 1);
    expect_section(result, SKX_SECTION_TEXT, wanted);
}

static void check_spans(packed *result, const collection *all, skx_section_type type,
                        section *wanted)
{
    static uint64_t ends[MOST_LETTERS];
    const skx_header *header = &result->writer.header;
    uint64_t count = 0;
    uint64_t covered = 0;
    for (size_t start = 0, end = 1; start < all->length; start = end++) {
        int kind = kind_at(all, type, start);
        while (end < all->length && kind_at(all, type, end) == kind &&
               !(type == SKX_SECTION_RUNS && all->begins_record[end]))
            end++;
        if (kind == 0)
            continue;
        put(wanted, start, header->entry_width);
        put(wanted, end, header->entry_width);
        if (type == SKX_SECTION_OTHER_LETTERS)
            put(wanted, (uint64_t)kind, header->entry_width);
        ends[count++] = end;
        covered += end - start;
    }
    expect_section(result, type, wanted);
    if (type != SKX_SECTION_RUNS)
        return;
    assert_int_equal(header->suffixes, covered);
    for (uint64_t k = 0, passed = 0; k < (all->length >> header->run_shift) + 2; k++) {
        while (passed < count && ends[passed] <= k << header->run_shift)
            passed++;
        put(wanted, passed, header->entry_width);
    }
    expect_section(result, SKX_SECTION_RUN_DIRECTORY, wanted);
}

static int compare_rows(const void *left, const void *right)
{
    const uint64_t *a = left;
    const uint64_t *b = right;
    return a[0] != b[0] ? (a[0] < b[0] ? -1 : 1) : (a[1] < b[1] ? -1 : 1);
}

static void check_records(packed *result, const collection *all, section *wanted)
{
    static uint64_t lookup[MOST_RECORDS][2];
    for (size_t i = 0; i <= all->genomes; i++) {
        put(wanted, all->first_records[i], 8);
        put(wanted, i * strlen("g0"), 8);
    }
    expect_section(result, SKX_SECTION_GENOMES, wanted);
    for (size_t i = 0; i <= all->records; i++)
        put(wanted, all->starts[i], result->writer.header.entry_width);
    expect_section(result, SKX_SECTION_RECORD_STARTS, wanted);
    put(wanted, 0, 8);
    for (size_t i = 0, offset = 0; i < all->records; i++)
        put(wanted, offset += strlen(all->names[i]), 8);
    expect_section(result, SKX_SECTION_NAME_OFFSETS, wanted);
    for (size_t i = 0; i < all->records; i++) {
        put_name(wanted, all->names[i]);
        lookup[i][0] = skx_hash(all->names[i], strlen(all->names[i]));
        lookup[i][1] = i;
    }
    expect_section(result, SKX_SECTION_NAMES, wanted);
    qsort(lookup, all->records, sizeof lookup[0], compare_rows);
    for (size_t i = 0; i < all->records; i++) {
        put(wanted, lookup[i][0], 8);
        put(wanted, lookup[i][1], 4);
    }
    expect_section(result, SKX_SECTION_NAME_LOOKUP, wanted);
}

static void check_warning(const packed *result, const collection *all)
{
    size_t count = 0;
    const char *first = NULL;
    for (size_t genome = 0; genome < all->genomes; genome++)
        for (size_t i = all->first_records[genome]; i < all->first_records[genome + 1]; i++) {
            size_t earlier = all->first_records[genome];
            while (strcmp(all->names[earlier], all->names[i]) != 0)
                earlier++;
            if (earlier < i && count++ == 0)
                first = all->names[i];
        }
    assert_int_equal(result->warnings, count > 0);
    char wanted[128];
    if (first && snprintf(wanted, sizeof wanted, "'%s' (%zu in all)", first, count) > 0)
        assert_non_null(strstr(result->warning.message, wanted));
}

/* Stretches of one kind, with lengths that often end on a group's or the stage's edge. */
static void draw_letters(uint64_t *seed, collection *all, size_t end)
{
    static const char *const dna[] = {"ACGT", "acgt", "ACGTUacgtu", "N", "Nn", "ACgtRrYyX-.*"};
    static const char *const protein[] = {"ACDEFGHIKLMNPQRSTVWYBJOUZ", "Xx", "azAZxX*-."};
    while (all->length < end) {
        const char *pool = all->alphabet == SKX_ALPHABET_DNA
                               ? dna[random_below(seed, SKX_COUNT_OF(dna))]
                               : protein[random_below(seed, SKX_COUNT_OF(protein))];
        size_t stop = all->length + 1 + random_below(seed, (uint64_t)1 << random_below(seed, 12));
        stop = skx_min(random_below(seed, 4) ? stop : skx_round_up(stop, SKX_GROUP), end);
        while (all->length < stop)
            all->letters[all->length++] = all->alphabet == SKX_ALPHABET_TEXT
                                              ? (uint8_t)random_next(seed)
                                              : (uint8_t)pool[random_below(seed, strlen(pool))];
    }
}

static test_path draw_genome(uint64_t *seed, collection *all)
{
    bool is_text = all->alphabet == SKX_ALPHABET_TEXT;
    char name[NAME_BYTES];
    (void)snprintf(name, sizeof name, "g%zu", all->genomes);
    test_path path = test_path_of(name);
    FILE *file = fopen(path.text, "w");
    assert_non_null(file);
    size_t records = is_text ? 1 : 1 + random_below(seed, random_below(seed, 2) ? 3 : 700);
    uint64_t name_range = random_below(seed, 2) ? 300 : UINT64_MAX >> random_below(seed, 40);
    for (size_t i = 0; i < records; i++, all->records++) {
        size_t start = all->length;
        size_t end = start + is_text + random_below(seed, SKX_STAGED_LETTERS / records);
        if (random_below(seed, 4) == 0)
            end = skx_round_up(end, records > 3 ? SKX_GROUP : SKX_STAGED_LETTERS);
        if (!is_text && random_below(seed, 8) == 0)
            end = start;
        draw_letters(seed, all, skx_min(end, MOST_LETTERS));
        if (!is_text) {
            (void)snprintf(name, sizeof name, "r%zu", (size_t)random_below(seed, name_range));
            assert_true(fprintf(file, "\n>%s\n", name) > 0);
        }
        assert_int_equal(fwrite(all->letters + start, 1, all->length - start, file),
                         all->length - start);
        memcpy(all->names[all->records], name, sizeof name);
        all->begins_record[start] = true;
        all->starts[all->records + 1] = all->length;
    }
    assert_int_equal(fclose(file), 0);
    all->first_records[++all->genomes] = all->records;
    return path;
}

static void test_sections_follow_the_format(void **state)
{
    (void)state;
    static collection all;
    static section wanted;
    for (uint64_t round = 0; round < 90; round++) {
        uint64_t seed = round;
        all = (collection){.alphabet = round % 5 < 3 ? SKX_ALPHABET_DNA : round % 5 - 2};
        all.skip_masked = all.alphabet != SKX_ALPHABET_TEXT && random_below(&seed, 2);
        test_path paths[MOST_GENOMES];
        const char *inputs[MOST_GENOMES];
        for (size_t i = 0, count = 1 + random_below(&seed, MOST_GENOMES); i < count; i++) {
            paths[i] = draw_genome(&seed, &all);
            inputs[i] = paths[i].text;
        }
        skx_build_options options = {.inputs = inputs,
                                     .input_count = all.genomes,
                                     .alphabet = all.alphabet,
                                     .skip_masked = all.skip_masked};
        skx_crew_options roomy = {.threads = 2};
        skx_crew_options cramped = {.always_spill = true, .block_bytes = 1000, .part_records = 200};
        assert_int_equal(setenv("SKEWDEX_ISA", round % 2 ? "portable" : "avx2", 1), 0);
        packed result;
        assert_ok(pack(&result, options, round % 3 ? roomy : cramped, round % 7 ? 0 : 5),
                  &result.error);
        assert_int_equal(result.writer.header.entry_width, round % 7 ? 4 : 5);
        assert_int_equal(result.writer.header.flags, all.skip_masked);
        check_text(&result, &all, &wanted);
        check_records(&result, &all, &wanted);
        for (skx_section_type type = SKX_SECTION_OTHER_LETTERS; type <= SKX_SECTION_RUNS; type++)
            check_spans(&result, &all, type, &wanted);
        check_warning(&result, &all);
        discard(&result);
    }
}

static void test_equal_genome_names_get_free_suffixes(void **state)
{
    (void)state;
    static section wanted;
    test_path path = test_write_file("a.fa", "ACGT", 4);
    const char *inputs[] = {path.text, path.text, path.text, path.text, path.text};
    const char *names[] = {"a", "a", "a.2", "a", "a.2"};
    skx_build_options options = {.inputs = inputs, .genome_names = names, .input_count = 5};
    packed result;
    assert_ok(pack(&result, options, (skx_crew_options){0}, 0), &result.error);
    for (skx_section_type type = SKX_SECTION_GENOME_NAMES; type <= SKX_SECTION_NAMES; type += 3) {
        put_name(&wanted, "aa.3a.2a.4a.2.2");
        expect_section(&result, type, &wanted);
    }
    discard(&result);
}

static void expect_failure(skx_build_options options, skx_crew_options crew, skx_status status,
                           const char *words)
{
    packed result;
    assert_int_equal(pack(&result, options, crew, 0), status);
    assert_non_null(strstr(result.error.message, words));
    discard(&result);
}

static bool cancel(void *context, const skx_progress *progress)
{
    *(skx_progress *)context = *progress;
    return false;
}

static void test_failures_are_told(void **state)
{
    (void)state;
    test_path bad = test_write_file("bad.fa", ">a\nAC\nG7\n", 9);
    const char *inputs[] = {bad.text, "no/such.fa", "-", "-"};
    skx_crew_options plain = {0};
    skx_build_options one = {.inputs = inputs, .input_count = 1};
    expect_failure(one, plain, SKX_ERROR_INPUT, "bad.fa: line 3");
    expect_failure((skx_build_options){.inputs = inputs, .input_count = 2}, plain, SKX_ERROR_IO,
                   "no/such.fa");
    expect_failure((skx_build_options){.inputs = inputs + 2, .input_count = 2}, plain,
                   SKX_ERROR_ARGUMENT, "only once");
    skx_progress seen = {0};
    expect_failure(one, (skx_crew_options){.progress = cancel, .context = &seen},
                   SKX_ERROR_CANCELLED, "cancelled");
    assert_true(seen.done == 9 && seen.total == 9);
    one.genome_names = (const char *[]){"a\tb"};
    expect_failure(one, plain, SKX_ERROR_ARGUMENT, "cannot name a genome");
}

static void test_memory_is_given_back(void **state)
{
    (void)state;
    test_path path = test_write_file("a.fa", ">a\nACgtNN\n>b\nT\n", 15);
    skx_build_options options = {.inputs = (const char *[]){path.text}, .input_count = 1};
    packed result;
    assert_ok(pack(&result, options, (skx_crew_options){0}, 0), &result.error);
    skx_writer_close(&result.writer);
    uint64_t used = result.crew.ledger.used; /* with the table that scratch space has grown */
    assert_ok(skx_writer_open(&result.writer, &result.crew, result.output.text), &result.error);
    assert_ok(skx_pack(&result.crew, &result.writer, &options, 0, &result.error), &result.error);
    skx_writer_close(&result.writer);
    assert_int_equal(result.crew.ledger.used, used);
    discard(&result);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_sections_follow_the_format),
        cmocka_unit_test(test_equal_genome_names_get_free_suffixes),
        cmocka_unit_test(test_failures_are_told),
        cmocka_unit_test(test_memory_is_given_back),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
