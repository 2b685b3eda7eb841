/* Any spelling of the same records, cut into buffers anywhere, must give the same result. */
#include "io/bits.h"
#include "io/seq/letters.h"
#include "io/seq/members.h"
#include "io/seq/records.h"
#include "tests/support/spelling.h"
#include "tests/support/testing.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum { MOST_RECORDS = 12 };

typedef struct {
    size_t count;
    test_record records[MOST_RECORDS];
    test_buffer listing; /* "name:letters\n" for each */
} collection;

static collection draw_collection(uint64_t *seed, const char *letters, size_t longest)
{
    collection all = {.count = 1 + random_below(seed, MOST_RECORDS)};
    for (test_record *record = all.records; record < all.records + all.count; record++) {
        size_t length = random_below(seed, 5) ? random_below(seed, longest) : random_below(seed, 2);
        (void)snprintf(record->name, sizeof record->name, "%s%u",
                       random_below(seed, 2) ? "r" : "HLA-A*01:>\xc3\xa9\xf0\x9f\xa7\xac",
                       (unsigned)random_below(seed, 1000));
        record->letters = calloc(length + 1, 1);
        assert_non_null(record->letters);
        for (size_t i = 0; i < length; i++)
            record->letters[i] =
                *(i > 0 && random_below(seed, 2) ? &record->letters[i - 1]
                                                 : &letters[random_below(seed, strlen(letters))]);
        const char *parts[] = {record->name, ":", record->letters, "\n"};
        for (size_t i = 0; i < SKX_COUNT_OF(parts); i++)
            test_buffer_add_text(&all.listing, parts[i]);
    }
    return all;
}

static void free_collection(collection *all)
{
    for (size_t i = 0; i < all->count; i++)
        free(all->records[i].letters);
    free(all->listing.bytes);
}

/* Asks for letters in amounts of any size, into buffers that have no byte to spare. */
static skx_status list_letters(uint64_t *seed, skx_records *records, test_buffer *listing,
                               skx_error *error)
{
    skx_status status = SKX_OK;
    for (size_t count = 0, capacity = 0; status == SKX_OK && count == capacity;) {
        capacity = 1 + random_below(seed, (uint64_t)1 << random_below(seed, 13));
        uint8_t *letters = malloc(capacity);
        status = skx_records_read(records, letters, capacity, &count, error);
        test_buffer_add(listing, letters, status == SKX_OK ? count : 0);
        free(letters);
    }
    return status;
}

/* Reads a file with any window, threads and instructions. On success, it must hold `wanted`. */
static skx_status read_file(uint64_t *seed, test_buffer file, skx_alphabet alphabet,
                            test_buffer wanted, skx_error *error)
{
    skx_ledger ledger = {.limit = SKX_MIB(64)};
    skx_read_options options = {.ledger = &ledger, .alphabet = alphabet};
    options.threads = (unsigned)random_below(seed, 5);
    options.block_bytes = random_below(seed, (uint64_t)2 << random_below(seed, 10));
    assert_int_equal(setenv("SKEWDEX_ISA", random_below(seed, 3) ? "avx2" : "portable", 1), 0);
    test_path path = test_write_file("records", file.bytes, file.length);
    test_buffer found = {0};
    skx_records *records = NULL;
    const char *name = NULL;
    skx_status status = skx_records_open(&records, path.text, &options, error);
    while (status == SKX_OK && (status = skx_records_next(records, &name, error)) == SKX_OK &&
           name) {
        test_buffer_add_text(&found, name);
        test_buffer_add_text(&found, ":");
        status = list_letters(seed, records, &found, error);
        test_buffer_add_text(&found, "\n");
    }
    skx_records_close(records);
    assert_int_equal(unlink(path.text), 0);
    assert_int_equal(ledger.used, 0);
    if (status == SKX_OK) {
        assert_int_equal(found.length, wanted.length);
        assert_memory_equal(found.bytes, wanted.bytes, wanted.length);
    }
    free(found.bytes);
    return status;
}

