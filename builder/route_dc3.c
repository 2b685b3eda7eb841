/* The textbook route: the text itself goes into DC3. Its string is the runs, each followed by a
 * break. Break k is symbol k, so breaks are unique, and sort first and by position. */
#include "builder/build.h"
#include "builder/resident/sink.h"

enum { PREFETCH_DISTANCE = 16, LARGEST_SLICE = 1 << 22 };

typedef struct {
    skx_builder *build;
    skx_resident_text text;
    uint64_t *run_ends; /* in the string, just past each run's break */
    skx_tape string;
    skx_slices slices;
    bool is_merging;
    skx_sink sink;
} route;

/* Loads the text, which is needed before the recursion and after it, but not during it. */
static skx_status load_text(route *self)
{
    const skx_text *text = &self->text.view;
    skx_status status = skx_resident_text_load(&self->text, &self->build->writer);
    if (status != SKX_OK)
        return status;
    self->run_ends =
        skx_crew_allocate(&self->build->crew, text->run_count * sizeof(uint64_t), "the runs");
    if (!self->run_ends)
        return SKX_ERROR_MEMORY;
    for (uint64_t run = 0; run < text->run_count; run++)
        self->run_ends[run] = skx_text_run_end(text, run) - skx_text_run_start(text, run) + 1;
    skx_accumulate(self->run_ends, text->run_count);
    return SKX_OK;
}

static void free_text(route *self)
{
    skx_resident_text_free(&self->text);
    skx_release(self->run_ends);
    self->run_ends = NULL;
}

/* Finds the runs of places in the string. All searches step together, to overlap their misses. */
static void find_runs(const route *self, const uint64_t *places, size_t count, uint64_t *runs)
{
    memset(runs, 0, count * sizeof *runs);
    for (uint64_t span = self->text.view.run_count, half; (half = span / 2) > 0; span -= half)
        for (size_t i = 0; i < count; i++)
            runs[i] += half & -(uint64_t)(self->run_ends[runs[i] + half - 1] <= places[i]);
}

static uint64_t position_of(const route *self, uint64_t place, uint64_t run)
{
    return skx_text_run_end(&self->text.view, run) - (self->run_ends[run] - 1 - place);
}

static skx_status spell_slice(void *context, skx_worker *worker, uint64_t slice)
{
    route *self = context;
    const skx_text *text = &self->text.view;
    uint64_t place = skx_slice_start(&self->slices, slice);
    uint64_t end = skx_slice_start(&self->slices, slice + 1);
    uint64_t run = 0;
    find_runs(self, &place, 1, &run);
    skx_status status = SKX_OK;
    while (place < end && status == SKX_OK) {
        uint64_t symbols[SKX_BATCH];
        size_t count = skx_min(end - place, SKX_BATCH);
        for (size_t i = 0; i < count; i++, place++)
            symbols[i] =
                place + 1 == self->run_ends[run]
                    ? run++
                    : text->run_count + skx_text_symbol(text, position_of(self, place, run));
        status = skx_tape_append(&self->string, worker, slice, symbols, count);
    }
    return status;
}

static skx_status spell_text(route *self)
{
    skx_crew *crew = &self->build->crew;
    const skx_header *header = &self->build->writer.header;
    uint64_t largest = header->runs + skx_low_mask(header->symbol_bits);
    self->slices = skx_crew_slices(crew, header->suffixes + header->runs, SKX_BATCH, LARGEST_SLICE);
    skx_status status = load_text(self);
    if (status == SKX_OK)
        status = skx_tape_open(&self->string, crew, skx_layout_of_values(largest));
    if (status == SKX_OK)
        status = skx_crew_run(crew, self->slices.count, spell_slice, self);
    free_text(self);
    return status == SKX_OK ? skx_tape_seal(&self->string) : status;
}

static skx_status prepare_merge(void *context)
{
    route *self = context;
    skx_builder *build = self->build;
    skx_begin_stage(build, "merge");
    self->is_merging = true;
    skx_status status = load_text(self);
    if (status == SKX_OK)
        status = skx_lcp_table_open(&build->lcp, &build->writer, SKX_LCP_ESCAPE);
    return status == SKX_OK ? skx_sink_open(&self->sink) : status;
}

