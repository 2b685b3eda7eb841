#include "io/permuter.h"

enum {
    CACHED_SHIFT = 18,   /* ranges are made this short where that costs nothing */
    SHORTEST_SHIFT = 12, /* that is worth a thread */
    RANGES_PER_THREAD = 4,
    BLOCKS_PER_JOB = 16
};

/* The shift of the longest range that each thread can hold. */
static unsigned fitting_shift(const skx_crew *crew, uint64_t memory)
{
    uint64_t values = skx_excess(memory / crew->threads, SKX_PAGE) / sizeof(uint64_t);
    if (crew->options.part_records)
        values = skx_min(values, crew->options.part_records);
    return skx_bit_width(values | 1) - 1;
}

/* The least shift that cuts `length` into at most `count` ranges. */
static unsigned shift_for(uint64_t length, uint64_t count)
{
    return skx_bit_width(skx_excess(skx_divide_up(length, count), 1));
}

static unsigned choose_shift(const skx_crew *crew, uint64_t length, uint64_t fill_memory,
                             uint64_t drain_memory)
{
    uint64_t shared = shift_for(length, (uint64_t)crew->threads * RANGES_PER_THREAD);
    uint64_t wished = skx_max(skx_clamp(shared, SHORTEST_SHIFT, CACHED_SHIFT),
                              shift_for(length, skx_buckets_at_ease(crew, fill_memory)));
    return (unsigned)skx_max(skx_min(wished, fitting_shift(crew, drain_memory)),
                             shift_for(length, skx_buckets_limit(crew, fill_memory)));
}

skx_status skx_permuter_open(skx_permuter *permuter, skx_crew *crew, uint64_t length,
                             uint64_t largest, uint64_t fill_memory, uint64_t drain_memory)
{
    unsigned shift = choose_shift(crew, length, fill_memory, drain_memory);
    *permuter = (skx_permuter){
        .length = length, .largest = largest, .drain_memory = drain_memory, .shift = shift};
    skx_layout layout =
        skx_layout_for(2, (const uint64_t[]){skx_low_mask(shift), largest}, SKX_NO_DELTA);
    uint64_t count = skx_max(skx_divide_up(length, (uint64_t)1 << shift), 1);
    return skx_buckets_open(&permuter->buckets, crew, layout, (unsigned)count, fill_memory);
}

void skx_permuter_close(skx_permuter *permuter)
{
    skx_buckets_close(&permuter->buckets);
}

void skx_permuter_keep(skx_archive *archive, skx_permuter *permuter)
{
    skx_buckets_keep(archive, &permuter->buckets);
    SKX_KEEP(archive, permuter->first);
    SKX_KEEP(archive, permuter->length);
    SKX_KEEP(archive, permuter->largest);
    SKX_KEEP(archive, permuter->drain_memory);
    SKX_KEEP(archive, permuter->shift);
}

skx_status skx_permuter_add(skx_permuter *permuter, skx_worker *worker,
                            const skx_placement *placements, size_t count)
{
    const unsigned shift = permuter->shift;
    skx_status status = SKX_OK;
    for (size_t done = 0; done < count && status == SKX_OK; done += SKX_BATCH) {
        uint64_t rows[2 * SKX_BATCH];
        uint32_t targets[SKX_BATCH];
        size_t size = skx_min(count - done, SKX_BATCH);
        for (size_t i = 0; i < size; i++) {
            targets[i] = (uint32_t)(placements[done + i].index >> shift);
            rows[2 * i] = placements[done + i].index & skx_low_mask(shift);
            rows[2 * i + 1] = placements[done + i].value;
        }
        status = skx_buckets_add(&permuter->buckets, worker, rows, targets, size);
    }
    return status;
}

static uint64_t range_length(const skx_permuter *permuter, uint64_t bucket)
{
    return skx_min(permuter->length - (bucket << permuter->shift), (uint64_t)1 << permuter->shift);
}

typedef struct {
    skx_permuter *permuter;
    skx_range_consumer *consume;
    void *context;
    uint64_t *workspaces;
    uint64_t next; /* bucket */
    bool is_pouring;
} drain;

static void keep_drain(skx_archive *archive, void *object)
{
    drain *self = object;
    SKX_KEEP(archive, self->next);
    SKX_KEEP(archive, self->is_pouring);
}

static skx_status drain_bucket(void *context, skx_worker *worker, uint64_t bucket)
{
    const drain *self = context;
    const skx_permuter *permuter = self->permuter;
    uint64_t *values = self->workspaces + worker->number * range_length(permuter, 0);
    uint64_t length = range_length(permuter, bucket);
    if (skx_bucket_size(&permuter->buckets, (unsigned)bucket) < length)
        memset(values, 0xFF, length * sizeof *values);
    skx_fetcher reader;
    skx_status status = skx_bucket_open(&permuter->buckets, worker, (unsigned)bucket, &reader);
    for (size_t count = SKX_BATCH; status == SKX_OK && count == SKX_BATCH;) {
        uint64_t rows[2 * SKX_BATCH];
        status = skx_fetch_rows(&reader, rows, SKX_BATCH, &count);
        for (size_t i = 0; i < count; i++)
            values[rows[2 * i]] = rows[2 * i + 1];
    }
    skx_fetcher_close(&reader);
    uint64_t first = permuter->first + (bucket << permuter->shift);
    return status == SKX_OK ? self->consume(self->context, worker, first, values, length) : status;
}

