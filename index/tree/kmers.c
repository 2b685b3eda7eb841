/* The occurrences of a k-mer are a stretch of ranks whose LCP values are k or more. On both
 * strands, that stretch also holds the occurrences of its reverse complement. With one strand,
 * a search finds them. */
#include "index/options.h"
#include "index/query/letters.h"
#include "index/query/scan.h"
#include "index/query/search.h"
#include "index/tree/sieve.h"
#include "index/tree/traverse.h"
#include "io/radix.h"

enum { PREFETCH_DISTANCE = 16, DENSE_COUNTS = 1 << 14 };

typedef struct {
    skx_kmer_options options;
    const skx_index *scanned;
    skx_survey survey;
    skx_sieve sieve;

    /* Counts below DENSE_COUNTS are tallied in each lane's workspace. The others are few.
     * Each is listed doubled, plus one if it takes an earlier tally back. */
    uint64_t *large;
    _Atomic uint64_t large_count;
} kmer_count;

static skx_status prepare(kmer_count *self, const skx_index *index, const skx_kmer_options *options,
                          skx_error *error)
{
    skx_status status = skx_take_options(&self->options, sizeof self->options, options, error);
    if (status == SKX_OK && self->options.k == 0)
        return skx_fail(error, SKX_ERROR_ARGUMENT, "k must be 1 or more");
    if (status == SKX_OK && self->options.canonical && index->header.alphabet != SKX_ALPHABET_DNA)
        return skx_fail(error, SKX_ERROR_ARGUMENT, "%s: only DNA has a reverse strand",
                        index->path);
    if (status == SKX_OK && self->options.both_strands && !self->options.canonical)
        return skx_fail(error, SKX_ERROR_ARGUMENT, "`both_strands` is for canonical k-mers");
    return status == SKX_OK
               ? skx_choose_scanned(index, self->options.both_strands, &self->scanned, error)
               : status;
}

/* The sign of the k-mer at `position` less its reverse complement. */
static int compare_strands(const skx_index *both, uint64_t position, uint64_t k)
{
    uint64_t facing = skx_facing(both, position, k), shared = skx_lce(both, position, facing);
    if (shared >= k)
        return 0;
    const skx_text *text = &both->text;
    return skx_text_symbol(text, position + shared) < skx_text_symbol(text, facing + shared) ? -1
                                                                                             : 1;
}

static void list_kmer(const kmer_count *self, skx_lane *lane, uint64_t position, uint64_t count)
{
    const uint64_t k = self->options.k;
    if (count < self->options.min_count ||
        skx_text_suffix_length(&self->scanned->text, position) < k)
        return;
    int order = self->options.both_strands ? compare_strands(self->scanned, position, k) : -1;
    if (order == 0) /* each occurrence was seen on both strands */
        count /= 2;
    if (order <= 0 && count >= self->options.min_count)
        skx_lane_add_span(lane, position, position + k, count);
}

/* The ranks from the scan's value `i` on that share `k` symbols. */
static skx_interval ranks_from(const skx_scan *scan, size_t i, uint64_t k)
{
    uint64_t rank = scan->first + i, after = rank + 1;
    if (i + 1 == scan->count || scan->lcp[i + 1] >= k)
        after = skx_lcp_first_below(scan->index, after, scan->index->header.suffixes, k);
    return (skx_interval){rank, after - rank};
}

static void list_kmers(void *context, skx_lane *lane, uint64_t first, uint64_t end)
{
    const kmer_count *self = context;
    const skx_index *index = self->scanned;
    const uint64_t k = self->options.k;
    skx_scan scan;
    for (skx_scan_start(&scan, index, SKX_SCAN_BOTH, first, end); skx_scan_next(&scan);)
        for (size_t i = 0; i < scan.count; i++) {
            if (self->options.both_strands && i + PREFETCH_DISTANCE < scan.count) {
                uint64_t soon = scan.positions[i + PREFETCH_DISTANCE];
                skx_text_prefetch(&index->text, soon);
                skx_text_prefetch(&index->text, skx_facing(index, soon, k));
            }
            if (scan.lcp[i] < k)
                list_kmer(self, lane, scan.positions[i], ranks_from(&scan, i, k).count);
        }
}

