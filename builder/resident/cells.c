#include "builder/resident/cells.h"

#include "builder/resident/keys.h"

enum {
    CELL_SHIFT = 12,    /* a cell has 2^12 to 2^13 suffixes on average */
    CHEAP_BUCKETS = 64, /* so few that a line of the text serves several suffixes of each */
    BUCKETS_PER_THREAD = 16,
    SMALLEST_BUCKET = 1 << 15,
    LARGEST_BUCKET = 1 << 25, /* a few seconds of work, which a request to stop must wait for */
    LARGEST_SLICE = 1 << 26   /* positions */
};

unsigned skx_cell_bits(uint64_t suffixes)
{
    return (unsigned)skx_clamp(skx_bit_width(suffixes >> (CELL_SHIFT + 1)), 1, SKX_MOST_CELL_BITS);
}

static size_t cell_count(const skx_cells *cells)
{
    return (size_t)1 << cells->bits;
}

/* ---- Listing the suffixes of a slice ---- */

typedef struct {
    const skx_cells *cells;
    uint64_t position, end, run;
    size_t count;
    uint64_t positions[SKX_BATCH];
    uint32_t cells_of[SKX_BATCH];
} scan;

/* The slices begin at `origin`. */
static void open_scan(scan *self, const skx_cells *cells, uint64_t origin, const skx_slices *slices,
                      uint64_t slice)
{
    self->cells = cells;
    self->position = origin + skx_slice_start(slices, slice);
    self->end = origin + skx_slice_start(slices, slice + 1);
    self->run = skx_text_run_after(cells->text, self->position);
}

static void list_one(scan *self, uint64_t position, uint64_t run_end)
{
    uint64_t head = skx_text_head(self->cells->text, position, run_end - position);
    self->positions[self->count] = position;
    self->cells_of[self->count++] = (uint32_t)(head >> (64 - self->cells->bits));
}

/* These two list suffixes of one run, as far as `stop` or a full batch. */
static void list_all(scan *self, uint64_t stop, uint64_t run_end)
{
    const skx_text *text = self->cells->text;
    stop = skx_min(stop, self->position + SKX_BATCH - self->count);
    if (text->symbol_bits == 2) {
        uint64_t whole_cells_end = skx_min(stop, skx_excess(run_end, SKX_MOST_CELL_BITS / 2));
        size_t count =
            skx_excess(whole_cells_end, self->position) / SKX_CELL_STRIDE * SKX_CELL_STRIDE;
        skx_list_cells *list = SKX_KERNEL_FOR(self->cells->crew->isa, skx_list_cells);
        list(text->words, self->cells->bits, self->position, count, self->positions + self->count,
             self->cells_of + self->count);
        self->position += count;
        self->count += count;
    }
    for (; self->position < stop; self->position++)
        list_one(self, self->position, run_end);
}

static void list_sample(scan *self, uint64_t stop, uint64_t run_end)
{
    const skx_cover *cover = self->cells->sample;
    uint64_t period = self->position & ~(uint64_t)(cover->period - 1);
    for (unsigned slot = 0;; slot++) {
        if (slot == cover->size) {
            slot = 0;
            period += cover->period;
        }
        uint64_t position = period + cover->residues[slot];
        if (position >= stop || self->count == SKX_BATCH) {
            self->position = skx_max(self->position, skx_min(position, stop));
            return;
        }
        if (position >= self->position)
            list_one(self, position, run_end);
    }
}

/* False at the end of the slice. */
static bool advance(scan *self)
{
    const skx_text *text = self->cells->text;
    for (self->count = 0; self->count < SKX_BATCH && self->run < text->run_count;) {
        uint64_t run_end = skx_text_run_end(text, self->run);
        self->position = skx_max(self->position, skx_text_run_start(text, self->run));
        if (self->position >= self->end)
            break;
        if (self->cells->sample)
            list_sample(self, skx_min(run_end, self->end), run_end);
        else
            list_all(self, skx_min(run_end, self->end), run_end);
        self->run += self->position == run_end;
    }
    return self->count > 0;
}

/* ---- Counting ---- */

typedef struct {
    skx_cells *cells;
    uint64_t origin;
    skx_slices slices;
    uint32_t *counts; /* for each worker and cell; what overflows goes straight to `starts` */
} census;

static skx_status count_slice(void *context, skx_worker *worker, uint64_t slice)
{
    const census *self = context;
    uint32_t *counts = self->counts + worker->number * cell_count(self->cells);
    scan suffixes;
    open_scan(&suffixes, self->cells, self->origin, &self->slices, slice);
    while (advance(&suffixes))
        for (size_t i = 0; i < suffixes.count; i++)
            if (__builtin_expect(++counts[suffixes.cells_of[i]] == 0, 0))
                __atomic_fetch_add(&self->cells->starts[suffixes.cells_of[i] + 1],
                                   (uint64_t)1 << 32, __ATOMIC_RELAXED);
    return SKX_OK;
}

static skx_status sum_counts(void *context, skx_worker *worker, uint64_t slice)
{
    const census *self = context;
    uint64_t end = skx_slice_start(&self->slices, slice + 1);
    for (size_t owner = 0; owner < worker->crew->threads; owner++)
        for (uint64_t cell = skx_slice_start(&self->slices, slice); cell < end; cell++)
            self->cells->starts[cell + 1] += self->counts[owner * cell_count(self->cells) + cell];
    return SKX_OK;
}

