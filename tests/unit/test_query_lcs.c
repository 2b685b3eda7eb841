/* Holds both forms of longest common substring against dynamic programming and brute force. */
#include "io/bits.h"
#include "tests/support/surveys.h"

#include <stdio.h>
#include <stdlib.h>

enum { LONGEST_QUERY = 4000, MOST_QUERIES = 4 };

typedef struct {
    size_t count;
    skx_string letters[MOST_QUERIES];
    char names[MOST_QUERIES][8];
} query_set;

/* Ties can number millions, so they are compared as a sum that does not depend on their order. */
typedef struct {
    uint64_t length, count, sum;
} tie_digest;

static void add_tie(tie_digest *digest, uint64_t length, uint64_t key)
{
    if (length > digest->length)
        *digest = (tie_digest){.length = length};
    digest->count++;
    digest->sum += random_next(&key);
}

/* Keys are in the order in which matches must come. */
static uint64_t tie_key(uint64_t query, uint64_t offset, uint64_t position, bool reverse)
{
    return query << 48 | offset << 24 | position << 1 | reverse;
}

static void match_strand(const index_model *model, size_t query, skx_string letters, bool reverse,
                         tie_digest *digest)
{
    static uint16_t row[MODEL_MAX_LENGTH + 1]; /* the match from each position, at this offset */
    memset(row, 0, sizeof row);
    for (size_t offset = letters.length; offset-- > 0;) {
        int symbol = model_symbol(model->alphabet, letters.bytes[offset]);
        for (size_t position = 0; position < model->length; position++) {
            size_t length = skx_min(row[position + 1] + 1U, model->suffix_length[position]) *
                            (symbol == (unsigned char)model->symbols[position]);
            row[position] = (uint16_t)length;
            if (length >= skx_max(digest->length, 1))
                add_tie(digest, length,
                        tie_key(query, reverse ? letters.length - offset - length : offset,
                                position, reverse));
        }
    }
}

static tie_digest true_ties(const index_model *model, const query_set *queries, skx_strands strands)
{
    tie_digest digest = {0};
    for (size_t query = 0; query < queries->count; query++) {
        skx_string letters = queries->letters[query];
        char reversed[LONGEST_QUERY];
        model_reverse_complement(letters.bytes, letters.length, reversed);
        if (strands != SKX_STRAND_REVERSE)
            match_strand(model, query, letters, false, &digest);
        if (strands != SKX_STRAND_FORWARD && model->alphabet == SKX_ALPHABET_DNA)
            match_strand(model, query, (skx_string){reversed, letters.length}, true, &digest);
    }
    return digest;
}

typedef struct {
    const query_set *queries;
    tie_digest digest;
    uint64_t latest_key;
} tie_reader;

static bool read_ties(void *context, const skx_match *matches, size_t count)
{
    tie_reader *reader = context;
    for (const skx_match *match = matches; match < matches + count; match++) {
        size_t query = match->query_name.length ? (size_t)(match->query_name.bytes[1] - '0') : 0;
        assert_int_equal(match->query_name.length, strlen(reader->queries->names[query]));
        assert_int_equal(match->query_length, reader->queries->letters[query].length);
        uint64_t key = tie_key(query, match->query_offset, match->hit.position, match->hit.reverse);
        assert_true(reader->digest.count == 0 ||
                    (key > reader->latest_key && match->length == reader->digest.length));
        reader->latest_key = key;
        add_tie(&reader->digest, match->length, key);
    }
    return true;
}

static tie_digest found_ties(const skx_index *index, const query_set *queries,
                             skx_query_options options, const skx_resources *resources)
{
    tie_reader reader = {.queries = queries};
    skx_error error;
    options.size = sizeof options;
    options.sequence = queries->letters[0];
    assert_ok(skx_lcs_query(index, &options, resources, read_ties, &reader, &error), &error);
    return reader.digest;
}

static void check_query(const index_model *model, const query_set *queries,
                        skx_query_options options, const skx_resources *resources)
{
    tie_digest found = found_ties(model->index, queries, options, resources);
    tie_digest expected = true_ties(model, queries, options.strands);
    assert_int_equal(found.length, expected.length);
    assert_int_equal(found.count, expected.count);
    assert_int_equal(found.sum, expected.sum);
}

/* Pieces of one length tie, and short ones make the skips short. */
static void sample_in_pieces(const index_model *model, uint64_t *seed, char *letters, size_t length)
{
    size_t piece = 1 + (random_below(seed, 2 * length + 1) >> random_below(seed, 8));
    for (size_t done = 0; done < length; done += piece)
        model_sample(model, seed, letters + done, skx_min(piece, length - done));
}