static void check_spellings(uint64_t first_seed, uint64_t rounds, size_t longest)
{
    static const char *const letters[] = {"ACGTNacgtn", "ACGTUacgtuRYSWKMBDHVNXrx-.*",
                                          "ABCDEFGHIJKLMNOPQRSTUVWXYZaez-.*"};
    for (uint64_t round = first_seed; round < first_seed + rounds; round++) {
        uint64_t seed = round;
        uint64_t kind = round % SKX_COUNT_OF(letters);
        collection all = draw_collection(&seed, letters[kind], longest);
        test_buffer file =
            (kind == 0 ? spell_as_twobit : spell_as_text)(&seed, all.records, all.count);
        if (kind != 0)
            respell_encoding(&seed, &file);
        if (random_below(&seed, 3) == 0)
            respell_compression(&seed, &file);
        skx_error error;
        skx_alphabet alphabet = kind == 2 ? SKX_ALPHABET_PROTEIN : SKX_ALPHABET_DNA;
        if (read_file(&seed, file, alphabet, all.listing, &error) != SKX_OK)
            fail_msg("seed %zu: %s", (size_t)round, error.message);
        free(file.bytes);
        free_collection(&all);
    }
}

static void test_any_spelling_reads_the_same(void **state)
{
    (void)state;
    check_spellings(0, 1500, 400);
    check_spellings(1500, 9, 200000);
}

static test_buffer text_buffer(const char *text)
{
    test_buffer buffer = {0};
    test_buffer_add_text(&buffer, text);
    return buffer;
}

/* Content that goes round the ring of blocks, and ends on or near the end of one. */
static void test_long_files_read_the_same_on_any_threads(void **state)
{
    (void)state;
    enum { PERIOD = 9973, BLOCKS = 8 };
    uint64_t seed = 1;
    for (unsigned round = 0; round < 12; round++) {
        test_buffer content = text_buffer(">r\n");
        test_buffer wanted = text_buffer("r:");
        size_t length =
            (size_t)SKX_CONTENT_BYTES * (round == TEST_BZIP2 ? 2 : BLOCKS) + round % 3 - 1;
        for (char stretch[PERIOD]; content.length < length;) {
            memset(stretch, "ACGT"[random_below(&seed, 4)], PERIOD);
            for (size_t i = 0; i < PERIOD; i += 1 + random_below(&seed, 200))
                stretch[i] = "ACGT"[random_below(&seed, 4)];
            test_buffer_add(&wanted, stretch, skx_min(PERIOD, length - content.length));
            test_buffer_add(&content, stretch, skx_min(PERIOD, length - content.length));
        }
        test_buffer_add_text(&wanted, "\n");
        /* Each compression alone, then bgzip and gzip by turns, then none. */
        test_buffer file = {0};
        size_t piece = round < TEST_COMPRESSIONS ? length : length / (round - 3);
        for (size_t done = 0; done < length && round < 9; done += piece)
            add_compressed(&seed, &file,
                           round < TEST_COMPRESSIONS ? round
                           : done / piece % 2        ? TEST_GZIP
                                                     : TEST_BGZIP,
                           content.bytes + done, skx_min(piece, length - done));
        skx_error error;
        for (int repeat = 0; repeat < 2; repeat++)
            assert_ok(
                read_file(&seed, file.bytes ? file : content, SKX_ALPHABET_DNA, wanted, &error),
                &error);
        if (file.bytes) {
            file.bytes[file.length - file.length / 5] ^= 0x10;
            assert_int_not_equal(read_file(&seed, file, SKX_ALPHABET_DNA, wanted, &error), SKX_OK);
            assert_non_null(strstr(error.message, " data are "));
        }
        free(file.bytes);
        free(content.bytes);
        free(wanted.bytes);
    }
}

