/* A comparison of two suffixes ends at the first unique name. So only the tied names, and the
 * unique one that ends each run of them, go down to the next level. The others are ranks already.
 */
#include "builder/dc3/level.h"

enum { LARGEST_SLICE = 1 << 22 };

typedef struct {
    const skx_tape *names;
    skx_slices slices;
    uint64_t *kept_before; /* each slice, and the end */
    skx_tape reduced, refined;
    skx_range_consumer *consume;
    void *context;
} reduction;

/* Reads the names of one slice, a batch at a time. */
typedef struct {
    skx_fetcher reader;
    uint64_t first, end;
    size_t count;
    uint64_t names[SKX_BATCH + 1]; /* the batch, after the name before it */
} name_scan;

static skx_status open_scan(name_scan *scan, const reduction *self, skx_worker *worker,
                            uint64_t slice)
{
    scan->first = skx_slice_start(&self->slices, slice);
    scan->end = skx_slice_start(&self->slices, slice + 1);
    scan->count = 0;
    scan->names[0] = skx_name(0, false);
    size_t before = slice > 0;
    skx_status status =
        skx_tape_seek(self->names, worker, scan->first - before, scan->end, &scan->reader);
    return status == SKX_OK ? skx_tape_read(&scan->reader, scan->names, before) : status;
}

/* False at the end of the slice, or after a failure. */
static bool advance(name_scan *scan, skx_status *status)
{
    scan->names[0] = scan->names[scan->count];
    scan->first += scan->count;
    scan->count = skx_min(scan->end - scan->first, SKX_BATCH);
    if (*status == SKX_OK)
        *status = skx_tape_read(&scan->reader, scan->names + 1, scan->count);
    return *status == SKX_OK && scan->count > 0;
}

static bool is_kept(const name_scan *scan, size_t i)
{
    return skx_name_is_tied(scan->names[i] | scan->names[i + 1]);
}

static skx_status discard_slice(void *context, skx_worker *worker, uint64_t slice)
{
    reduction *self = context;
    name_scan scan;
    skx_status status = open_scan(&scan, self, worker, slice);
    while (advance(&scan, &status)) {
        uint64_t symbols[SKX_BATCH];
        size_t kept = 0;
        for (size_t i = 0; i < scan.count; i++) {
            symbols[kept] = skx_name_rank(scan.names[i + 1]);
            kept += is_kept(&scan, i);
        }
        self->kept_before[slice + 1] += kept;
        status = skx_tape_append(&self->reduced, worker, slice, symbols, kept);
    }
    skx_fetcher_close(&scan.reader);
    return status;
}

static skx_status restore_slice(void *context, skx_worker *worker, uint64_t slice)
{
    reduction *self = context;
    name_scan scan;
    skx_fetcher reader = {0};
    skx_status status = open_scan(&scan, self, worker, slice);
    if (status == SKX_OK)
        status = skx_tape_seek(&self->refined, worker, self->kept_before[slice],
                               self->kept_before[slice + 1], &reader);
    while (advance(&scan, &status)) {
        uint64_t ranks[SKX_BATCH];
        uint64_t refined[SKX_BATCH];
        uint16_t places[SKX_BATCH];
        size_t kept = 0;
        for (size_t i = 0; i < scan.count; i++) {
            ranks[i] = skx_name_rank(scan.names[i + 1]);
            places[kept] = (uint16_t)i;
            kept += is_kept(&scan, i);
        }
        status = skx_tape_read(&reader, refined, kept);
        if (status != SKX_OK)
            break;
        for (size_t i = 0; i < kept; i++)
            ranks[places[i]] = refined[i];
        status = self->consume(self->context, worker, scan.first, ranks, scan.count);
    }
    skx_fetcher_close(&scan.reader);
    skx_fetcher_close(&reader);
    return status;
}

static skx_status discard(reduction *self, skx_crew *crew)
{
    self->slices = skx_crew_slices(crew, self->names->length, crew->block_bytes, LARGEST_SLICE);
    self->kept_before =
        skx_crew_allocate(crew, (self->slices.count + 1) * sizeof(uint64_t), "discarding");
    if (!self->kept_before)
        return SKX_ERROR_MEMORY;
    skx_status status = skx_tape_open(&self->reduced, crew, self->names->layout);
    if (status == SKX_OK)
        status = skx_crew_run(crew, self->slices.count, discard_slice, self);
    skx_accumulate(self->kept_before, self->slices.count + 1);
    return status == SKX_OK ? skx_tape_seal(&self->reduced) : status;
}

static void keep_reduction(skx_archive *archive, void *object)
{
    reduction *self = object;
    SKX_KEEP(archive, self->slices);
    self->kept_before =
        skx_keep_buffer(archive, self->kept_before, (self->slices.count + 1) * sizeof(uint64_t));
    skx_tape_keep(archive, &self->reduced);
    skx_tape_keep(archive, &self->refined);
}

skx_status skx_dc3_refine(skx_dc3 *dc3, skx_tape *names, skx_range_consumer *consume, void *context)
{
    reduction self = {.names = names, .consume = consume, .context = context};
    skx_frame frame;
    skx_status status = skx_frame_enter(&frame, dc3->crew, "discard", keep_reduction, &self);
    if (skx_step(&frame, 3, &status)) {
        status = discard(&self, dc3->crew);
        skx_level_report *level = &dc3->levels[dc3->depth - 1];
        level->discarded = skx_min(names->length, level->length) - self.reduced.length;
    }
    if (skx_step(&frame, 85, &status) && self.reduced.length > 0)
        status = skx_dc3_rank(dc3, &self.reduced, &self.refined);
    skx_tape_close(&self.reduced);
    if (skx_step(&frame, 12, &status))
        status = skx_run_slices(dc3->crew, &self.slices, restore_slice, &self);
    skx_frame_leave(&frame);
    skx_tape_close(&self.refined);
    skx_release(self.kept_before);
    skx_tape_close(names);
    return status;
}
