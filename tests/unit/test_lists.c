/* Lists of patterns, positions and paths, each read in several encodings and window sizes. */
#include "io/bits.h"
#include "io/seq/lines.h"
#include "io/seq/queries.h"
#include "tests/support/spelling.h"
#include "tests/support/testing.h"

#include <stdlib.h>

/* A reader writes down what it found, and each warning as "!". */
typedef skx_status reader(const char *path, const skx_read_options *options, skx_error *error);

typedef struct {
    const char *file;
    const char *found; /* or, after "error ", a part of the message */
} example;

static void note(const skx_read_options *options, const char *text, const char *after)
{
    test_buffer_add_text(options->context, text);
    test_buffer_add_text(options->context, after);
}

static void note_warning(void *context, const char *message)
{
    assert_non_null(strstr(message, "/list.txt: "));
    test_buffer_add_text(context, "!");
}

static void check_example(reader *read, skx_alphabet alphabet, example each, uint64_t round)
{
    static const char *const line_ends[] = {"\n", "\r\n", "\r"};
    uint64_t seed = round;
    test_buffer file = {0};
    test_buffer_add_text(&file, "");
    for (const char *at = each.file; *at; at++)
        test_buffer_add_text(&file, *at == '\n' ? line_ends[round % 3] : (char[]){*at, '\0'});
    respell_encoding(&seed, &file);
    if (round == 0 && file.length > 0)
        respell_compression(&seed, &file);
    test_buffer found = {0};
    skx_ledger ledger = {.limit = SKX_MIB(16)};
    skx_read_options options = {&ledger, alphabet, .block_bytes = round, .warn = note_warning,
                                .context = &found};
    skx_error error = {0};
    skx_status status =
        read(test_write_file("list.txt", file.bytes, file.length).text, &options, &error);
    test_buffer_add(&found, "", 1);
    bool is_right = strncmp(each.found, "error ", strlen("error ")) == 0
                        ? status != SKX_OK && strstr(error.message, each.found + strlen("error "))
                        : status == SKX_OK && strcmp((char *)found.bytes, each.found) == 0;
    if (!is_right)
        fail_msg("'%s' gave '%s' %s", each.file, (char *)found.bytes, error.message);
    assert_int_equal(ledger.used, 0);
    free(file.bytes);
    free(found.bytes);
}

static void check(reader *read, skx_alphabet alphabet, const example *examples)
{
    for (; examples->file; examples++)
        for (uint64_t round = 0; round < 6; round++)
            check_example(read, alphabet, *examples, round);
}

static skx_status read_queries(const char *path, skx_query_kind kind,
                               const skx_read_options *options, skx_error *error)
{
    skx_queries *queries = NULL;
    skx_query_batch batch = {0};
    skx_status status = skx_queries_open(&queries, path, kind, options, error);
    while (status == SKX_OK &&
           (status = skx_queries_next(queries, 3, UINT64_MAX, &batch, error)) == SKX_OK &&
           batch.count > 0)
        for (const skx_query *query = batch.queries; query < batch.queries + batch.count; query++) {
            assert_int_equal(query->name_length, strlen(query->name));
            assert_int_equal(query->length, strlen(query->letters));
            note(options, query->name, "=");
            note(options, query->letters, " ");
        }
    skx_queries_close(queries);
    return status;
}

static skx_status read_patterns(const char *path, const skx_read_options *options, skx_error *error)
{
    return read_queries(path, SKX_QUERY_PATTERNS, options, error);
}

static skx_status read_sequences(const char *path, const skx_read_options *options,
                                 skx_error *error)
{
    return read_queries(path, SKX_QUERY_SEQUENCES, options, error);
}

