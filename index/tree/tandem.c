/* Maximal tandem repeats. One of period p matches itself, p symbols on, for p symbols at least. So
 * each period probes the text at steps of about p, which makes n log n probes in all, and extends
 * what it finds. A repeat is found at each multiple of its period: sorting leaves the least. */
#include "index/options.h"
#include "index/query/extend.h"
#include "index/tree/survey.h"
#include "io/sorter.h"

enum {
    ROW_FIELDS = 3,   /* start, end and period */
    BAND_GROWTH = 16, /* a job takes the periods from p up to p + p / 16 */
    MAX_BANDS = 512,  /* enough for periods below 2^40 */
    DIRECT_SYMBOLS = 4096
};

typedef struct {
    skx_tandem_options options;
    skx_survey survey;
    uint64_t band_starts[MAX_BANDS + 1];
    skx_tape found, sorted;
} tandem_search;

/* How many symbols before `at` equal those a period later, up to `limit`. */
static uint64_t reach_back(const skx_index *index, uint64_t at, uint64_t period, uint64_t limit)
{
    const skx_text *text = &index->text;
    uint64_t low = skx_extend_left(text, text->words, at, text->words, at + period,
                                   skx_min(limit, DIRECT_SYMBOLS));
    for (uint64_t high = low < DIRECT_SYMBOLS ? low : limit; low < high;) {
        uint64_t middle = high - (high - low) / 2;
        if (skx_lce(index, at - middle, at - middle + period) >= middle)
            low = middle;
        else
            high = middle - 1;
    }
    return low;
}

/* The first of `at`, `at + stride` and so on, below `end`, whose probe matches a period later. */
static uint64_t next_hit(const skx_text *text, uint64_t at, uint64_t end, uint64_t stride,
                         uint64_t period, uint64_t probe)
{
    const uint64_t bits = text->symbol_bits, mask = ~(UINT64_MAX >> probe * bits);
    const uint64_t *words = text->words;
    while (at < end &&
           (skx_bits_at(words, at * bits) ^ skx_bits_at(words, (at + period) * bits)) & mask)
        at += stride;
    return at;
}

static skx_status search_period(tandem_search *self, skx_worker *worker, uint64_t band,
                                uint64_t period)
{
    const skx_index *index = self->survey.index;
    const skx_text *text = &index->text;
    const uint64_t needed = skx_max(period, skx_excess(self->options.min_length, period));
    const uint64_t probe = skx_min((needed + 1) / 2, skx_text_symbols_in(text, 32));
    const uint64_t stride = needed - probe + 1, end = skx_excess(text->length, period);
    skx_status status = SKX_OK;
    for (uint64_t at = 0;
         status == SKX_OK && (at = next_hit(text, at, end, stride, period, probe)) < end;) {
        uint64_t ahead = 0, behind = 0;
        if (skx_text_suffix_length(text, at) > period) {
            ahead = skx_lce(index, at, at + period);
            behind = reach_back(index, at, period, skx_min(skx_text_run_offset(text, at), stride));
        }
        if (ahead >= probe && behind + ahead >= needed) {
            const uint64_t row[ROW_FIELDS] = {at - behind, at + ahead + period, period};
            status = skx_tape_append(&self->found, worker, band, row, 1);
        }
        at += skx_round_up(ahead + 1, stride);
    }
    return status;
}

static skx_status search_band(void *context, skx_worker *worker, uint64_t band)
{
    tandem_search *self = context;
    skx_status status = SKX_OK;
    for (uint64_t period = self->band_starts[band];
         status == SKX_OK && period < self->band_starts[band + 1]; period++)
        status = search_period(self, worker, band, period);
    return status;
}

/* Returns the number of bands. */
static uint64_t plan_bands(tandem_search *self)
{
    const skx_index *index = self->survey.index;
    uint64_t longest_run = 0, bands = 0;
    for (uint64_t run = 0; run < index->text.run_count; run++) {
        skx_span span = skx_run_span(&index->text, run);
        longest_run = skx_max(longest_run, span.end - span.start);
    }
    uint64_t last = skx_min(longest_run / 2, index->header.max_lcp);
    if (self->options.max_period)
        last = skx_min(last, self->options.max_period);
    if (self->options.min_length > longest_run)
        return 0;
    for (uint64_t period = 1; period <= last; period += 1 + period / BAND_GROWTH)
        self->band_starts[bands++] = period;
    self->band_starts[bands] = last + 1;
    return bands;
}

