/* Compares pairs of suffixes with two stretches of the text in memory. Questions are sorted by the
 * segment that has the greater suffix, and then by the lesser's position. A thread holds that
 * segment, and sweeps the text for the lesser ones. Only their runs are needed, so those are swept
 * too. */
#include "builder/streaming/steps.h"

#include "builder/streaming/window.h"
#include "index/match.h"

enum { SEGMENT, LESSER, GREATER, NUMBER, ROW };

/* A segment is held with room for a comparison that begins at its very end. */
enum { MARGIN = SKX_PAGE, LEAST_STEP = 16 };

typedef struct {
    const skx_writer *writer;
    const skx_tape *questions;
    skx_tape *answers;
    uint64_t segment_bytes;
    uint8_t *segments; /* one for each worker */
    skx_match_kernel *match;
} comparing;

typedef struct {
    skx_window sweep, segment;
    skx_window beyond[2]; /* for a match that runs out of those, so that they can stay */
    skx_run_finder runs;
} views;

static skx_status produce_rows(void *context, skx_worker *worker, uint64_t from, uint64_t to,
                               skx_feed *feed)
{
    const comparing *self = context;
    unsigned bits = self->writer->header.symbol_bits;
    skx_fetcher reader;
    skx_status status = skx_tape_seek(self->questions, worker, from, to, &reader);
    for (; from < to && status == SKX_OK; from += SKX_BATCH) {
        skx_question questions[SKX_BATCH];
        uint64_t rows[SKX_BATCH][ROW];
        size_t count = skx_min(to - from, SKX_BATCH);
        status = skx_tape_read(&reader, (uint64_t *)questions, count);
        for (size_t i = 0; i < count && status == SKX_OK; i++) {
            rows[i][SEGMENT] = questions[i].greater * bits / 8 / self->segment_bytes;
            rows[i][LESSER] = questions[i].lesser;
            rows[i][GREATER] = questions[i].greater;
            rows[i][NUMBER] = questions[i].number;
        }
        if (status == SKX_OK)
            status = skx_feed_add(feed, rows[0], count);
    }
    skx_fetcher_close(&reader);
    return status;
}

/* The bits that can be compared from `bit` on: the kernel reads a little further. */
static uint64_t bits_held(const skx_window *window, uint64_t bit)
{
    return bit < 8 * window->start ? 0 : skx_excess(8 * window->end, bit + 8 * SKX_TEXT_PADDING);
}

static skx_status cover_bit(skx_window *window, uint64_t bit)
{
    uint64_t length = skx_min(SKX_TEXT_PADDING + LEAST_STEP, window->horizon - bit / 8);
    return skx_window_cover(window, bit / 8, length);
}

/* Counts the bits that agree, up to `limit`. */
static skx_status match_bits(const comparing *self, views *text, uint64_t a, uint64_t b,
                             uint64_t limit, uint64_t *matched)
{
    skx_window *a_window = &text->sweep;
    skx_window *b_window = &text->segment;
    skx_status status = cover_bit(a_window, a);
    for (*matched = 0; status == SKX_OK;) {
        uint64_t step = skx_min(skx_min(bits_held(a_window, a), bits_held(b_window, b)), limit);
        uint64_t equal = self->match((const void *)a_window->bytes, a - 8 * a_window->start,
                                     (const void *)b_window->bytes, b - 8 * b_window->start, step);
        *matched += equal;
        if (equal < step || equal == limit)
            break;
        a += equal;
        b += equal;
        limit -= equal;
        if (bits_held(a_window, a) == 0)
            status = cover_bit(a_window = &text->beyond[0], a);
        if (bits_held(b_window, b) == 0 && status == SKX_OK)
            status = cover_bit(b_window = &text->beyond[1], b);
    }
    return status;
}