static void test_dna_patterns(void **state)
{
    (void)state;
    static const example examples[] = {
        {"AC\ngu\nN\nT\nTT", "AC=AC gu=gu N=N T=T TT=TT "},
        {"# mine\n; too\n AC \t\n#GG\n;GG\n\"GT\"\n", "AC=AC GT=GT "},
        {"AC\n\n\nGT\n", "!AC=AC GT=GT "},
        {"\nAC\n", "!AC=AC "},
        {"ACG TAC\nGG T\n", "!ACGTAC=ACGTAC GGT=GGT "},
        {"p1,AC\nA,GT\nTT\n", "p1=AC A=GT TT=TT "},
        {"p1 AC\nA  GT\n", "p1=AC A=GT "},
        {"p 1;AC;;\n;;\n;GT\n", "!p 1=AC GT=GT "},
        {"\"p,\"\"1\"\"\",\"AC\"\n", "p,\"1\"=AC "},
        {"\"p 1\" \"AC\"\n", "p 1=AC "},
        {"a,b;c\tAC\n", "a,b;c=AC "},
        {"p1,AC\np;2,GT\n", "p1=AC p;2=GT "},
        {"sep=;\np1;AC\n", "p1=AC "},
        {"ACG,,\nGT,,\n", "ACG=ACG GT=GT "},
        {"a,\nb,AC\n", "!b=AC "},
        {"name,pattern\nACGT,\nb,AC\n", "!!b=AC "},
        {"\"name\" \"seq\"\n\"1\" \"A\" \"GT\"\n", "!1=GT "},
        {"name,pattern\na,xyz\nb,AC\n", "error line 2: 'xyz' is not a pattern"},
        {"a,xyz\nb,AC\n", "error line 1: 'xyz' is not a pattern"},
        {"p1,AC\nA,\np3,GT\n", "!p1=AC p3=GT "},
        {"ACGTACGT,p1\nGG,A\n", "p1=ACGTACGT A=GG "},
        {"A,ACGTACGT\nB,GG\n", "A=ACGTACGT B=GG "},
        {"tata,TATAAA\n", "!tata=TATAAA "},
        {"p1,ACGTACGT,60.5,-\n", "p1=ACGTACGT "},
        {"Sequence\nAC\n", "!AC=AC "},
        {"name,sequence\nA,AC\n", "!A=AC "},
        {"Primer name;Primer (5'-3');Tm\nA;AC;60\n", "!A=AC "},
        {"pattern\tcontrol\nACGTACGT\tGGCCGGCC\n", "!GGCCGGCC=ACGTACGT "},
        {"primer,ACGT\n", "primer=ACGT "},
        {">a x\nAC\nGT\n>b\n>c\nT", "!a=ACGT c=T "},
        {"@a\nAC\n+\n@@\n", "a=AC "},
        {"", "error is empty"},
        {" \n# none\n", "error is empty"},
        {"pattern\n", "error is empty"},
        {"AC\nA7\n", "error line 2: 'A7' is not a pattern"},
        {"AC\nsequence\n", "error line 2: 'sequence' is not a pattern"},
        {"p1,AC\np2,MEEP\n", "error --alphabet protein"},
        {"p1 AC GT\n", "error line 1: "},
        {"p1 AC\np2 AC GT\n", "error line 2: too many words"},
        {"ACGTACGT,GGCCGGCC\n", "error line 1: several columns"},
        {"AC,GT,TT\n", "error line 1: several columns"},
        {"p1,\"AC\n", "error line 1: a quote is not closed"},
        {"<html><body>Not found</body>", "error an HTML page"},
        {0}};
    check(read_patterns, SKX_ALPHABET_DNA, examples);
}

static void test_protein_and_text_patterns(void **state)
{
    (void)state;
    static const example protein[] = {{"PEPTIDE\nmeep\n", "PEPTIDE=PEPTIDE meep=meep "},
                                      {"ID,Peptide\ninsulin,MAL\n", "!insulin=MAL "},
                                      {"insulin,MALWMR\n", "insulin=MALWMR "},
                                      {0}};
    check(read_patterns, SKX_ALPHABET_PROTEIN, protein);
    static const example text[] = {{">a, b\n# \"c\" \n", ">a, b=>a, b # \"c\" =# \"c\"  "},
                                   {"a\n\npattern", "!a=a pattern=pattern "},
                                   {0}};
    check(read_patterns, SKX_ALPHABET_TEXT, text);
}

