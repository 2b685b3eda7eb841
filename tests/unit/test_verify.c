/* skx_verify accepts what the builder writes, and rejects each kind of damage. */
#include "index/verify/checks.h"
#include "tests/support/simulate.h"
#include "tests/support/testing.h"

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

/* A small room cuts the text, the rows, the names and the inverse sample into several pieces. */
enum { SMALL_ROOM = 400, MIDDLE_ROOM = 20000, MAX_LETTERS = 100000 };

static char letters[MAX_LETTERS];

/* An index file that can be changed in place. */
typedef struct {
    test_path path;
    uint8_t *bytes; /* mapped */
    skx_header *header;
    size_t size;
    skx_error error;
} specimen;

static specimen build(const char *input, skx_alphabet alphabet, bool skip_masked)
{
    specimen index = {.path = test_path_of("specimen.skx")};
    skx_build_options options = {.size = sizeof options,
                                 .output = index.path.text,
                                 .inputs = (const char *[]){input, input},
                                 .input_count = alphabet == SKX_ALPHABET_DNA ? 1 : 2,
                                 .memory = SKX_MIB(64),
                                 .threads = 1,
                                 .alphabet = alphabet,
                                 .skip_masked = skip_masked};
    assert_ok(skx_build(&options, NULL, &index.error), &index.error);
    int file = open(index.path.text, O_RDWR | O_CLOEXEC);
    index.size = (size_t)lseek(file, 0, SEEK_END);
    index.bytes = mmap(NULL, index.size, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    assert_true(index.bytes != MAP_FAILED);
    assert_int_equal(close(file), 0);
    index.header = (skx_header *)index.bytes;
    return index;
}

static void discard(specimen *index)
{
    assert_int_equal(munmap(index->bytes, index->size), 0);
}

static specimen build_records(size_t length, size_t record, skx_alphabet alphabet, bool skip_masked)
{
    test_path input = test_path_of("input.fa");
    FILE *file = fopen(input.text, "w");
    assert_non_null(file);
    for (size_t start = 0; start < length; start += record)
        assert_true(fprintf(file, ">r%zu\n%.*s\n", start, (int)skx_min(record, length - start),
                            letters + start) > 0);
    assert_int_equal(fclose(file), 0);
    return build(input.text, alphabet, skip_masked);
}

static specimen build_simulated(simulate_kind kind, size_t length)
{
    return build_records(length, simulate(kind, 1, letters, length), SKX_ALPHABET_DNA, false);
}

/* Has something in every section, if the alphabet allows. */
static specimen build_varied(skx_alphabet alphabet, bool skip_masked, size_t length)
{
    (void)simulate(SIMULATE_RANDOM, 2, letters, length);
    memcpy(letters + 400, letters, 300);
    static const char odd[] = {'X', 'X', 'X', 'X', 'x', 'a', 'c', 'g', 't', '-'};
    memcpy(letters + 720, odd, sizeof odd);
    return build_records(length, length > 1000 ? 750 : length, alphabet, skip_masked);
}

static uint8_t *section(const specimen *index, skx_section_type type)
{
    return index->bytes + skx_header_section(index->header, type)->offset;
}

static void reseal(specimen *index)
{
    skx_header *header = index->header;
    uint64_t *sums = (uint64_t *)section(index, SKX_SECTION_CHECKSUMS);
    uint64_t end = (uint64_t)((uint8_t *)sums - index->bytes);
    memset(sums, 0, index->size - end);
    for (uint64_t page = 1; page < end / SKX_PAGE; page++)
        sums[skx_checksum_number(header, page)] +=
            skx_page_hash(index->bytes + page * SKX_PAGE, page);
    header->checksums_hash = skx_hash(sums, index->size - end);
    header->header_hash = skx_header_hash(header);
}

static skx_status verify(specimen *index, bool full, unsigned threads, uint64_t room)
{
    skx_verify_options options = {
        .size = sizeof options, .full = full, .threads = threads, .memory = SKX_MIB(64)};
    return skx_verify_in_room(index->path.text, &options, room, &index->error);
}

static void assert_blames(const specimen *index, const char *part)
{
    if (!strstr(index->error.message + strlen(index->path.text), part))
        fail_msg("'%s' is not named in: %s", part, index->error.message);
}

static void assert_accepted(specimen *index, uint64_t room)
{
    assert_ok(skx_verify(index->path.text, NULL, &index->error), &index->error);
    assert_ok(verify(index, true, 1, UINT64_MAX), &index->error);
    assert_ok(verify(index, true, 3, room), &index->error);
}

/* With new checksums, only the full form can tell. */
static void assert_rejected(specimen *index, const char *part, uint64_t room)
{
    reseal(index);
    assert_int_equal(verify(index, true, 1, room), SKX_ERROR_DAMAGED);
    assert_null(strstr(index->error.message + strlen(index->path.text), "checksum"));
    assert_blames(index, part);
}

static uint64_t either_room(uint64_t trial)
{
    return trial % 8 == 0 ? SMALL_ROOM : UINT64_MAX;
}

static void right_indexes_are_accepted(void **state)
{
    (void)state;
    for (simulate_kind kind = 0; kind < SIMULATE_KINDS; kind++) {
        specimen index = build_simulated(kind, 70000);
        assert_accepted(&index, MIDDLE_ROOM);
        discard(&index);
    }
    for (unsigned variant = 0; variant < 5; variant++) {
        specimen index = build_varied((skx_alphabet)(variant / 2), variant % 2, 20000);
        assert_accepted(&index, MIDDLE_ROOM);
        discard(&index);
    }
    for (size_t length = 1; length < 1100; length += length < 4 ? 1 : 60) {
        specimen index = build_simulated(SIMULATE_READS, length);
        assert_accepted(&index, 8);
        discard(&index);
    }
}

static void a_flipped_bit_is_found_and_its_section_named(void **state)
{
    (void)state;
    specimen index = build_varied(SKX_ALPHABET_DNA, false, 3000);
    uint64_t random = 1;
    for (uint64_t offset = 0; offset < index.size; offset += 1 + random_below(&random, 200)) {
        const char *part = offset < sizeof SKX_MAGIC - 1 ? "not a skewdex index" : "header";
        char alone[64];
        for (uint32_t i = 0; i < index.header->section_count; i++)
            if (index.header->sections[i].offset <= offset) {
                (void)snprintf(alone, sizeof alone,
                               "in its %s:", skx_section_name(index.header->sections[i].type));
                part = alone;
            }
        uint8_t bit = (uint8_t)(1 << random_below(&random, 8));
        index.bytes[offset] ^= bit;
        assert_int_not_equal(verify(&index, false, 2, UINT64_MAX), SKX_OK);
        assert_blames(&index, part);
        index.bytes[offset] ^= bit;
    }
    discard(&index);
}

static void swap_entries(specimen *index, uint64_t a, uint64_t b)
{
    uint32_t *positions = (uint32_t *)section(index, SKX_SECTION_SUFFIX_ARRAY), held = positions[a];
    positions[a] = positions[b];
    positions[b] = held;
}

static void any_two_neighbours_swapped_are_rejected(void **state)
{
    (void)state;
    specimen index = build_varied(SKX_ALPHABET_DNA, false, 800);
    for (uint64_t rank = 1; rank < index.header->suffixes; rank++) {
        swap_entries(&index, rank - 1, rank);
        assert_rejected(&index, "suffix array", either_room(rank));
        swap_entries(&index, rank - 1, rank);
    }
    discard(&index);
}

/* Each pair then agrees with the pair one symbol later, and only the ends of the runs disagree. */
static void equal_suffixes_all_in_the_wrong_order_are_rejected(void **state)
{
    (void)state;
    specimen index = build_simulated(SIMULATE_TWINS, 4000);
    for (uint64_t rank = 0; rank < index.header->suffixes; rank += 2)
        swap_entries(&index, rank, rank + 1);
    assert_rejected(&index, "suffix array", UINT64_MAX);
    discard(&index);
}

static void any_lcp_off_by_one_is_rejected(void **state)
{
    (void)state;
    specimen index = build_varied(SKX_ALPHABET_DNA, false, 800);
    uint8_t *bytes = section(&index, SKX_SECTION_LCP_BYTES);
    uint8_t *exception = section(&index, SKX_SECTION_EXCEPTIONS);
    for (uint64_t rank = 0; rank < index.header->suffixes; rank++) {
        bool escaped = bytes[rank] == SKX_LCP_ESCAPE;
        uint8_t *lowest = escaped ? exception : &bytes[rank];
        exception += escaped * index.header->lcp_width;
        *lowest ^= 1;
        assert_rejected(&index, escaped ? "exceptions" : "LCP bytes", either_room(rank));
        *lowest ^= 1;
    }
    discard(&index);
}

/* The first A that a task's rows gain has an LCP value that no single task can check. */
static void an_lcp_between_two_tasks_is_checked(void **state)
{
    (void)state;
    enum { LENGTH = 3 * SKX_TASK_ITEMS };
    specimen index = build_simulated(SIMULATE_RANDOM, LENGTH);
    const uint32_t *positions = (uint32_t *)section(&index, SKX_SECTION_SUFFIX_ARRAY);
    uint64_t rank = letters[LENGTH - 1] == 'A';
    for (uint64_t row = 1; row < SKX_TASK_ITEMS; row++)
        rank += positions[row - 1] > 0 && letters[positions[row - 1] - 1] == 'A';
    section(&index, SKX_SECTION_LCP_BYTES)[rank]++;
    assert_rejected(&index, "one symbol later", UINT64_MAX);
    assert_rejected(&index, "one symbol later", MIDDLE_ROOM);
    discard(&index);
}

static void flip_bits_in(specimen *index, skx_section_type type, uint64_t *random)
{
    uint8_t *bytes = section(index, type);
    uint64_t length = skx_header_section(index->header, type)->length;
    for (unsigned trial = 0; trial < 40 && length > 0; trial++) {
        uint64_t ends[] = {0, length - 1, length}; /* the last is padding */
        uint64_t offset = trial < SKX_COUNT_OF(ends) ? ends[trial] : random_below(random, length);
        uint8_t bit = (uint8_t)(1 << random_below(random, 8));
        bytes[offset] ^= bit;
        assert_rejected(index, skx_section_name(type), either_room(trial));
        bytes[offset] ^= bit;
    }
}

/* The sections that are left out hold free facts, which nothing else implies. */
static void a_wrong_value_in_any_derived_table_is_rejected(void **state)
{
    (void)state;
    uint64_t random = 3;
    for (skx_alphabet alphabet = 0; alphabet <= SKX_ALPHABET_TEXT; alphabet++) {
        specimen index = build_varied(alphabet, false, alphabet == SKX_ALPHABET_DNA ? 4500 : 800);
        for (skx_section_type type = SKX_SECTION_TEXT; type < SKX_SECTION_CHECKSUMS; type++)
            if (type != SKX_SECTION_GENOMES && type != SKX_SECTION_GENOME_NAMES &&
                type != SKX_SECTION_OTHER_LETTERS && type != SKX_SECTION_LOWER_CASE)
                flip_bits_in(&index, type, &random);
        discard(&index);
    }
}

static void impossible_facts_are_rejected(void **state)
{
    (void)state;
    /* The other letters are X from 720 to 725 and '-' at 729; lower case is from 724 to 729. */
    static const struct {
        skx_section_type type;
        unsigned word; /* of 32 bits */
        uint32_t value;
    } faults[] = {{SKX_SECTION_GENOMES, 0, 1},         {SKX_SECTION_GENOMES, 4, 2},
                  {SKX_SECTION_GENOMES, 6, 0},         {SKX_SECTION_OTHER_LETTERS, 0, 719},
                  {SKX_SECTION_OTHER_LETTERS, 1, 720}, {SKX_SECTION_OTHER_LETTERS, 2, 'A'},
                  {SKX_SECTION_OTHER_LETTERS, 3, 724}, {SKX_SECTION_OTHER_LETTERS, 4, 801},
                  {SKX_SECTION_LOWER_CASE, 0, 729},    {SKX_SECTION_LOWER_CASE, 1, 730}};
    specimen index = build_varied(SKX_ALPHABET_DNA, false, 800);
    for (size_t i = 0; i < SKX_COUNT_OF(faults); i++) {
        uint32_t *word = (uint32_t *)section(&index, faults[i].type) + faults[i].word, held = *word;
        *word = faults[i].value;
        assert_rejected(&index, skx_section_name(faults[i].type), UINT64_MAX);
        *word = held;
    }
    index.header->flags ^= SKX_FLAG_SKIP_MASKED;
    assert_rejected(&index, "runs", UINT64_MAX);
    index.header->flags ^= SKX_FLAG_SKIP_MASKED;
    index.header->max_lcp++;
    assert_rejected(&index, "header", UINT64_MAX);
    discard(&index);
}

static void too_small_a_budget_is_refused(void **state)
{
    (void)state;
    specimen index = build_simulated(SIMULATE_RANDOM, 100);
    skx_verify_options options = {
        .size = sizeof options, .full = true, .threads = 500, .memory = SKX_MIB(15)};
    assert_int_equal(skx_verify(index.path.text, &options, &index.error), SKX_ERROR_MEMORY);
    options.memory = SKX_MIB(16);
    assert_ok(skx_verify(index.path.text, &options, &index.error), &index.error);
    discard(&index);
}

static uint64_t peak_resident_bytes(void)
{
    FILE *status = fopen("/proc/self/status", "r");
    assert_non_null(status);
    char line[256];
    do
        assert_non_null(fgets(line, sizeof line, status));
    while (strncmp(line, "VmHWM:", 6) != 0);
    assert_int_equal(fclose(status), 0);
    return SKX_KIB(strtoull(line + 6, NULL, 10));
}

/* N takes room in the text and in the inverse sample, but no time to sort. */
static void the_budget_holds_for_a_text_that_exceeds_it(void **state)
{
    (void)state;
    enum { BLOCKS = 1000, SYMBOLS = 2000, BUDGET = 16 << 20, PROGRAM = 4 << 20 };
    if (getenv("SKEWDEX_SANITIZED"))
        skip();
    test_path input = test_path_of("gaps.fa");
    FILE *file = fopen(input.text, "w");
    assert_true(file && fputs(">gaps\n", file) >= 0);
    memset(letters, 'N', MAX_LETTERS);
    for (uint64_t block = 0; block < BLOCKS; block++) {
        (void)simulate(SIMULATE_RANDOM, block, letters, SYMBOLS);
        assert_int_equal(fwrite(letters, 1, MAX_LETTERS, file), MAX_LETTERS);
    }
    assert_int_equal(fclose(file), 0);
    specimen index = build(input.text, SKX_ALPHABET_DNA, false);

    file = fopen("/proc/self/clear_refs", "w"); /* "5" lowers the peak to the present size */
    assert_true(file && fputs("5", file) >= 0 && fclose(file) == 0);
    uint64_t before = peak_resident_bytes();
    skx_verify_options options = {
        .size = sizeof options, .full = true, .threads = 64, .memory = BUDGET};
    assert_ok(skx_verify(index.path.text, &options, &index.error), &index.error);
    assert_in_range(peak_resident_bytes() - before, 1, BUDGET - PROGRAM);
    discard(&index);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(right_indexes_are_accepted),
        cmocka_unit_test(a_flipped_bit_is_found_and_its_section_named),
        cmocka_unit_test(any_two_neighbours_swapped_are_rejected),
        cmocka_unit_test(equal_suffixes_all_in_the_wrong_order_are_rejected),
        cmocka_unit_test(any_lcp_off_by_one_is_rejected),
        cmocka_unit_test(an_lcp_between_two_tasks_is_checked),
        cmocka_unit_test(a_wrong_value_in_any_derived_table_is_rejected),
        cmocka_unit_test(impossible_facts_are_rejected),
        cmocka_unit_test(too_small_a_budget_is_refused),
        cmocka_unit_test(the_budget_holds_for_a_text_that_exceeds_it),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
