#include "tests/support/questions.h"

#include "index/index.h"
#include "tests/support/random.h"

#include <stdio.h>
#include <stdlib.h>

enum {
    PATIENCE = 20000, /* results: damage can make their number quadratic */
    LONGEST = 1500,
    PATTERNS = 11
};

typedef struct {
    const skx_index *index, *both_strands;
    const skx_header *header;
    skx_string letters;
    uint64_t seed, results;
    uint64_t span_limit, group_limit;
    skx_resources resources;
    skx_error error;
} examiner;

static void insist(bool holds, const char *what, int line)
{
    if (holds)
        return;
    (void)fprintf(stderr, "%s:%d: %s\n", __FILE__, line, what);
    abort();
}

#define INSIST(condition) insist(condition, #condition, __LINE__)
#define CONCLUDE(self, call) conclude(self, call, __LINE__)

static void conclude(examiner *self, skx_status status, int line)
{
    insist(status == (self->results < PATIENCE ? SKX_OK : SKX_ERROR_CANCELLED),
           status == SKX_OK ? "a sink's refusal was ignored" : self->error.message, line);
    self->results = 0;
}

static uint64_t below(examiner *self, uint64_t bound)
{
    return random_below(&self->seed, skx_max(bound, 1));
}

static skx_string piece(examiner *self, uint64_t length)
{
    length = skx_min(length, self->letters.length);
    return (skx_string){self->letters.bytes + below(self, self->letters.length - length), length};
}

static bool lies_within(uint64_t start, uint64_t length, uint64_t limit)
{
    return start <= limit && length <= limit - start;
}

/* ---- Sinks ---- */

static bool goes_on(examiner *self, size_t count)
{
    return (self->results += count) < PATIENCE;
}

static void check_hit(const examiner *self, const skx_hit *hit, uint64_t length)
{
    INSIST(hit->position < self->header->length);
    INSIST(lies_within(hit->position, length, self->header->length));
    INSIST(hit->offset < skx_get_record(self->index, hit->record).length);
}

static bool see_hits(void *self, const skx_hit *hits, size_t count)
{
    for (size_t i = 0; i < count; i++)
        check_hit(self, &hits[i], 1);
    return goes_on(self, count);
}

static bool see_near_hits(void *self, const skx_approximate_hit *hits, size_t count)
{
    for (size_t i = 0; i < count; i++)
        check_hit(self, &hits[i].hit, hits[i].length);
    return goes_on(self, count);
}

static bool see_matches(void *self, const skx_match *matches, size_t count)
{
    for (const skx_match *match = matches; match < matches + count; match++) {
        INSIST(lies_within(match->query_offset, match->length, match->query_length));
        check_hit(self, &match->hit, match->length);
    }
    return goes_on(self, count);
}

static bool see_tallies(void *context, const skx_tally *tallies, size_t count)
{
    examiner *self = context;
    for (size_t i = 0; i < count; i++)
        INSIST(tallies[i].group < self->group_limit);
    return goes_on(self, count);
}

static bool see_statistics(void *self, skx_string name, uint64_t first, const uint64_t *lengths,
                           size_t count)
{
    (void)name;
    for (size_t i = 0; i < count; i++)
        INSIST(lies_within(first + i, lengths[i], LONGEST));
    return goes_on(self, count);
}

static bool see_nodes(void *context, const skx_node *nodes, size_t count)
{
    examiner *self = context;
    for (size_t i = 0; i < count; i++)
        INSIST(lies_within(nodes[i].first, nodes[i].count, self->header->suffixes));
    return goes_on(self, count);
}

static bool see_spans(void *context, const skx_span *spans, size_t count)
{
    examiner *self = context;
    for (size_t i = 0; i < count; i++)
        INSIST(spans[i].start < spans[i].end && spans[i].end <= self->span_limit);
    return goes_on(self, count);
}