skx_status skx_kmers(const skx_index *index, const skx_kmer_options *options,
                     const skx_resources *resources, skx_span_sink *sink, void *context,
                     skx_error *error)
{
    kmer_count self = {0};
    skx_status status = prepare(&self, index, options, error);
    if (status == SKX_OK && self.options.canonical && !self.options.both_strands)
        return skx_fail(error, SKX_ERROR_ARGUMENT,
                        "a list of canonical k-mers needs `both_strands`");
    if (status == SKX_OK)
        status = skx_survey_open(&self.survey, self.scanned, resources, 0,
                                 (skx_outlet){.spans = sink, .context = context}, error);
    if (status == SKX_OK)
        status = skx_survey_run(&self.survey, "k-mers", self.scanned->header.suffixes,
                                SKX_LANE_RESULTS, list_kmers, &self);
    skx_survey_close(&self.survey);
    return status;
}

static uint64_t large_capacity(const kmer_count *self)
{
    return 3 * (self->scanned->header.suffixes / DENSE_COUNTS);
}

static void tally(kmer_count *self, skx_lane *lane, uint64_t count, bool takes_back)
{
    if (count < DENSE_COUNTS) { /* a lane's tally may wrap around, but not their sum */
        ((uint64_t *)lane->workspace)[count] += takes_back ? UINT64_MAX : 1;
        return;
    }
    uint64_t slot = self->large_count++;
    if (slot < large_capacity(self)) /* always, unless the index is damaged */
        self->large[slot] = 2 * count + takes_back;
}

/* On both strands every k-mer is tallied twice: with its reverse complement's stretch, or, if it is
 * its own, here. */
static void tally_repeated(void *context, skx_lane *lane, const skx_visit *visits, size_t count)
{
    kmer_count *self = context;
    const skx_index *index = self->scanned;
    const uint64_t k = self->options.k;
    for (size_t i = 0; i < count; i++) {
        skx_node node = visits[i].node;
        if (self->options.both_strands && k % 2 == 0 && node.count % 2 == 0 &&
            skx_text_suffix_length(&index->text, skx_index_position(index, node.first)) >= k &&
            compare_strands(index, skx_index_position(index, node.first), k) == 0) {
            node.count /= 2;
            tally(self, lane, node.count, false);
        }
        tally(self, lane, node.count, false);
    }
}

/* Where the k-mer at one of these places of the scan's block has a greater reverse complement in
 * the text, makes one tally of their two. */
static void join_batch(kmer_count *self, skx_lane *lane, const skx_scan *scan, const size_t *places,
                       size_t count)
{
    const skx_text *text = &self->scanned->text;
    const uint64_t k = self->options.k, stride = skx_packed_words(self->scanned, k);
    skx_pattern reversed[SKX_SEARCH_BATCH];
    skx_interval found[SKX_SEARCH_BATCH];
    for (size_t i = 0; i < count; i++) {
        uint64_t *words = (uint64_t *)lane->list.data + stride * i;
        skx_reverse_complement(text->words, scan->positions[places[i]], k, words);
        reversed[i] = (skx_pattern){.words = words, .length = k};
    }
    skx_find_intervals(self->scanned, reversed, count, found);
    for (size_t i = 0; i < count; i++) {
        if (found[i].first <= scan->first + places[i] ||
            skx_text_suffix_length(text, scan->positions[places[i]]) < k)
            continue;
        uint64_t own = ranks_from(scan, places[i], k).count;
        tally(self, lane, own, true);
        tally(self, lane, found[i].count, true);
        tally(self, lane, own + found[i].count, false);
    }
}

static void join_range(void *context, skx_lane *lane, uint64_t first, uint64_t end)
{
    kmer_count *self = context;
    uint64_t words = skx_packed_words(self->scanned, self->options.k) * SKX_SEARCH_BATCH;
    lane->status =
        skx_bytes_reserve(&lane->list, 8 * words + SKX_TEXT_PADDING, lane->worker->error);
    skx_scan scan;
    skx_scan_start(&scan, self->scanned, SKX_SCAN_BOTH, first, end);
    while (skx_lane_is_live(lane) && skx_scan_next(&scan)) {
        size_t places[SKX_SCAN_BLOCK], count = skx_sieve_block(&self->sieve, &scan, places);
        for (size_t done = 0; done < count; done += SKX_SEARCH_BATCH)
            join_batch(self, lane, &scan, places + done, skx_min(count - done, SKX_SEARCH_BATCH));
    }
}