/* Zeros push a member along, so that each byte of its end in turn is the last in the buffer. */
static void test_a_member_may_end_anywhere_in_the_buffer(void **state)
{
    (void)state;
    enum { LETTERS = 160000, FIRST_SHIFT = 4, SHIFTS = 20 };
    uint64_t seed = 3;
    test_buffer wanted = text_buffer("r:");
    for (size_t i = 0; i < LETTERS; i++)
        test_buffer_add(&wanted, &(char){(char)('A' + random_below(&seed, 26))}, 1);
    test_buffer_add_text(&wanted, "W\n");
    for (test_compression compression = 0; compression < TEST_COMPRESSIONS; compression++) {
        test_buffer member = {0};
        add_compressed(&seed, &member, compression, wanted.bytes + strlen("r:"), LETTERS);
        for (size_t shift = 0; shift < SHIFTS; shift++) {
            test_buffer file = {0};
            add_compressed(&seed, &file, TEST_GZIP, (const uint8_t *)">r\n", 3);
            while (file.length + member.length + FIRST_SHIFT < SKX_INTAKE_BYTES + shift)
                test_buffer_add(&file, "", 1);
            test_buffer_add(&file, member.bytes, member.length);
            add_compressed(&seed, &file, TEST_GZIP, (const uint8_t *)"W", 1);
            skx_error error;
            assert_ok(read_file(&seed, file, SKX_ALPHABET_PROTEIN, wanted, &error), &error);
            free(file.bytes);
        }
        free(member.bytes);
    }
    free(wanted.bytes);
}

static void check_every_cut_fails(uint64_t *seed, test_buffer file, size_t first)
{
    for (size_t length = first; length < file.length; length++) {
        skx_error error;
        test_buffer cut = {.bytes = file.bytes, .length = length};
        assert_int_equal(read_file(seed, cut, SKX_ALPHABET_DNA, (test_buffer){0}, &error),
                         SKX_ERROR_INPUT);
        if (!strstr(error.message, "cut short"))
            fail_msg("%zu of %zu bytes: %s", length, file.length, error.message);
    }
}

static void test_damage_is_never_silent(void **state)
{
    (void)state;
    uint64_t seed = 2;
    skx_error error;
    test_buffer fastq = text_buffer("@a b\nACGTTGCA\nAC\n+\n@IIIIIII\n+I");
    test_buffer wanted = text_buffer("a:ACGTTGCAAC\n");
    check_every_cut_fails(&seed, fastq, 1);
    for (test_compression compression = 0; compression < TEST_COMPRESSIONS; compression++) {
        test_buffer file = {0};
        add_compressed(&seed, &file, compression, fastq.bytes, fastq.length);
        check_every_cut_fails(&seed, file, 4);
        for (size_t at = 0; at < file.length; at++) {
            uint8_t bit = (uint8_t)(1U << random_below(&seed, 8));
            file.bytes[at] ^= bit; /* some bytes, such as a time stamp, do not matter */
            (void)read_file(&seed, file, SKX_ALPHABET_DNA, wanted, &error);
            file.bytes[at] ^= bit;
        }
        test_buffer_add(&file, "\0\0\0\0", 4);
        assert_ok(read_file(&seed, file, SKX_ALPHABET_DNA, wanted, &error), &error);
        test_buffer_add_text(&file, ">b\nACGT\n");
        assert_int_not_equal(read_file(&seed, file, SKX_ALPHABET_DNA, wanted, &error), SKX_OK);
        assert_non_null(strstr(error.message, "other bytes follow"));
        free(file.bytes);
    }
    collection all = draw_collection(&seed, "ACGTNa", 12);
    test_buffer twobit = spell_as_twobit(&seed, all.records, all.count);
    check_every_cut_fails(&seed, twobit, 4);
    free_collection(&all);
    free(twobit.bytes);
    free(fastq.bytes);
    free(wanted.bytes);
}