static void test_sequences(void **state)
{
    (void)state;
    static const example examples[] = {{"AC\nGT\n", "list=ACGT "},
                                       {">a\n>\nAC\n> \nG", "!a= unnamed_2=AC unnamed_3=G "},
                                       {"\n", "error is empty"},
                                       {0}};
    check(read_sequences, SKX_ALPHABET_DNA, examples);
}

static void test_a_batch_ends_at_its_size(void **state)
{
    (void)state;
    enum { LONG = 100000 };
    static char text[2 * LONG];
    memset(text, 'A', sizeof text);
    memcpy(text, (char[]){'>', 'a', '\n'}, 3);
    memcpy(text + LONG, (char[]){'\n', '>', 'b', '\n'}, 4);
    test_path path = test_write_file("long.fa", text, sizeof text);
    skx_read_options options = {.ledger = &(skx_ledger){.limit = SKX_MIB(8)}};
    skx_queries *queries = NULL;
    skx_query_batch batch;
    skx_error error;
    assert_ok(skx_queries_open(&queries, path.text, SKX_QUERY_SEQUENCES, &options, &error), &error);
    for (size_t skipped = 3; skipped <= 4; skipped++) {
        assert_ok(skx_queries_next(queries, SIZE_MAX, LONG / 2, &batch, &error), &error);
        assert_int_equal(batch.count, 1);
        assert_int_equal(strspn(batch.queries[0].letters, "A"), LONG - skipped);
    }
    skx_queries_close(queries);
}

static skx_status read_rows(const char *path, const skx_read_options *options, skx_error *error)
{
    skx_lines *lines = NULL;
    skx_row row;
    skx_status status = skx_lines_open(&lines, path, options, error);
    while (status == SKX_OK && (status = skx_lines_next_row(lines, &row, error)) == SKX_OK &&
           row.count > 0) {
        skx_row_split_at_blanks(&row);
        if (row.count == 1)
            status = skx_lines_reject(lines, "one field", error);
        for (size_t i = 0; i < row.count; i++)
            note(options, row.fields[i].text, i + 1 < row.count ? "|" : "\n");
    }
    skx_lines_close(lines);
    return status;
}

static void test_rows(void **state)
{
    (void)state;
    static const example examples[] = {
        {"a:1 b:2\n\n a:3\t b:4 \t\n", "a:1|b:2\na:3|b:4\n"},
        {"a:1,000,000 b:2,000\n", "a:1,000,000|b:2,000\n"},
        {"a:1,000,b:2,000-3,000\n", "a:1,000|b:2,000-3,000\n"},
        {"a:1,100:5\n1,200\na:1234,567\n", "a:1|100:5\n1|200\na:1234|567\n"},
        {"\"a:1,000\";\"b c\";\n", "a:1,000|b c\n"},
        {"a,,b\n", "a||b\n"},
        {"a b\n#\nc\n", "error list.txt: line 3: one field"},
        {">a\nACGT\n", "error seems to be a FASTA file; a list was expected"},
        {0}};
    check(read_rows, SKX_ALPHABET_DNA, examples);
}

static skx_status read_paths(const char *path, const skx_read_options *options, skx_error *error)
{
    skx_lines *lines = NULL;
    skx_field line;
    skx_status status = skx_lines_open(&lines, path, options, error);
    while (status == SKX_OK && (status = skx_lines_next(lines, &line, error)) == SKX_OK &&
           line.text)
        note(options, line.text, "|");
    skx_lines_close(lines);
    return status;
}

static void test_paths(void **state)
{
    (void)state;
    static const example examples[] = {
        {"a b.fa\n\n# c\n \"d, e.fa\" \n\xc3\xa9.fa", "a b.fa|d, e.fa|\xc3\xa9.fa|"}, {0}};
    check(read_paths, SKX_ALPHABET_DNA, examples);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_dna_patterns), cmocka_unit_test(test_protein_and_text_patterns),
        cmocka_unit_test(test_sequences),    cmocka_unit_test(test_a_batch_ends_at_its_size),
        cmocka_unit_test(test_rows),         cmocka_unit_test(test_paths),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