static skx_status join_strands(kmer_count *self)
{
    const skx_header *header = &self->scanned->header;
    if (self->options.k > header->length)
        return SKX_OK;
    skx_status status = skx_sieve_fill(&self->sieve, &self->survey, self->options.k);
    if (status == SKX_OK)
        status = skx_survey_run(&self->survey, "reverse", header->suffixes, SKX_RESIDENT_RANKS,
                                join_range, self);
    skx_release(self->sieve.words);
    return status;
}

static uint64_t kmer_places(const skx_text *text, uint64_t k)
{
    uint64_t places = 0;
    for (uint64_t run = 0; run < text->run_count; run++) {
        skx_span span = skx_run_span(text, run);
        places += skx_excess(span.end - span.start, k - 1);
    }
    return places;
}

/* Sums the lanes' tallies into the first. The places that they leave over hold a k-mer each, so the
 * suffix array need not be read. */
static const uint64_t *sum_tallies(const kmer_count *self, uint64_t large_count)
{
    const skx_survey *survey = &self->survey;
    uint64_t *dense = survey->lanes[0].workspace, tallied = 0;
    for (uint64_t count = 1; count < DENSE_COUNTS; count++) {
        for (unsigned lane = 1; lane < survey->crew.threads; lane++)
            dense[count] += ((const uint64_t *)survey->lanes[lane].workspace)[count];
        tallied += count * dense[count];
    }
    for (uint64_t i = 0; i < large_count; i++)
        tallied += self->large[i] % 2 ? -(self->large[i] / 2) : self->large[i] / 2;
    dense[1] += skx_excess(kmer_places(&self->scanned->text, self->options.k), tallied);
    return dense;
}

static bool stream_bins(const kmer_count *self, skx_kmer_bin_sink *sink, void *context)
{
    const uint64_t large_count = skx_min(self->large_count, large_capacity(self));
    const uint64_t *dense = sum_tallies(self, large_count);
    uint64_t scratch[SKX_BATCH];
    skx_radix_sort(self->large, large_count, 0, (skx_radix_scratch){scratch, SKX_BATCH});
    for (uint64_t count = 1, next = 0; count < DENSE_COUNTS || next < large_count; count++) {
        skx_kmer_bin bin = count < DENSE_COUNTS ? (skx_kmer_bin){count, dense[count]}
                                                : (skx_kmer_bin){self->large[next] / 2, 0};
        for (; next < large_count && self->large[next] / 2 == bin.count; next++)
            bin.kmers += self->large[next] % 2 ? UINT64_MAX : 1;
        bin.kmers /= self->options.both_strands ? 2 : 1;
        if (bin.kmers > 0 && bin.count >= self->options.min_count && !sink(context, &bin, 1))
            return false;
    }
    return true;
}

skx_status skx_kmer_histogram(const skx_index *index, const skx_kmer_options *options,
                              const skx_resources *resources, skx_kmer_bin_sink *sink,
                              void *context, skx_error *error)
{
    kmer_count self = {0};
    skx_status status = prepare(&self, index, options, error);
    if (status == SKX_OK)
        status = skx_survey_open(&self.survey, self.scanned, resources,
                                 DENSE_COUNTS * sizeof(uint64_t), (skx_outlet){0}, error);
    if (status == SKX_OK) {
        self.large = skx_crew_allocate(&self.survey.crew, large_capacity(&self) * sizeof(uint64_t),
                                       "the histogram");
        status = self.large ? SKX_OK : SKX_ERROR_MEMORY;
    }
    skx_traversal traversal = {"k-mers", self.options.k, self.options.k, tally_repeated, &self};
    if (status == SKX_OK)
        status = skx_survey_traverse(&self.survey, &traversal);
    if (status == SKX_OK && self.options.canonical && !self.options.both_strands)
        status = join_strands(&self);
    if (status == SKX_OK && !stream_bins(&self, sink, context))
        status = skx_cancelled(error);
    skx_release(self.large);
    skx_survey_close(&self.survey);
    return status;
}
