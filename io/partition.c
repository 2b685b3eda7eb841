#include "io/partition.h"

#include "io/error.h"

#include <stdlib.h>

enum {
    SAMPLES_PER_BUCKET = 96,
    FILL_PERCENT = 70,           /* of a part's capacity to aim for, to allow for sampling error */
    CACHED_PART = 1 << 18,       /* records; parts are made this small where that costs nothing */
    SMALLEST_PART = 1 << 13,     /* that is worth a thread */
    PARTS_PER_THREAD = 4,        /* at least, for an even load */
    PROBE_UNITS = 1 << 12,       /* read in one place for the sample */
    RECORDS_PER_PROBE = 1 << 18, /* a probe decodes whole blocks, so they must be rare */
    FEWEST_PROBES = 32,
    LARGEST_SLICE = 1 << 21, /* units */
    BUDGET_PER_GAP = 8 << 20,
    DEEPEST_CUT = 64
};

/* One distribution: of a source, or of a bucket that was too large. */
typedef struct {
    const skx_partition *partition;
    const skx_source *source;
    uint64_t probe_units;
    unsigned depth;

    skx_slices slices; /* of the source, for the pass that is running */
    uint64_t *sample;  /* and afterwards the splitters */
    _Atomic uint64_t sampled;
    uint64_t sample_capacity, sample_gap;
    skx_splitters splitters;

    skx_buckets buckets;
    uint64_t *tails; /* for each worker and bucket */
} cut;

struct skx_feed {
    cut *cut;
    skx_worker *worker;
    bool sampling;
    uint64_t random, skip;
};

static skx_status visit_buckets(const skx_partition *partition, const skx_part *parts,
                                unsigned count, unsigned depth);

/* Tables grow while a sort runs, and an outer cut has its own, so this is asked for each step. */
static uint64_t usable_memory(const skx_partition *partition)
{
    return skx_min(partition->memory, skx_crew_spare_memory(partition->crew));
}

uint64_t skx_partition_capacity(const skx_partition *partition)
{
    const skx_crew *crew = partition->crew;
    uint64_t workspace = usable_memory(partition) / crew->threads;
    uint64_t capacity =
        skx_excess(workspace, partition->fixed_bytes + SKX_PAGE) / partition->record_bytes;
    return skx_clamp(capacity, 2,
                     crew->options.part_records ? crew->options.part_records : UINT32_MAX);
}

static unsigned choose_bucket_count(const skx_partition *partition, uint64_t records)
{
    const skx_crew *crew = partition->crew;
    uint64_t limit = skx_buckets_limit(crew, usable_memory(partition));
    uint64_t at_ease = skx_buckets_at_ease(crew, usable_memory(partition));
    uint64_t needed =
        skx_divide_up(records * 100, skx_partition_capacity(partition) * FILL_PERCENT);
    if (needed > limit) /* it takes a second cut in any case, so let both have larger blocks */
        return (unsigned)skx_max(limit / 4, 2);
    uint64_t shared = skx_min(records / SMALLEST_PART, (uint64_t)crew->threads * PARTS_PER_THREAD);
    uint64_t cached = partition->order_is_costly ? 0 : records / CACHED_PART;
    uint64_t wished = skx_min(skx_max(cached, shared), at_ease);
    return (unsigned)skx_max(1, skx_max(needed, wished));
}

/* ---- Splitters ---- */

static uint64_t random_below(uint64_t *state, uint64_t bound)
{
    *state = *state * 6364136223846793005U + 1442695040888963407U; /* Knuth's MMIX generator */
    return (*state >> 16) % bound;
}

static void take_samples(skx_feed *feed, const uint64_t *rows, size_t count)
{
    cut *self = feed->cut;
    size_t fields = self->partition->layout.fields;
    for (; feed->skip < count;
         feed->skip += 1 + random_below(&feed->random, 2 * self->sample_gap - 1)) {
        uint64_t slot = self->sampled++;
        if (slot < self->sample_capacity)
            memcpy(self->sample + slot * fields, rows + feed->skip * fields, fields * sizeof *rows);
    }
    feed->skip -= count;
}