static void places_to_positions(const route *self, uint64_t *places, size_t count)
{
    uint64_t runs[SKX_BATCH];
    find_runs(self, places, count, runs);
    for (size_t i = 0; i < count; i++)
        places[i] = position_of(self, places[i], runs[i]);
}

static void read_positions(const route *self, const skx_stretch *stretch, uint64_t *positions,
                           size_t count)
{
    skx_suffix suffixes[SKX_BATCH];
    skx_stretch_read(stretch, suffixes, count);
    for (size_t i = 0; i < count; i++)
        positions[i] = suffixes[i].position;
    places_to_positions(self, positions, count);
}

/* Compares neighbours as far as a byte can tell; Kasai gives the rest. */
static void add_lcps(const skx_text *text, uint64_t before, uint64_t *positions, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        skx_text_prefetch_far(text, positions[skx_min(i + PREFETCH_DISTANCE, count - 1)]);
        uint64_t position = positions[i];
        positions[i] =
            skx_item(skx_ordered_lcp(text, before, position, 0, SKX_LCP_ESCAPE), position);
        before = position;
    }
}

static skx_status write_stretch(void *context, skx_worker *worker, const skx_stretch *stretch)
{
    route *self = context;
    uint64_t breaks = self->text.view.run_count;
    uint64_t end = stretch->first + stretch->count;
    if (end <= breaks)
        return SKX_OK;
    uint64_t items[SKX_BATCH];
    for (uint64_t rank = stretch->first; rank < breaks; rank += SKX_BATCH)
        read_positions(self, stretch, items, skx_min(breaks - rank, SKX_BATCH));

    skx_piece_bounds bounds = {.first_rank = skx_excess(stretch->first, breaks),
                               .first_key = SKX_NONE,
                               .next = stretch->next};
    places_to_positions(self, &bounds.next, bounds.next != SKX_NONE);
    read_positions(self, stretch, items, 1);
    skx_piece piece;
    skx_piece_open(&piece, &self->sink, worker, bounds, items[0]);
    for (uint64_t rank = breaks + bounds.first_rank + 1; rank < end; rank += SKX_BATCH) {
        size_t count = skx_min(end - rank, SKX_BATCH);
        read_positions(self, stretch, items, count);
        add_lcps(&self->text.view, piece.last, items, count);
        skx_piece_add(&piece, items, count);
    }
    return skx_piece_close(&piece);
}

static void keep_route(skx_archive *archive, void *object)
{
    route *self = object;
    if (skx_keep_if(archive, self->is_merging) && archive->mode == SKX_LOADING) {
        self->is_merging = true;
        archive->status = load_text(self);
    }
    skx_tape_keep(archive, &self->string);
    skx_sink_keep(archive, &self->sink);
}

skx_status skx_route_dc3(skx_builder *build)
{
    route self = {.build = build};
    self.sink = skx_sink_for(&self.text.view, &build->lcp, &build->writer);
    skx_suffix_consumer consumer = {prepare_merge, write_stretch, &self};
    skx_frame frame;
    skx_status status = skx_frame_enter(&frame, &build->crew, "textbook", keep_route, &self);
    if (skx_stage(build, &frame, "dc3", 1, &status))
        status = spell_text(&self);
    if (skx_stage(build, &frame, self.is_merging ? "merge" : "dc3", 96, &status))
        status = skx_dc3_sort(&build->dc3, &self.string, &consumer);
    skx_tape_close(&self.string);
    if (skx_stage(build, &frame, "kasai", 2, &status))
        status = skx_kasai_settle(&self.sink.kasai);
    if (skx_stage(build, &frame, "finish", 1, &status))
        status = skx_suffix_table_finish(&self.sink.suffixes);
    skx_frame_leave(&frame);
    skx_sink_close(&self.sink);
    free_text(&self);
    return status;
}