static void test_errors_name_their_line_wherever_buffers_end(void **state)
{
    (void)state;
    static const char *const line_ends[] = {"\n", "\r\n", "\r"};
    for (uint64_t seed = 0, round = 0; round < 300; round++) {
        test_buffer file = text_buffer(">a");
        uint64_t line = 2 + random_below(&seed, 30);
        for (uint64_t i = 2; i <= line; i++) {
            test_buffer_add_text(&file, line_ends[round % 3]);
            for (uint64_t left = random_below(&seed, 3) * random_below(&seed, 50); left > 0; left--)
                test_buffer_add_text(&file, "A");
        }
        test_buffer_add_text(&file, "C5ACGT");
        respell_encoding(&seed, &file);
        skx_error error;
        char wanted[64];
        (void)snprintf(wanted, sizeof wanted, ": line %zu: the digit '5'", (size_t)line);
        assert_int_equal(read_file(&seed, file, SKX_ALPHABET_DNA, file, &error), SKX_ERROR_INPUT);
        assert_non_null(strstr(error.message, wanted));
        free(file.bytes);
    }
}

static void test_copiers_know_every_byte(void **state)
{
    (void)state;
    static const char dna[] = "ACGTURYSWKMBDHVNXacgturyswkmbdhvnx-.*";
    skx_letter_set set = skx_letters_of(SKX_ALPHABET_DNA);
    assert_int_equal(unsetenv("SKEWDEX_ISA"), 0);
    for (skx_isa isa = SKX_ISA_PORTABLE; isa <= skx_cpu_isa(); isa++)
        for (int byte = 0; byte < 256; byte++)
            for (size_t place = 0; place < 130; place++) {
                uint8_t from[200];
                uint8_t to[200];
                memset(from, 'A', sizeof from);
                from[place] = (uint8_t)byte;
                skx_letter_copy copy = {from, from + sizeof from, to, to + sizeof to, 0};
                SKX_KERNEL_FOR(isa, skx_letter_copier)(&set, &copy);
                bool is_letter = memchr(dna, byte, sizeof dna - 1);
                assert_int_equal(copy.to - to, is_letter ? 200 : byte == '\n' ? 199 : place);
                assert_int_equal(copy.lines, byte == '\n');
            }
}

static skx_status give_up_on_silence(void *context, uint64_t bytes, skx_error *error)
{
    unsigned *waits = context;
    return bytes == 0 && ++*waits == 2 ? skx_fail(error, SKX_ERROR_CANCELLED, "cancelled") : SKX_OK;
}

static void test_a_silent_pipe_can_be_cancelled(void **state)
{
    (void)state;
    int ends[2];
    char path[32];
    assert_int_equal(pipe(ends), 0);
    assert_int_equal(write(ends[1], ">a\nAC", 5), 5);
    (void)snprintf(path, sizeof path, "/dev/fd/%d", ends[0]);
    assert_string_equal(skx_path_stem(path).text, "stdin");
    skx_ledger ledger = {.limit = SKX_MIB(8)};
    skx_read_options options = {
        .ledger = &ledger, .progress = give_up_on_silence, .context = &(unsigned){0}};
    skx_records *records = NULL;
    skx_error error;
    assert_int_equal(skx_records_open(&records, path, &options, &error), SKX_ERROR_CANCELLED);
    assert_int_equal(ledger.used, 0);
    assert_int_equal(close(ends[0]) | close(ends[1]), 0);
}

static void test_stems(void **state)
{
    (void)state;
    static const char *const cases[][2] = {{"d.fa/HG002.hap1.fa.gz", "HG002.hap1"},
                                           {"a.FASTA", "a"},
                                           {"a.fa.fa", "a.fa"},
                                           {"a.gz.fa", "a.gz"},
                                           {".fa.zst", ".fa"},
                                           {"a b\tc.2bit", "a b_c"},
                                           {"-", "stdin"}};
    for (size_t i = 0; i < SKX_COUNT_OF(cases); i++)
        assert_string_equal(skx_path_stem(cases[i][0]).text, cases[i][1]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_any_spelling_reads_the_same),
        cmocka_unit_test(test_long_files_read_the_same_on_any_threads),
        cmocka_unit_test(test_a_member_may_end_anywhere_in_the_buffer),
        cmocka_unit_test(test_damage_is_never_silent),
        cmocka_unit_test(test_errors_name_their_line_wherever_buffers_end),
        cmocka_unit_test(test_copiers_know_every_byte),
        cmocka_unit_test(test_a_silent_pipe_can_be_cancelled),
        cmocka_unit_test(test_stems),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