/* Samples one stretch, chosen at random, of a slice of the source. */
static skx_status probe_slice(void *context, skx_worker *worker, uint64_t number)
{
    cut *self = context;
    skx_feed feed = {self, worker, .sampling = true, .random = number * DEEPEST_CUT + self->depth};
    uint64_t from = skx_slice_start(&self->slices, number);
    uint64_t to = skx_slice_start(&self->slices, number + 1);
    from += random_below(&feed.random, skx_excess(to - from, self->probe_units) + 1);
    feed.skip = random_below(&feed.random, self->sample_gap);
    return self->source->produce(self->source->context, worker, from,
                                 skx_min(from + self->probe_units, to), &feed);
}

static int compare_rows(const void *a, const void *b, void *context)
{
    const skx_order *order = context;
    return order->less(order, a, b) ? -1 : 1;
}

static skx_status draw_sample(cut *self, uint64_t wanted)
{
    const skx_source *source = self->source;
    skx_crew *crew = self->partition->crew;
    uint64_t probes = skx_max(source->records / RECORDS_PER_PROBE, FEWEST_PROBES);
    uint64_t step = skx_max(source->units / probes, self->probe_units);
    self->slices = (skx_slices){source->units, step, skx_divide_up(source->units, step)};
    self->sample_gap = skx_max(source->records * self->probe_units / step / wanted, 1);
    self->sample_capacity = 2 * wanted;
    self->sample = skx_crew_allocate(
        crew, self->sample_capacity * self->partition->layout.fields * sizeof(uint64_t),
        "a sample");
    if (!self->sample)
        return SKX_ERROR_MEMORY;
    return skx_crew_run(crew, self->slices.count, probe_slice, self);
}

static skx_status choose_splitters(cut *self, uint64_t buckets)
{
    skx_order order = self->partition->order;
    size_t row_bytes = order.fields * sizeof(uint64_t);
    /* The sample may come out twice as large as wanted, and qsort may copy it. */
    uint64_t affordable = skx_max(usable_memory(self->partition) / 4 / row_bytes, buckets);
    skx_status status = draw_sample(self, skx_min(buckets * SAMPLES_PER_BUCKET, affordable));
    if (status != SKX_OK)
        return status;
    uint64_t sampled = skx_min(self->sampled, self->sample_capacity);
    qsort_r(self->sample, sampled, row_bytes, compare_rows, &order);
    buckets = skx_clamp(sampled, 1, buckets);
    uint64_t *rows = skx_crew_allocate(self->partition->crew, buckets * row_bytes, "splitters");
    for (uint64_t i = 1; rows && i < buckets; i++)
        memcpy(rows + (i - 1) * order.fields, self->sample + i * sampled / buckets * order.fields,
               row_bytes);
    skx_release(self->sample);
    self->sample = rows;
    self->splitters = (skx_splitters){rows, (unsigned)buckets - 1};
    return rows ? SKX_OK : SKX_ERROR_MEMORY;
}

/* ---- Distribution ---- */

skx_status skx_feed_add(skx_feed *feed, const uint64_t *rows, size_t count)
{
    if (feed->sampling) {
        take_samples(feed, rows, count);
        return SKX_OK;
    }
    cut *self = feed->cut;
    const skx_order *order = &self->partition->order;
    uint64_t *tails = self->tails + (size_t)feed->worker->number * self->buckets.count;
    skx_status status = SKX_OK;
    for (size_t done = 0; done < count && status == SKX_OK; done += SKX_BATCH) {
        uint32_t targets[SKX_BATCH];
        const uint64_t *batch = rows + done * order->fields;
        size_t size = skx_min(count - done, SKX_BATCH);
        order->classify(order, self->splitters, batch, size, targets, tails);
        status = skx_buckets_add(&self->buckets, feed->worker, batch, targets, size);
    }
    return status;
}

/* Feeds the fetcher's next `count` records, or all that it has if those are fewer, and closes it.
 */