static void every_longest_match_of_a_sequence_is_found(void **state)
{
    (void)state;
    char letters[LONGEST_QUERY];
    uint64_t seed = 1;
    FOR_EACH_MODEL (model)
        for (size_t trial = 0; trial < 9; trial++) {
            size_t length = trial ? random_below(&seed, 40 * trial) : LONGEST_QUERY;
            sample_in_pieces(model, &seed, letters, length);
            check_query(model, &(query_set){1, {{letters, length}}, {""}},
                        (skx_query_options){.strands = (skx_strands)(trial % 3)},
                        test_resources_of(2, SKX_MIB(64)));
        }
}

static void every_longest_match_of_a_file_is_found(void **state)
{
    (void)state;
    char letters[MOST_QUERIES][200];
    uint64_t seed = 2;
    FOR_EACH_MODEL (model) {
        if (model->alphabet == SKX_ALPHABET_TEXT)
            continue;
        query_set queries = {.count = MOST_QUERIES, .names = {"q0", "q1_a", "q2_bc", "q3"}};
        char file[sizeof letters + 64];
        size_t size = 0;
        for (size_t i = 0; i < queries.count; i++) {
            queries.letters[i] = (skx_string){letters[i], 1 + random_below(&seed, 200)};
            sample_in_pieces(model, &seed, letters[i], queries.letters[i].length);
            if (i == 3)
                queries.letters[i] = queries.letters[random_below(&seed, 3)];
            size +=
                (size_t)snprintf(file + size, sizeof file - size, ">%s\n%.*s\n", queries.names[i],
                                 (int)queries.letters[i].length, queries.letters[i].bytes);
        }
        test_path path = test_write_file("queries.fa", file, size);
        check_query(model, &queries, (skx_query_options){.path = path.text},
                    test_resources_of(1, 0));
    }
}

/* Long enough for several threads, and for searches to lean on the match before. */
static void a_long_periodic_query_ties_at_every_period(void **state)
{
    (void)state;
    enum { TEXT = 60000, QUERY = 300000 };
    static char letters[QUERY + 1];
    for (size_t i = 0; i < QUERY; i++)
        letters[i] = "AAC"[i % 3];
    skx_index *index =
        index_of_files(SKX_ALPHABET_DNA, (const char *[]){"g", letters + QUERY - TEXT, NULL});
    tie_digest expected = {0};
    for (size_t offset = 0; offset + TEXT <= QUERY; offset += 3)
        add_tie(&expected, TEXT, tie_key(0, offset, 0, false));
    tie_digest found = found_ties(index, &(query_set){1, {{letters, QUERY}}, {""}},
                                  (skx_query_options){0}, test_resources_of(3, 0));
    assert_memory_equal(&found, &expected, sizeof found);
    skx_close(index);
}

/* Goes along each diagonal, and skips the starts that a mismatch before the best length rules out.
 */
static tie_digest ties_by_diagonals(skx_string text, skx_string query, uint64_t least)
{
    tie_digest digest = {.length = least};
    for (size_t shift = 1; shift < text.length + query.length; shift++) {
        size_t offset = skx_excess(query.length, shift), position = skx_excess(shift, query.length);
        const char *a = query.bytes + offset, *b = text.bytes + position;
        const size_t span = skx_min(query.length - offset, text.length - position);
        for (size_t at = 0, end = 0; at + digest.length <= span; at = end) {
            for (end = at + digest.length; end > at && a[end - 1] == b[end - 1];)
                end--;
            if (end > at)
                continue;
            while (end < span && a[end] == b[end])
                end++;
            add_tie(&digest, end - at, tie_key(0, offset + at, position + at, false));
        }
    }
    return digest;
}

/* A search leans on the match before only for more than 1024 symbols. Here the text is overlapping
 * pieces of the query that go on matching past a substitution, so a match that is taken for a
 * symbol too long shows. Where nearly all letters are one, so does a match that is taken to be a
 * symbol further on. */