static skx_status answer(const comparing *self, views *text, const uint64_t *row, uint64_t *lcp)
{
    const skx_header *header = &self->writer->header;
    uint64_t start = row[SEGMENT] * self->segment_bytes;
    skx_status status = skx_window_cover(
        &text->segment, start, skx_min(text->segment.capacity, text->segment.horizon - start));
    if (status == SKX_OK)
        status = skx_find_run(&text->runs, row[LESSER]);
    uint64_t bits = header->symbol_bits;
    uint64_t limit = skx_min(text->runs.end - row[LESSER], header->length - row[GREATER]);
    if (status == SKX_OK)
        status = match_bits(self, text, row[LESSER] * bits, row[GREATER] * bits, limit * bits, lcp);
    *lcp /= bits;
    return status;
}

static skx_status answer_part(void *context, skx_worker *worker, const skx_sorted *sorted)
{
    const comparing *self = context;
    skx_window window = skx_window_on(self->writer, worker, SKX_SECTION_TEXT);
    views text = {window, window, {window, window}, skx_run_finder_on(self->writer, worker)};
    text.segment.capacity = self->segment_bytes + MARGIN;
    text.segment.bytes = self->segments + worker->number * text.segment.capacity;
    skx_status status = SKX_OK;
    for (uint64_t done = 0; done < sorted->part.count && status == SKX_OK; done += SKX_BATCH) {
        uint64_t rows[SKX_BATCH][ROW];
        skx_answer answers[SKX_BATCH];
        size_t count = skx_min(sorted->part.count - done, SKX_BATCH);
        skx_sorted_read(sorted, done, count, rows[0]);
        for (size_t i = 0; i < count && status == SKX_OK; i++) {
            answers[i] = (skx_answer){rows[i][NUMBER], 0};
            status = answer(self, &text, rows[i], &answers[i].lcp);
        }
        if (status == SKX_OK)
            status = skx_tape_append(self->answers, worker, 0, (const uint64_t *)answers, count);
    }
    skx_window_close(&text.sweep);
    skx_window_close(&text.beyond[0]);
    skx_window_close(&text.beyond[1]);
    skx_run_finder_close(&text.runs);
    return status;
}

static skx_status answer_all(comparing *self)
{
    skx_crew *crew = self->writer->crew;
    uint64_t length = self->writer->header.length;
    uint64_t text_bytes = skx_section_length(&self->writer->header, SKX_SECTION_TEXT);
    uint64_t count = self->questions->length;
    self->segments =
        skx_crew_allocate(crew, crew->threads * (self->segment_bytes + MARGIN), "the text");
    const uint64_t largest[ROW] = {text_bytes / self->segment_bytes, length, length, length};
    skx_sort_job sort = {.source = {count, count, produce_rows, self},
                         .layout = skx_layout_for(ROW, largest, GREATER),
                         .key_fields = LESSER + 1,
                         .memory = skx_crew_spare_memory(crew),
                         .consume = answer_part,
                         .context = self};
    skx_status status = self->segments ? skx_sort(crew, &sort) : SKX_ERROR_MEMORY;
    skx_release(self->segments);
    return status == SKX_OK ? skx_tape_seal(self->answers) : status;
}

static void keep_comparing(skx_archive *archive, void *object)
{
    SKX_KEEP(archive, ((comparing *)object)->segment_bytes);
}

skx_status skx_compare_by_segments(const skx_writer *writer, const skx_tape *questions,
                                   uint64_t segment_bytes, skx_tape *answers)
{
    skx_crew *crew = writer->crew;
    const uint64_t largest[] = {writer->header.length, writer->header.length};
    uint64_t text_bytes = skx_section_length(&writer->header, SKX_SECTION_TEXT);
    if (segment_bytes == 0)
        segment_bytes = skx_clamp(skx_crew_spare_memory(crew) / 2 / crew->threads, 1, text_bytes);
    comparing self = {.writer = writer,
                      .questions = questions,
                      .answers = answers,
                      .segment_bytes = skx_round_up(segment_bytes, SKX_PAGE),
                      .match = skx_match_kernel_for(skx_cpu_isa())};
    skx_frame frame;
    skx_status status = skx_frame_enter(&frame, crew, "segments", keep_comparing, &self);
    if (skx_step(&frame, 0, &status))
        status = skx_tape_open(answers, crew, skx_layout_for(2, largest, SKX_NO_DELTA));
    if (skx_step(&frame, 100, &status))
        status = answer_all(&self);
    skx_frame_leave(&frame);
    return status;
}