static bool see_pairs(void *context, const skx_repeat *pairs, size_t count)
{
    examiner *self = context;
    for (size_t i = 0; i < count; i++)
        INSIST(lies_within(skx_max(pairs[i].a, pairs[i].b), pairs[i].length, self->header->length));
    return goes_on(self, count);
}

static bool see_bins(void *self, const skx_kmer_bin *bins, size_t count)
{
    INSIST(count > 0 && bins[0].kmers > 0);
    return goes_on(self, count);
}

static bool see_bytes(void *self, const void *bytes, size_t count)
{
    (void)self;
    return bytes && count > 0;
}

/* ---- Looking things up ---- */

static void ask_names(examiner *self)
{
    const skx_index *index = self->index;
    const skx_header *header = self->header;
    for (uint64_t number = 0; number < header->records; number += 1 + number / 8) {
        skx_record record = skx_get_record(index, number);
        skx_genome genome = skx_get_genome(index, record.genome);
        INSIST(record.genome < header->genomes);
        INSIST(lies_within(record.start, record.length, header->length));
        INSIST(lies_within(genome.first_record, genome.records, header->records));
        char label[64];
        skx_region region;
        uint64_t found = skx_record_at(index, below(self, header->length));
        INSIST(found < header->records || found == SKX_NONE);
        INSIST(skx_record_label(index, number, label, sizeof label) <=
               header->genome_name_bytes + 1 + header->name_bytes);
        if (skx_parse_region(index, label, &region, &self->error) == SKX_OK)
            INSIST(region.start <= region.end && region.end <= header->length);
        char place[sizeof label + 4];
        (void)snprintf(place, sizeof place, "%s:2", label);
        if (skx_parse_position(index, place, &found, &self->error) == SKX_OK)
            INSIST(found < header->length);
        label[strcspn(label, "#")] = '\0';
        if (skx_find_genome(index, label, &found, &self->error) == SKX_OK)
            INSIST(found < header->genomes);
    }
}

static void ask_arrays(examiner *self)
{
    enum { PAIRS = 50 };
    const skx_index *index = self->index;
    const uint64_t length = self->header->length, suffixes = self->header->suffixes;
    uint64_t *values = calloc(length + 1, sizeof *values), a[PAIRS], b[PAIRS], batch[PAIRS];
    INSIST(values != NULL);
    CONCLUDE(self, skx_extract(index, 0, length, (char *)values, &self->error));
    CONCLUDE(self, skx_read_lcp(index, 0, suffixes, values, &self->error));
    CONCLUDE(self, skx_read_suffix_array(index, 0, suffixes, values, &self->error));
    const size_t pairs = suffixes < 2 ? 0 : PAIRS;
    for (size_t i = 0; i < pairs; i++) {
        const uint64_t *neighbours = values + below(self, suffixes - 1);
        a[i] = neighbours[0];
        b[i] = neighbours[1];
        INSIST(skx_max(a[i], b[i]) < length);
        uint64_t rank = skx_rank(index, a[i]);
        INSIST(rank == SKX_NONE || rank < suffixes);
        INSIST(skx_lce(index, a[i], b[i]) <= length - skx_max(a[i], b[i]));
        INSIST(skx_lce_backward(index, a[i], b[i]) <= skx_min(a[i], b[i]) + 1);
    }
    if (pairs > 0)
        skx_lce_batch(index, a, b, pairs, batch);
    for (size_t i = 0; i < pairs; i++)
        INSIST(batch[i] <= length - skx_max(a[i], b[i]));
    skx_span span = {.start = below(self, length), .end = length};
    CONCLUDE(self, skx_spell(index, &span, length > 0, (char *)values, &self->error));
    free(values);
}

static void ask_export(examiner *self)
{
    skx_export_options options = {.size = sizeof options};
    for (; options.array <= SKX_EXPORT_BWT; options.array++)
        CONCLUDE(self, skx_export(self->index, &options, &self->resources, see_bytes, self,
                                  &self->error));
}

