/* A suffix is told from all others by one symbol more than it shares with a neighbour. Those
 * lengths are permuted into text order, where it is cheap to see which fit in their runs. */
#include "index/options.h"
#include "index/query/scan.h"
#include "index/tree/node.h"
#include "index/tree/survey.h"
#include "io/permuter.h"

enum { REPORT_EVERY = 1 << 20 };

typedef struct {
    skx_unique_options options;
    const skx_index *index, *scanned;
    skx_survey survey;
    uint64_t largest;
    skx_permuter permuter;
    skx_tape lengths; /* for each position; 0 where there is none */
} unique_search;

static skx_status place_lengths(void *context, skx_worker *worker, uint64_t slice)
{
    unique_search *self = context;
    const skx_index *index = self->scanned;
    const uint64_t first = slice * SKX_RESIDENT_RANKS, k = self->options.k;
    skx_status status = SKX_OK;
    skx_scan scan;
    skx_scan_start(&scan, index, SKX_SCAN_BOTH, first,
                   skx_min(first + SKX_RESIDENT_RANKS, index->header.suffixes));
    while (status == SKX_OK && skx_scan_next(&scan)) {
        skx_placement placements[SKX_SCAN_BLOCK];
        size_t count = 0;
        uint64_t last = skx_lcp_at_edge(index, scan.first + scan.count);
        for (size_t i = 0; i < scan.count; i++) {
            uint64_t length = 1 + skx_max(scan.lcp[i], i + 1 < scan.count ? scan.lcp[i + 1] : last);
            placements[count] = (skx_placement){scan.positions[i], skx_max(length, k)};
            count += (scan.positions[i] < self->index->header.length) & (length <= self->largest);
        }
        status = skx_permuter_add(&self->permuter, worker, placements, count);
    }
    return status;
}

static skx_status keep_range(void *context, skx_worker *worker, uint64_t first, uint64_t *lengths,
                             size_t count)
{
    for (size_t i = 0; i < count; i++)
        lengths[i] = lengths[i] == SKX_UNSET ? 0 : lengths[i];
    return skx_tape_write(context, worker, first, lengths, count);
}

static skx_status sort_lengths(unique_search *self)
{
    skx_crew *crew = &self->survey.crew;
    const skx_header *header = &self->scanned->header;
    const uint64_t memory = skx_crew_spare_memory(crew);
    self->largest = self->options.k ? self->options.k : header->max_lcp + 1;
    crew->stage = "lengths";
    skx_status status = skx_permuter_open(&self->permuter, crew, self->index->header.length,
                                          self->largest, memory, memory);
    if (status == SKX_OK)
        status = skx_crew_run(crew, skx_divide_up(header->suffixes, SKX_RESIDENT_RANKS),
                              place_lengths, self);
    crew->stage = "sort";
    if (status == SKX_OK)
        status = skx_tape_open(&self->lengths, crew, skx_layout_of_values(self->largest));
    if (status == SKX_OK)
        status = skx_permuter_drain(&self->permuter, keep_range, &self->lengths);
    skx_permuter_close(&self->permuter);
    return status == SKX_OK ? skx_tape_seal(&self->lengths) : status;
}

typedef struct {
    skx_span open; /* grows while the value stays the same */
    uint64_t run_end;
} merger;

static void close_span(const merger *self, skx_lane *lane, uint64_t end)
{
    if (self->open.value > 0)
        skx_lane_add_span(lane, self->open.start, end, self->open.value);
}

static void merge_lengths(merger *self, skx_lane *lane, const skx_text *text, uint64_t first,
                          const uint64_t *lengths, size_t count)
{
    for (uint64_t at = first; at < first + count; at++) {
        uint64_t length = lengths[at - first];
        bool begins_run = length > 0 && at >= self->run_end;
        if (begins_run)
            self->run_end = at + skx_text_suffix_length(text, at);
        if (at + length > self->run_end)
            length = 0;
        if (length != self->open.value || begins_run) {
            close_span(self, lane, at);
            self->open = (skx_span){.start = at, .value = length};
        }
    }
}

/* The one job: a span may be as long as a record, and the sink is serial anyway. */
static void list_spans(void *context, skx_lane *lane, uint64_t first, uint64_t end)
{
    (void)first, (void)end;
    unique_search *self = context;
    const skx_text *text = &self->index->text;
    merger spans = {0};
    skx_fetcher reader = {0};
    lane->status = skx_tape_seek(&self->lengths, lane->worker, 0, text->length, &reader);
    for (uint64_t at = 0; at < text->length && skx_lane_is_live(lane); at += SKX_SCAN_BLOCK) {
        uint64_t lengths[SKX_SCAN_BLOCK];
        size_t count = skx_min(text->length - at, SKX_SCAN_BLOCK);
        lane->status = skx_tape_read(&reader, lengths, count);
        if (lane->status == SKX_OK && at % REPORT_EVERY == 0 &&
            skx_crew_report(&self->survey.crew, at, text->length) != SKX_OK)
            lane->status = skx_cancelled(lane->worker->error);
        if (lane->status == SKX_OK)
            merge_lengths(&spans, lane, text, at, lengths, count);
    }
    close_span(&spans, lane, text->length);
    skx_fetcher_close(&reader);
}

skx_status skx_unique(const skx_index *index, const skx_unique_options *options,
                      const skx_resources *resources, skx_span_sink *sink, void *context,
                      skx_error *error)
{
    unique_search self = {.index = index};
    skx_status status = skx_take_options(&self.options, sizeof self.options, options, error);
    if (status == SKX_OK)
        status = skx_choose_scanned(index, self.options.both_strands, &self.scanned, error);
    if (status != SKX_OK || skx_max(self.options.k, 1) > index->header.length)
        return status;
    status = skx_survey_open(&self.survey, self.scanned, resources, 0,
                             (skx_outlet){.spans = sink, .context = context}, error);
    if (status == SKX_OK)
        status = sort_lengths(&self);
    if (status == SKX_OK)
        status = skx_survey_run(&self.survey, "positions", 1, 1, list_spans, &self);
    skx_tape_close(&self.lengths);
    skx_survey_close(&self.survey);
    return status;
}