static skx_status keep_part(void *context, skx_worker *worker, const skx_sorted *sorted)
{
    skx_status status = SKX_OK;
    for (uint64_t done = 0; status == SKX_OK && done < sorted->part.count; done += SKX_BATCH) {
        uint64_t rows[ROW_FIELDS * SKX_BATCH];
        size_t count = skx_min(sorted->part.count - done, SKX_BATCH);
        skx_sorted_read(sorted, done, count, rows);
        status = skx_tape_write(context, worker, sorted->part.first + done, rows, count);
    }
    return status;
}

static skx_status sort_found(tandem_search *self)
{
    skx_crew *crew = &self->survey.crew;
    crew->stage = "sort";
    skx_status status = skx_tape_open(&self->sorted, crew, self->found.layout);
    skx_sort_job job = {.source = skx_source_of_tape(&self->found),
                        .layout = self->found.layout,
                        .key_fields = ROW_FIELDS,
                        .memory = skx_crew_spare_memory(crew),
                        .consume = keep_part,
                        .context = &self->sorted};
    if (status == SKX_OK)
        status = skx_sort(crew, &job);
    return status == SKX_OK ? skx_tape_seal(&self->sorted) : status;
}

/* A job also reads the row before its first, to know whether that is the same repeat. */
static void list_repeats(void *context, skx_lane *lane, uint64_t first, uint64_t end)
{
    uint64_t previous[ROW_FIELDS] = {0}, row[ROW_FIELDS];
    skx_fetcher reader = {0};
    lane->status = skx_tape_seek(context, lane->worker, skx_excess(first, 1), end, &reader);
    for (uint64_t at = skx_excess(first, 1); at < end && skx_lane_is_live(lane); at++) {
        lane->status = skx_tape_read(&reader, row, 1);
        if (lane->status == SKX_OK && at >= first &&
            (row[0] != previous[0] || row[1] != previous[1]))
            skx_lane_add_span(lane, row[0], row[1], row[2]);
        memcpy(previous, row, sizeof row);
    }
    skx_fetcher_close(&reader);
}

static skx_status find_repeats(tandem_search *self)
{
    skx_crew *crew = &self->survey.crew;
    const uint64_t length = self->survey.index->header.length;
    const uint64_t largest[ROW_FIELDS] = {length, length, length};
    crew->stage = "periods";
    skx_status status = skx_tape_open(&self->found, crew, skx_layout_for(ROW_FIELDS, largest, 0));
    if (status == SKX_OK)
        status = skx_crew_run(crew, plan_bands(self), search_band, self);
    if (status == SKX_OK)
        status = skx_tape_seal(&self->found);
    if (status != SKX_OK || self->found.length == 0)
        return status;
    status = sort_found(self);
    return status == SKX_OK ? skx_survey_run(&self->survey, "repeats", self->sorted.length,
                                             SKX_LANE_RESULTS, list_repeats, &self->sorted)
                            : status;
}

skx_status skx_tandem_repeats(const skx_index *index, const skx_tandem_options *options,
                              const skx_resources *resources, skx_span_sink *sink, void *context,
                              skx_error *error)
{
    tandem_search self = {0};
    skx_status status = skx_take_options(&self.options, sizeof self.options, options, error);
    if (self.options.min_length == 0)
        self.options.min_length = SKX_USUAL_MIN_LENGTH;
    if (status == SKX_OK)
        status = skx_survey_open(&self.survey, index, resources, 0,
                                 (skx_outlet){.spans = sink, .context = context}, error);
    if (status == SKX_OK)
        status = find_repeats(&self);
    skx_tape_close(&self.sorted);
    skx_tape_close(&self.found);
    skx_survey_close(&self.survey);
    return status;
}