static void ask_nodes(examiner *self)
{
    const skx_index *index = self->index;
    skx_node node = skx_node_root(index), earlier = node;
    for (unsigned step = 0; step < 100; step++) {
        skx_node child = skx_node_first_child(index, node);
        const skx_node steps[] = {
            child,
            skx_node_next_child(index, node, child),
            skx_node_child(index, node, piece(self, 1).bytes[0]),
            skx_node_parent(index, node),
            skx_node_suffix_link(index, node),
            skx_node_common_ancestor(index, node, earlier),
            skx_node_over(index, (skx_interval){below(self, self->header->suffixes), 2})};
        (void)see_nodes(self, steps, SKX_COUNT_OF(steps));
        earlier = node;
        node = steps[below(self, SKX_COUNT_OF(steps))];
    }
}

/* ---- Matching ---- */

static void ask_search(examiner *self)
{
    const skx_index *index = self->index;
    skx_string patterns[PATTERNS];
    skx_found found[PATTERNS];
    for (size_t i = 0; i < PATTERNS; i++)
        patterns[i] = piece(self, LONGEST >> i);
    CONCLUDE(self, skx_search(index, patterns, PATTERNS, SKX_STRAND_BOTH, found, &self->error));
    for (const skx_found *each = found; each < found + PATTERNS; each++) {
        skx_grouping by = below(self, 2) ? SKX_BY_GENOME : SKX_BY_RECORD;
        self->group_limit = by == SKX_BY_GENOME ? self->header->genomes : self->header->records;
        CONCLUDE(self, skx_locate(index, each, NULL, see_hits, self, &self->error));
        CONCLUDE(self, skx_count_by(index, each, by, NULL, see_tallies, self, &self->error));
    }
}

static void ask_differences(examiner *self)
{
    const skx_string patterns[] = {piece(self, 12), piece(self, 40), piece(self, 300)};
    skx_approximate_options options = {sizeof options, .differences = (unsigned)below(self, 4),
                                       .edits = below(self, 2), .max_hits = below(self, 2),
                                       .memory = SKX_MIB(1)};
    CONCLUDE(self, skx_search_approximate(self->index, patterns, SKX_COUNT_OF(patterns), &options,
                                          see_near_hits, self, &self->error));
}

static skx_query_options query_of(examiner *self)
{
    return (skx_query_options){sizeof(skx_query_options), .sequence = piece(self, LONGEST)};
}

static void ask_lcs(examiner *self)
{
    skx_query_options query = query_of(self);
    CONCLUDE(self,
             skx_lcs_query(self->index, &query, &self->resources, see_matches, self, &self->error));
    skx_lcs_options within = {sizeof within, .by = SKX_BY_RECORD};
    for (within.at_least = 1; within.at_least <= skx_min(self->header->records, 2);
         within.at_least++) {
        uint64_t length;
        CONCLUDE(self, skx_lcs_within(self->index, &within, &self->resources, &length, see_hits,
                                      self, &self->error));
        INSIST(length <= self->header->length);
    }
}

static void ask_mems(examiner *self)
{
    skx_query_options query = query_of(self);
    skx_mem_options options = {sizeof options, .min_length = 4 + below(self, 40),
                               .unique = (skx_uniqueness)below(self, 3),
                               .max_occurrences = 5 * below(self, 2)};
    CONCLUDE(self, skx_mems(self->index, &query, &options, &self->resources, see_matches, self,
                            &self->error));
}

static void ask_statistics(examiner *self)
{
    skx_query_options query = query_of(self);
    CONCLUDE(self, skx_matching_statistics(self->index, &query, &self->resources, see_statistics,
                                           self, &self->error));
}

/* ---- Passes over the whole index ---- */

#define PASS(self, function, options, sink)                                                        \
    CONCLUDE(self, function((self)->index, options, &(self)->resources, sink, self, &(self)->error))