static skx_status feed_from(skx_fetcher *fetcher, skx_status status, uint64_t count, skx_feed *feed)
{
    for (size_t got = 1; status == SKX_OK && got > 0; count -= got) {
        uint64_t rows[SKX_BATCH * SKX_MAX_FIELDS];
        status = skx_fetch_rows(fetcher, rows, skx_min(count, SKX_BATCH), &got);
        if (status == SKX_OK)
            status = skx_feed_add(feed, rows, got);
    }
    skx_fetcher_close(fetcher);
    return status;
}

static skx_status produce_tape(void *context, skx_worker *worker, uint64_t from, uint64_t to,
                               skx_feed *feed)
{
    skx_fetcher reader;
    skx_status status = skx_tape_seek(context, worker, from, to, &reader);
    return feed_from(&reader, status, to - from, feed);
}

skx_source skx_source_of_tape(skx_tape *tape)
{
    return (skx_source){tape->length, tape->length, produce_tape, tape};
}

static skx_status distribute_slice(void *context, skx_worker *worker, uint64_t number)
{
    cut *self = context;
    skx_feed feed = {.cut = self, .worker = worker};
    return self->source->produce(self->source->context, worker,
                                 skx_slice_start(&self->slices, number),
                                 skx_slice_start(&self->slices, number + 1), &feed);
}

static skx_status allocate_tails(cut *self)
{
    skx_crew *crew = self->partition->crew;
    self->tails = skx_crew_allocate(
        crew, sizeof(uint64_t) * crew->threads * (self->splitters.count + 1), "buckets");
    return self->tails ? SKX_OK : SKX_ERROR_MEMORY;
}

/* Leaves the sums with the first worker. */
static void sum_tails(const cut *self)
{
    size_t count = self->buckets.count;
    for (size_t i = count; i < count * self->partition->crew->threads; i++) {
        self->tails[i % count] += self->tails[i];
        self->tails[i] = 0;
    }
}

static skx_status open_cut(cut *self)
{
    const skx_partition *partition = self->partition;
    if (self->depth == DEEPEST_CUT)
        return skx_fail(partition->crew->error, SKX_ERROR_INTERNAL,
                        "too many equal records to sort");
    unsigned buckets = choose_bucket_count(partition, self->source->records);
    skx_status status = buckets > 1 ? choose_splitters(self, buckets) : SKX_OK;
    if (status == SKX_OK)
        status = allocate_tails(self);
    if (status == SKX_OK)
        status = skx_buckets_open(&self->buckets, partition->crew, partition->layout,
                                  self->splitters.count + 1, usable_memory(partition));
    return status;
}

static void keep_cut(skx_archive *archive, void *object)
{
    cut *self = object;
    uint64_t row_bytes = self->partition->order.fields * sizeof(uint64_t);
    SKX_KEEP(archive, self->splitters.count);
    self->sample = skx_keep_buffer(archive, self->sample, (self->splitters.count + 1) * row_bytes);
    self->splitters.rows = self->sample;
    if (!skx_keep_if(archive, self->tails))
        return;
    if (archive->mode == SKX_LOADING)
        archive->status = allocate_tails(self);
    else
        sum_tails(self);
    if (self->tails)
        skx_keep_bytes(archive, self->tails, (self->splitters.count + 1) * sizeof *self->tails);
    skx_buckets_keep(archive, &self->buckets);
}

static skx_status distribute(cut *self)
{
    skx_crew *crew = self->partition->crew;
    self->slices = skx_crew_slices(crew, self->source->units, self->probe_units,
                                   LARGEST_SLICE / PROBE_UNITS * self->probe_units);
    skx_status status = skx_run_slices(crew, &self->slices, distribute_slice, self);
    return status == SKX_OK ? skx_buckets_seal(&self->buckets) : status;
}