skx_status skx_cells_count(skx_cells *cells)
{
    skx_crew *crew = cells->crew;
    size_t count = cell_count(cells);
    skx_range text = skx_fleet_share(crew->fleet, cells->text->length);
    census self = {cells, text.from,
                   skx_crew_slices(crew, text.to - text.from, SKX_BATCH, LARGEST_SLICE),
                   skx_crew_allocate(crew, sizeof(uint32_t) * count * crew->threads, "counting")};
    cells->starts = skx_crew_allocate(crew, (count + 1) * sizeof *cells->starts, "counting");
    skx_status status = self.counts && cells->starts
                            ? skx_crew_run_briefly(crew, self.slices.count, count_slice, &self)
                            : SKX_ERROR_MEMORY;
    self.slices = skx_crew_slices(crew, count, SKX_BATCH, count);
    if (status == SKX_OK)
        status = skx_crew_run_briefly(crew, self.slices.count, sum_counts, &self);
    skx_release(self.counts);
    if (status == SKX_OK)
        status = skx_crew_combine(crew, cells->starts, (count + 1) * sizeof(uint64_t), SKX_SUM);
    if (status != SKX_OK)
        return status;
    skx_accumulate(cells->starts, count + 1);
    cells->share = skx_share_of_cells(crew->fleet, cells->starts, cells->bits, cells->costs);
    cells->ranks = (skx_range){cells->starts[cells->share.from], cells->starts[cells->share.to]};
    return SKX_OK;
}

void skx_cells_keep(skx_archive *archive, skx_cells *cells)
{
    skx_buckets_keep(archive, &cells->buckets);
    cells->first_cells = skx_keep_buffer(archive, cells->first_cells,
                                         (cells->buckets.count + 1) * sizeof *cells->first_cells);
}

void skx_cells_close(skx_cells *cells)
{
    skx_buckets_close(&cells->buckets);
    skx_release(cells->starts);
    skx_release(cells->first_cells);
}

/* ---- Distributing ---- */

/* Returns the number of buckets: at most 2 * suffixes / size + 1, as any two together pass `size`.
 */
static unsigned group_cells(const skx_cells *cells, uint64_t size)
{
    const uint64_t *starts = cells->starts;
    uint32_t *first_cells = cells->first_cells;
    unsigned bucket = 0;
    first_cells[0] = (uint32_t)cells->share.from;
    for (uint32_t cell = first_cells[0]; cell < cells->share.to; cell++) {
        uint64_t first = starts[first_cells[bucket]];
        if (starts[cell + 1] > skx_max(starts[cell], first + size) && starts[cell] > first)
            first_cells[++bucket] = cell;
    }
    first_cells[bucket + 1] = (uint32_t)cells->share.to;
    return bucket + 1;
}

skx_status skx_cells_group(skx_cells *cells, uint64_t capacity, uint64_t memory)
{
    skx_crew *crew = cells->crew;
    uint64_t suffixes = cells->ranks.to - cells->ranks.from;
    uint64_t wished =
        skx_max(CHEAP_BUCKETS / crew->fleet->members, (uint64_t)crew->threads * BUCKETS_PER_THREAD);
    uint64_t size =
        skx_min(skx_clamp(suffixes / wished, SMALLEST_BUCKET, LARGEST_BUCKET), capacity);
    size = skx_max(size, skx_divide_up(suffixes, skx_buckets_limit(crew, memory)));
    cells->first_cells =
        skx_crew_allocate(crew, (2 * suffixes / size + 3) * sizeof(uint32_t), "buckets");
    if (!cells->first_cells)
        return SKX_ERROR_MEMORY;
    return skx_buckets_open(&cells->buckets, crew, skx_cells_layout(cells),
                            group_cells(cells, size), memory);
}

typedef struct {
    skx_cells *cells;
    skx_slices slices;
    uint16_t *bucket_of; /* each cell */
} distribution;

/* Every member scans the whole text: that costs less than sending positions would. */
static size_t select_share(scan *suffixes)
{
    const uint32_t first = (uint32_t)suffixes->cells->share.from;
    const uint32_t size = (uint32_t)suffixes->cells->share.to - first;
    size_t kept = 0;
    for (size_t i = 0, count = suffixes->count; i < count; i++) {
        uint32_t cell = suffixes->cells_of[i];
        suffixes->positions[kept] = suffixes->positions[i];
        suffixes->cells_of[kept] = cell;
        kept += cell - first < size;
    }
    return kept;
}

static skx_status distribute_slice(void *context, skx_worker *worker, uint64_t slice)
{
    const distribution *self = context;
    scan suffixes;
    open_scan(&suffixes, self->cells, 0, &self->slices, slice);
    skx_status status = SKX_OK;
    while (status == SKX_OK && advance(&suffixes)) {
        size_t count = worker->crew->fleet->members > 1 ? select_share(&suffixes) : suffixes.count;
        uint32_t *targets = suffixes.cells_of;
        for (size_t i = 0; i < count; i++)
            targets[i] = self->bucket_of[targets[i]];
        status = skx_buckets_add(&self->cells->buckets, worker, suffixes.positions, targets, count);
    }
    return status;
}

skx_status skx_cells_distribute(skx_cells *cells)
{
    skx_crew *crew = cells->crew;
    distribution self = {cells,
                         skx_crew_slices(crew, cells->text->length, SKX_BATCH, LARGEST_SLICE),
                         skx_crew_allocate(crew, cell_count(cells) * sizeof(uint16_t), "buckets")};
    if (!self.bucket_of)
        return SKX_ERROR_MEMORY;
    for (unsigned bucket = 0; bucket < cells->buckets.count; bucket++)
        for (size_t cell = cells->first_cells[bucket]; cell < cells->first_cells[bucket + 1];
             cell++)
            self.bucket_of[cell] = (uint16_t)bucket;
    skx_status status = skx_run_slices(crew, &self.slices, distribute_slice, &self);
    skx_release(self.bucket_of);
    return status == SKX_OK ? skx_buckets_seal(&cells->buckets) : status;
}