static void ask_traverse(examiner *self)
{
    PASS(self, skx_traverse, below(self, 5), see_nodes);
}

static void ask_kmers(examiner *self)
{
    skx_kmer_options options = {sizeof options, .k = 1 + below(self, 1U << below(self, 10)),
                                .canonical = self->both_strands,
                                .both_strands = self->both_strands};
    self->span_limit = self->header->length * (self->both_strands ? 2 : 1);
    PASS(self, skx_kmers, &options, see_spans);
    options.canonical |= self->header->alphabet == SKX_ALPHABET_DNA && below(self, 2);
    PASS(self, skx_kmer_histogram, &options, see_bins);
    self->span_limit = self->header->length;
}

static void ask_repeats(examiner *self)
{
    skx_repeat_options options = {sizeof options,
                                  .min_length = 5 + below(self, 9),
                                  .longest = below(self, 4) == 0,
                                  .supermaximal = below(self, 4) == 0,
                                  .both_strands = self->both_strands,
                                  .max_occurrences = 9 * below(self, 3)};
    PASS(self, skx_repeats, &options, see_pairs);
}

static void ask_tandems(examiner *self)
{
    skx_tandem_options options = {sizeof options, .min_length = below(self, 9)};
    PASS(self, skx_tandem_repeats, &options, see_spans);
}

static void ask_unique(examiner *self)
{
    skx_unique_options options = {sizeof options, .k = 9 * below(self, 2),
                                  .both_strands = self->both_strands};
    PASS(self, skx_unique, &options, see_spans);
}

static void ask_overlaps(examiner *self)
{
    skx_overlap_options options = {sizeof options, .min_length = 1,
                                   .max_occurrences = 9 * below(self, 2)};
    PASS(self, skx_overlaps, &options, see_pairs);
    CONCLUDE(self, skx_contained(self->index, &self->resources, see_pairs, self, &self->error));
}

static void ask_palindromes(examiner *self)
{
    skx_palindrome_options options = {sizeof options, below(self, 9), .literal = below(self, 2)};
    PASS(self, skx_palindromes, &options, see_spans);
}

static void ask_lz(examiner *self)
{
    skx_lz_options options = {sizeof options, .no_overlap = below(self, 2)};
    PASS(self, skx_lz_factors, &options, see_spans);
}

/* The second index is sound, but may not fit the first: that must be refused, or do no harm. */
static void ask_both_strands(examiner *self)
{
    skx_resources resources = self->resources;
    resources.memory = SKX_MIB(16);
    skx_index *both = NULL;
    if (skx_build_both_strands(self->index, &resources, &both, &self->error) != SKX_OK)
        return;
    if (both->header.suffixes == 2 * self->header->suffixes &&
        both->header.length == 2 * self->header->length) {
        self->both_strands = both;
        ask_kmers(self);
        ask_repeats(self);
        ask_unique(self);
    }
    skx_close(both);
}

void question_ask(const skx_index *index, question_kind kind, skx_string letters, uint64_t seed)
{
    static void (*const questions[QUESTION_KINDS])(examiner *) = {
        ask_names,       ask_arrays, ask_export,     ask_search,      ask_lcs,   ask_nodes,
        ask_differences, ask_mems,   ask_statistics, ask_traverse,    ask_kmers, ask_repeats,
        ask_tandems,     ask_unique, ask_overlaps,   ask_palindromes, ask_lz,    ask_both_strands};
    examiner self = {.index = index,
                     .header = &index->header,
                     .letters = letters,
                     .seed = seed,
                     .span_limit = index->header.length};
    unsigned threads = below(&self, 4) == 0 ? 3 : 1;
    self.resources =
        (skx_resources){sizeof self.resources, threads, threads * SKX_MIB(9), .temp_dir = NULL};
    questions[kind](&self);
}