static void long_matches_that_overlap_end_where_they_should(void **state)
{
    (void)state;
    enum { QUERY = 9000, PIECE = 3000, FLANK = 40, PIECES = 4, STRIDE = PIECE + 2 * FLANK };
    static char query[QUERY], text[PIECES * STRIDE + 1];
    uint64_t seed = 5;
    for (unsigned trial = 0; trial < 24; trial++) {
        const uint64_t spacing = (const uint64_t[]){1, 60, 400}[trial % 3];
        for (size_t i = 0; i < QUERY; i++)
            query[i] = "ACGT"[random_below(&seed, spacing) ? 0 : random_below(&seed, 4)];
        for (size_t i = 0, from = 0; i < PIECES; i++) {
            from += random_below(&seed, 1400) >> random_below(&seed, 8);
            char *piece = memcpy(text + i * STRIDE, query + from, STRIDE);
            size_t cuts[] = {FLANK, FLANK + PIECE - random_below(&seed, 3)};
            for (size_t side = 0; side < 2; side++)
                piece[cuts[side]] = piece[cuts[side]] == 'C' ? 'G' : 'C';
        }
        skx_index *index = index_of_files(SKX_ALPHABET_DNA, (const char *[]){"g", text, NULL});
        tie_digest expected = ties_by_diagonals((skx_string){text, sizeof text - 1},
                                                (skx_string){query, QUERY}, PIECE / 2);
        tie_digest found =
            found_ties(index, &(query_set){1, {{query, QUERY}}, {""}},
                       (skx_query_options){.strands = SKX_STRAND_FORWARD}, test_resources_of(1, 0));
        assert_memory_equal(&found, &expected, sizeof found);
        skx_close(index);
    }
}

static bool list_names(void *context, const skx_match *matches, size_t count)
{
    for (size_t i = 0; i < count; i++)
        gather_bytes(context, matches[i].query_name.bytes, matches[i].query_name.length);
    return true;
}

static void ties_outlive_their_batch_until_a_longer_match_comes(void **state)
{
    (void)state;
    enum { RECORDS = 20000 };
    static char file[RECORDS * 24];
    size_t size = 0;
    for (size_t i = 0; i < RECORDS; i++)
        size += (size_t)snprintf(file + size, sizeof file - size, ">%zu,\n%s\n", i,
                                 i % 6000 == 5999 ? "GATTACA" : "GATTAC");
    test_path path = test_write_file("reads.fa", file, size);
    skx_index *index =
        index_of_files(SKX_ALPHABET_DNA, (const char *[]){"g", ">g\nCCGATTACAGG\n", NULL});
    skx_query_options options = {.size = sizeof options, .path = path.text};
    gathered names = {0};
    skx_error error;
    assert_ok(skx_lcs_query(index, &options, test_resources_of(1, SKX_MIB(16)), list_names, &names,
                            &error),
              &error);
    assert_int_equal(names.count, 17);
    assert_memory_equal(names.items, "5999,11999,17999,", 17);
    free(names.items);
    skx_close(index);
}

typedef struct {
    const index_model *model;
    bool by_genome;
    bool takes_part[MODEL_MAX_RECORDS];
    size_t needed;
} sharing;

static size_t group_at(const sharing *rule, size_t position)
{
    size_t record = rule->model->record_of[position];
    return rule->by_genome ? rule->model->genome_of[record] : record;
}

/* A position of the first substring of that length that enough groups share, or SKX_NONE. */
static uint64_t first_shared(const sharing *rule, size_t length)
{
    const index_model *model = rule->model;
    size_t seen_in[MODEL_MAX_RECORDS] = {0}, substring = 0, groups = 0;
    for (size_t rank = 0; rank < model->suffixes; rank++) {
        size_t position = model->suffix_array[rank], group = group_at(rule, position);
        if (model->lcp[rank] < length) {
            substring++;
            groups = 0;
        }
        if (!rule->takes_part[group] || model->suffix_length[position] < length)
            continue;
        groups += seen_in[group] != substring;
        seen_in[group] = substring;
        if (groups >= rule->needed)
            return position;
    }
    return SKX_NONE;
}

static void check_within(const sharing *rule, const skx_lcs_options *options, unsigned threads)
{
    const index_model *model = rule->model;
    gathered hits = {0};
    uint64_t length = SKX_NONE;
    skx_error error;
    assert_ok(skx_lcs_within(model->index, options, test_resources_of(threads, SKX_MIB(8)), &length,
                             gather_hits, &hits, &error),
              &error);
    assert_int_equal(first_shared(rule, length + 1), SKX_NONE);
    uint64_t example = length > 0 ? first_shared(rule, length) : 0;
    assert_int_not_equal(example, SKX_NONE);
    size_t seen = 0, latest = SIZE_MAX;
    for (size_t position = 0; position < model->length && length > 0; position++) {
        size_t group = group_at(rule, position), record = model->record_of[position];
        if (group == latest || !rule->takes_part[group] ||
            model_lce(model, position, example) < length)
            continue;
        assert_true(seen < hits.count);
        assert_same_hit(((const skx_hit *)hits.items)[seen++],
                        (skx_hit){position, record, position - model->record_starts[record], 0});
        latest = group;
    }
    assert_int_equal(seen, hits.count);
    free(hits.items);
}