/* Describes the buckets into which `whole` was cut. */
static void describe_parts(const cut *self, const skx_part *whole, skx_part *parts)
{
    const skx_order *order = &self->partition->order;
    unsigned count = self->buckets.count;
    skx_part part = *whole;
    part.buckets = &self->buckets;
    sum_tails(self);
    for (part.bucket = 0; part.bucket < count; part.bucket++) {
        part.count = skx_bucket_size(part.buckets, part.bucket);
        part.origin = self->depth == 0 ? part.bucket : whole->origin;
        part.next = part.bucket + 1 < count
                        ? self->splitters.rows + (size_t)part.bucket * order->fields
                        : whole->next;
        parts[part.bucket] = part;
        uint64_t tail = self->tails[part.bucket];
        part.first += part.count;
        if (tail < part.count) /* else one group runs through the whole bucket */
            part.group_first = part.first - tail;
    }
}

static skx_status visit_cut(const cut *self, const skx_part *whole)
{
    unsigned count = self->buckets.count;
    skx_part *parts = skx_crew_allocate(self->partition->crew, count * sizeof *parts, "buckets");
    if (!parts)
        return SKX_ERROR_MEMORY;
    describe_parts(self, whole, parts);
    skx_status status = visit_buckets(self->partition, parts, count, self->depth);
    skx_release(parts);
    return status;
}

static skx_status cut_and_visit(cut *self, const skx_part *whole)
{
    skx_frame frame;
    skx_status status = skx_frame_enter(&frame, self->partition->crew, "cut", keep_cut, self);
    if (skx_step(&frame, 1, &status))
        status = open_cut(self);
    if (skx_step(&frame, 39, &status))
        status = distribute(self);
    if (skx_step(&frame, 60, &status))
        status = visit_cut(self, whole);
    skx_frame_leave(&frame);
    skx_release(self->tails);
    skx_release(self->sample);
    skx_buckets_close(&self->buckets);
    return status;
}

/* ---- Buckets that are too large ---- */

/* A bucket as a source, whose units are its blocks. */
typedef struct {
    const skx_layout *layout;
    skx_block_ref *refs;
} bucket_blocks;

static skx_status produce_blocks(void *context, skx_worker *worker, uint64_t from, uint64_t to,
                                 skx_feed *feed)
{
    const bucket_blocks *blocks = context;
    skx_fetcher fetcher;
    skx_status status =
        skx_fetcher_open(&fetcher, worker, blocks->layout, blocks->refs + from, to - from);
    return feed_from(&fetcher, status, UINT64_MAX, feed);
}

static skx_status cut_again(const skx_partition *partition, const skx_part *whole, unsigned depth)
{
    bucket_blocks blocks = {.layout = &partition->layout};
    skx_source source = {.records = whole->count, .produce = produce_blocks, .context = &blocks};
    cut self = {.partition = partition, .source = &source, .probe_units = 1, .depth = depth};
    skx_status status = skx_bucket_list(whole->buckets, partition->crew->workers, whole->bucket,
                                        &blocks.refs, &source.units);
    if (status == SKX_OK)
        status = cut_and_visit(&self, whole);
    skx_release(blocks.refs);
    return status;
}

/* ---- Visiting ---- */

typedef struct {
    const skx_partition *partition;
    const skx_part *parts;
    unsigned count, depth;
    skx_frame frame;
    bool *is_done;    /* for each part */
    uint64_t cutting; /* the part that is being cut again, or SKX_NONE */

    uint64_t largest; /* of the parts that fit */
    uint8_t *workspaces;
    uint64_t workspace_bytes;
} tour;

static void keep_tour(skx_archive *archive, void *object)
{
    tour *self = object;
    skx_keep_bytes(archive, self->is_done, self->count * sizeof *self->is_done);
    SKX_KEEP(archive, self->cutting);
}

static skx_status visit_part(void *context, skx_worker *worker, uint64_t number)
{
    const tour *self = context;
    const skx_part *part = &self->parts[number];
    if (self->is_done[number] || part->count > self->largest)
        return SKX_OK;
    self->is_done[number] = true;
    if (part->count == 0)
        return SKX_OK;
    return self->partition->visit(self->partition->context, worker, part,
                                  self->workspaces + worker->number * self->workspace_bytes);
}