/* A bucket whose range does not fit in memory is poured into a permuter of its own. */
typedef struct {
    const skx_layout *layout;
    skx_block_ref *refs;
    skx_slices slices;
    skx_permuter finer;
} pouring;

static skx_status pour_blocks(void *context, skx_worker *worker, uint64_t number)
{
    pouring *self = context;
    uint64_t from = skx_slice_start(&self->slices, number);
    skx_fetcher fetcher;
    skx_status status = skx_fetcher_open(&fetcher, worker, self->layout, self->refs + from,
                                         skx_slice_start(&self->slices, number + 1) - from);
    for (size_t count = SKX_BATCH; status == SKX_OK && count == SKX_BATCH;) {
        skx_placement placements[SKX_BATCH];
        status = skx_fetch_rows(&fetcher, (uint64_t *)placements, SKX_BATCH, &count);
        if (status == SKX_OK)
            status = skx_permuter_add(&self->finer, worker, placements, count);
    }
    skx_fetcher_close(&fetcher);
    return status;
}

static void keep_pouring(skx_archive *archive, void *object)
{
    skx_permuter_keep(archive, &((pouring *)object)->finer);
}

static skx_status pour(pouring *self, const skx_buckets *buckets, unsigned bucket)
{
    skx_crew *crew = buckets->store.crew;
    uint64_t blocks = 0;
    skx_status status = skx_bucket_list(buckets, crew->workers, bucket, &self->refs, &blocks);
    self->slices = skx_crew_slices(crew, blocks, 1, BLOCKS_PER_JOB);
    if (status == SKX_OK)
        status = skx_run_slices(crew, &self->slices, pour_blocks, self);
    skx_release(self->refs);
    return status;
}

static skx_status drain_through_finer(const drain *whole, unsigned bucket)
{
    const skx_permuter *permuter = whole->permuter;
    skx_crew *crew = permuter->buckets.store.crew;
    pouring self = {.layout = &permuter->buckets.layout};
    skx_frame frame;
    skx_status status = skx_frame_enter(&frame, crew, "pouring", keep_pouring, &self);
    if (skx_step(&frame, 0, &status)) {
        status =
            skx_permuter_open(&self.finer, crew, range_length(permuter, bucket), permuter->largest,
                              permuter->drain_memory, permuter->drain_memory);
        self.finer.first = permuter->first + ((uint64_t)bucket << permuter->shift);
    }
    if (skx_step(&frame, 50, &status))
        status = pour(&self, &permuter->buckets, bucket);
    if (skx_step(&frame, 50, &status))
        status = skx_permuter_drain(&self.finer, whole->consume, whole->context);
    skx_frame_leave(&frame);
    skx_permuter_close(&self.finer);
    return status;
}

static skx_status drain_buckets(drain *self, const skx_frame *frame)
{
    skx_permuter *permuter = self->permuter;
    skx_crew *crew = frame->crew;
    unsigned count = permuter->length > 0 ? permuter->buckets.count : 0;
    permuter->drain_memory = skx_min(permuter->drain_memory, skx_crew_spare_memory(crew));
    bool fits = permuter->shift <= fitting_shift(crew, permuter->drain_memory);
    skx_status status = SKX_OK;
    for (; self->next < count && (self->is_pouring || !fits) && status == SKX_OK; self->next++) {
        skx_frame_focus(frame, self->next, 1, count);
        self->is_pouring = true;
        status = drain_through_finer(self, (unsigned)self->next);
        self->is_pouring = false;
    }
    if (status != SKX_OK || self->next == count)
        return status;
    skx_frame_focus(frame, 0, 1, 1);
    self->workspaces = skx_crew_allocate(
        crew, crew->threads * range_length(permuter, 0) * sizeof(uint64_t), "permuting");
    if (!self->workspaces)
        return SKX_ERROR_MEMORY;
    status = skx_run_batches(crew, &self->next, count, drain_bucket, self);
    skx_release(self->workspaces);
    return status;
}

skx_status skx_permuter_drain(skx_permuter *permuter, skx_range_consumer *consume, void *context)
{
    drain self = {.permuter = permuter, .consume = consume, .context = context};
    skx_frame frame;
    skx_status status =
        skx_frame_enter(&frame, permuter->buckets.store.crew, "drain", keep_drain, &self);
    if (skx_step(&frame, 0, &status))
        status = skx_buckets_seal(&permuter->buckets);
    if (skx_step(&frame, 100, &status))
        status = drain_buckets(&self, &frame);
    skx_frame_leave(&frame);
    return status;
}

skx_status skx_range_to_tape(void *context, skx_worker *worker, uint64_t first, uint64_t *values,
                             size_t count)
{
    return skx_tape_write(context, worker, first, values, count);
}

skx_status skx_permuter_to_tape(skx_permuter *permuter, skx_tape *tape)
{
    skx_crew *crew = permuter->buckets.store.crew;
    skx_status status = tape->store.crew /* then a checkpoint has brought it back */
                            ? SKX_OK
                            : skx_tape_open(tape, crew, skx_layout_of_values(permuter->largest));
    if (status == SKX_OK)
        status = skx_permuter_drain(permuter, skx_range_to_tape, tape);
    return status == SKX_OK ? skx_tape_seal(tape) : status;
}