static void any_choice_of_groups_has_its_longest_substring(void **state)
{
    (void)state;
    uint64_t seed = 3;
    FOR_EACH_MODEL (model)
        for (unsigned trial = 0; trial < 24; trial++) {
            uint64_t chosen[6];
            skx_lcs_options options = {.size = sizeof options,
                                       .by = (skx_grouping)(trial % 3),
                                       .groups = trial % 4 ? chosen : NULL,
                                       .group_count = 1 + random_below(&seed, 6)};
            sharing rule = {.model = model,
                            .by_genome = options.by == SKX_BY_AUTO ? model->genomes > 1
                                                                   : options.by == SKX_BY_GENOME};
            size_t groups = rule.by_genome ? model->genomes : model->records;
            for (size_t i = 0; i < options.group_count; i++)
                rule.takes_part[chosen[i] = random_below(&seed, groups)] = true;
            for (size_t group = 0; group < groups; group++)
                rule.needed += rule.takes_part[group] |= !options.groups;
            options.at_least = random_below(&seed, rule.needed + 1);
            rule.needed = options.at_least ? options.at_least : rule.needed;
            check_within(&rule, &options, 1 + trial % 5);
        }
}

static void a_shared_substring_may_span_the_ranks_of_several_threads(void **state)
{
    (void)state;
    static char between[9001];
    for (size_t i = 0; i < 9000; i++)
        between[i] = "AAG"[i % 3];
    skx_index *index = index_of_files(SKX_ALPHABET_DNA,
                                      (const char *[]){"a", "AAC", "b", between, "c", "AAT", NULL});
    gathered hits = {0};
    uint64_t length;
    skx_error error;
    assert_ok(
        skx_lcs_within(index, NULL, test_resources_of(8, 0), &length, gather_hits, &hits, &error),
        &error);
    assert_int_equal(length, 2);
    assert_int_equal(hits.count, 3);
    free(hits.items);
    skx_close(index);
}

static void impossible_choices_are_refused(void **state)
{
    (void)state;
    const index_model *model = model_get(0);
    const skx_lcs_options wrong[] = {
        {.size = sizeof *wrong, .at_least = model->genomes + 1},
        {.size = sizeof *wrong, .groups = (uint64_t[]){1, 1}, .group_count = 2, .at_least = 2},
        {.size = sizeof *wrong, .groups = (uint64_t[]){0, model->genomes}, .group_count = 2}};
    for (size_t i = 0; i < SKX_COUNT_OF(wrong); i++) {
        uint64_t length;
        skx_error error;
        assert_int_equal(skx_lcs_within(model->index, &wrong[i], NULL, &length, NULL, NULL, &error),
                         SKX_ERROR_ARGUMENT);
    }
}

static void assert_texts_share(const char *const *files, const char *expected)
{
    skx_index *index = index_of_files(SKX_ALPHABET_TEXT, files);
    gathered hits = {0};
    uint64_t length;
    skx_error error;
    assert_ok(skx_lcs_within(index, NULL, NULL, &length, gather_hits, &hits, &error), &error);
    assert_int_equal(length, strlen(expected));
    size_t text = 0;
    for (; files[2 * text]; text++)
        assert_memory_equal(files[2 * text + 1] + ((skx_hit *)hits.items)[text].offset, expected,
                            length);
    assert_int_equal(hits.count, text);
    free(hits.items);
    skx_close(index);
}

static void textbook_examples_hold(void **state)
{
    (void)state;
    const char *text = "superiorcalifornialives";
    assert_texts_share((const char *[]){"a", text, "b", "sealiver", NULL}, "alive");
    assert_texts_share((const char *[]){"a", "bcabcac", "b", "aabca", "c", "bcaa", NULL}, "bca");

    skx_index *index = index_of_files(SKX_ALPHABET_TEXT, (const char *[]){"a", text, NULL});
    tie_digest expected = {0};
    add_tie(&expected, 5, tie_key(0, 2, (uint64_t)(strstr(text, "alive") - text), false));
    tie_digest found =
        found_ties(index, &(query_set){1, {{"sealiver", 8}}, {""}}, (skx_query_options){0}, NULL);
    assert_memory_equal(&found, &expected, sizeof found);
    skx_close(index);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_longest_match_of_a_sequence_is_found),
        cmocka_unit_test(every_longest_match_of_a_file_is_found),
        cmocka_unit_test(a_long_periodic_query_ties_at_every_period),
        cmocka_unit_test(long_matches_that_overlap_end_where_they_should),
        cmocka_unit_test(ties_outlive_their_batch_until_a_longer_match_comes),
        cmocka_unit_test(any_choice_of_groups_has_its_longest_substring),
        cmocka_unit_test(a_shared_substring_may_span_the_ranks_of_several_threads),
        cmocka_unit_test(impossible_choices_are_refused),
        cmocka_unit_test(textbook_examples_hold),
    };
    return cmocka_run_group_tests(tests, NULL, model_free_all);
}