static skx_status visit_those_that_fit(tour *self, uint64_t first, uint64_t end, uint64_t capacity)
{
    const skx_partition *partition = self->partition;
    skx_crew *crew = partition->crew;
    self->largest = 0;
    for (uint64_t i = first; i < end; i++)
        if (self->parts[i].count <= capacity)
            self->largest = skx_max(self->largest, self->parts[i].count);
    self->workspace_bytes =
        skx_round_up(partition->fixed_bytes + self->largest * partition->record_bytes, SKX_PAGE);
    self->workspaces = skx_crew_allocate(crew, crew->threads * self->workspace_bytes, "sorting");
    if (!self->workspaces)
        return SKX_ERROR_MEMORY;
    skx_frame_focus(&self->frame, 0, self->largest > 0 ? end : 0, self->count);
    skx_status status = skx_run_batches(crew, &first, end, visit_part, self);
    skx_release(self->workspaces);
    return status;
}

static skx_status visit_large_part(tour *self, uint64_t number)
{
    skx_frame_focus(&self->frame, number, 1, self->count);
    self->cutting = number;
    skx_status status = cut_again(self->partition, &self->parts[number], self->depth + 1);
    self->cutting = SKX_NONE;
    self->is_done[number] = true;
    return status;
}

/* A part that is too large waits for all threads. A visitor holds memory at the edges of each gap
 * that this leaves, so only a few may wait at a time. */
static skx_status visit_all(tour *self)
{
    uint64_t most_waiting = 1 + self->partition->crew->ledger.limit / BUDGET_PER_GAP;
    skx_status status = self->cutting == SKX_NONE ? SKX_OK : visit_large_part(self, self->cutting);
    for (unsigned first = 0, end = 0; first < self->count && status == SKX_OK; first = end) {
        uint64_t capacity = skx_partition_capacity(self->partition);
        for (uint64_t waiting = 0; end < self->count && waiting < most_waiting; end++)
            waiting += !self->is_done[end] && self->parts[end].count > capacity;
        status = visit_those_that_fit(self, first, end, capacity);
        for (unsigned i = first; i < end && status == SKX_OK; i++)
            if (!self->is_done[i])
                status = visit_large_part(self, i);
    }
    return status;
}

static skx_status visit_buckets(const skx_partition *partition, const skx_part *parts,
                                unsigned count, unsigned depth)
{
    tour self = {partition,
                 parts,
                 count,
                 depth,
                 .cutting = SKX_NONE,
                 .is_done = skx_crew_allocate(partition->crew, count * sizeof(bool), "buckets")};
    if (!self.is_done)
        return SKX_ERROR_MEMORY;
    skx_status status = skx_frame_enter(&self.frame, partition->crew, "tour", keep_tour, &self);
    if (status == SKX_OK)
        status = visit_all(&self);
    skx_frame_leave(&self.frame);
    skx_release(self.is_done);
    return status;
}

skx_status skx_partition_source(const skx_partition *partition, const skx_source *source)
{
    uint64_t small_probe = partition->crew->options.part_records;
    cut self = {.partition = partition,
                .source = source,
                .probe_units = small_probe ? small_probe : PROBE_UNITS};
    return cut_and_visit(&self, &(const skx_part){0});
}

skx_status skx_partition_buckets(const skx_partition *partition, const skx_buckets *buckets,
                                 uint64_t first)
{
    skx_part *parts = skx_crew_allocate(partition->crew, buckets->count * sizeof *parts, "buckets");
    if (!parts)
        return SKX_ERROR_MEMORY;
    for (unsigned i = 0; i < buckets->count; first += parts[i++].count)
        parts[i] = (skx_part){.buckets = buckets,
                              .bucket = i,
                              .origin = i,
                              .first = first,
                              .count = skx_bucket_size(buckets, i),
                              .group_first = first};
    skx_status status = visit_buckets(partition, parts, buckets->count, 0);
    skx_release(parts);
    return status;
}
