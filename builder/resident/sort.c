#include "builder/resident/sort.h"

#include "builder/resident/keys.h"

enum {
    SCRATCH_SHARE = 8, /* of a thread's memory */
    MARGIN_SHARE = 8   /* of a part's capacity, which shrinks as tables grow */
};

static skx_key_shape shape_of(const skx_sorted_part *sorted)
{
    return skx_key_shape_for(&sorted->sort->order, sorted->is_whole ? sorted->sort->cells.bits : 0);
}

/* Afterwards, the `starts` of a whole bucket's cells have moved to their ends. */
static skx_status load_part(const skx_sorted_part *sorted, skx_worker *worker)
{
    const skx_part *part = sorted->part;
    uint64_t only_end = part->first;
    uint64_t *ends = sorted->is_whole ? sorted->sort->cells.starts : &only_end;
    skx_gather_keys *gather = SKX_KERNEL_FOR(worker->crew->isa, skx_gather_keys);
    uint64_t positions[SKX_BATCH + SKX_GATHER_AHEAD] = {0};
    skx_fetcher reader;
    size_t held = 0;
    skx_status status = skx_bucket_open(part->buckets, worker, part->bucket, &reader);
    while (status == SKX_OK) {
        size_t got = 0;
        status = skx_fetch_rows(&reader, positions + held, SKX_COUNT_OF(positions) - held, &got);
        size_t count = skx_min(held + got, SKX_BATCH);
        if (count == 0)
            break;
        gather(&sorted->sort->order.text, shape_of(sorted), positions, count, ends, part->first,
               sorted->items);
        held = held + got - count;
        memmove(positions, positions + count, held * sizeof *positions);
    }
    skx_fetcher_close(&reader);
    return status;
}

size_t skx_sorted_part_next(skx_sorted_part *sorted, const uint64_t **result)
{
    const skx_suffix_order *order = &sorted->sort->order;
    uint64_t *items = sorted->items + sorted->done;
    size_t count = sorted->part->count - sorted->done;
    if (count == 0)
        return 0;
    if (sorted->is_whole)
        do
            count = sorted->sort->cells.starts[sorted->cell++] - sorted->part->first - sorted->done;
        while (count == 0);

    skx_radix_sort(items, count, order->position_bits, sorted->scratch);
    skx_isa isa = sorted->sort->cells.crew->isa;
    SKX_KERNEL_FOR(isa, skx_keys_to_items)(&order->text, shape_of(sorted), items, count);
    bool some_are_deep = SKX_KERNEL_FOR(isa, skx_break_ties)(order, items, count, sorted->scratch);
    if (some_are_deep && order->ranks.bytes)
        skx_order_by_ranks(order, items, count);
    if (sorted->done > 0)
        items[0] = skx_item(
            skx_ordered_lcp(&order->text, skx_item_position(items[-1]), items[0], 0, order->depth),
            items[0]);
    sorted->done += count;
    *result = items;
    return count;
}

typedef struct {
    skx_suffix_sort *sort;
    uint64_t *bucket_starts;
} tour;

static skx_status visit_part(void *context, skx_worker *worker, const skx_part *part,
                             void *workspace)
{
    const tour *self = context;
    const skx_suffix_sort *sort = self->sort;
    uint64_t first_cell = sort->cells.first_cells[part->origin];
    skx_sorted_part sorted = {
        .part = part,
        .first_cell = part->first == self->bucket_starts[part->origin] ? first_cell : SKX_NONE,
        .end_cell = sort->cells.first_cells[part->origin + 1],
        .sort = sort,
        .items = (uint64_t *)workspace + sort->scratch_items,
        .scratch = {workspace, sort->scratch_items},
        .is_whole = part->buckets == &sort->cells.buckets,
        .cell = first_cell};
    skx_status status = load_part(&sorted, worker);
    return status == SKX_OK ? sort->consume(sort->context, worker, &sorted) : status;
}

/* ---- The order that cuts a bucket which is too large: one prefix can outgrow any ---- */

static inline bool less(const skx_order *order, const uint64_t *a, const uint64_t *b)
{
    return skx_suffix_less(order->context, *a, *b);
}

static inline bool stay_tied(const skx_order *order, const uint64_t *a, const uint64_t *b)
{
    const skx_suffix_order *suffixes = order->context;
    return !suffixes->ranks.bytes && skx_suffixes_share(suffixes, *a, *b) == suffixes->depth;
}

static void classify(const skx_order *order, skx_splitters splitters, const uint64_t *rows,
                     size_t count, uint32_t *targets, uint64_t *tails)
{
    const skx_suffix_order *suffixes = order->context;
    for (size_t i = 0; i < count; i++)
        skx_text_prefetch(&suffixes->text, rows[i]);
    skx_classify(order, 1, less, stay_tied, splitters, rows, count, targets, tails);
}

static uint64_t planned_capacity(const skx_partition *partition)
{
    uint64_t capacity = skx_partition_capacity(partition);
    return capacity - capacity / MARGIN_SHARE;
}

/* The memo gets only what the buckets leave over. One that is too large anyway is cut to fit what
 * remains. A sample is too sparse to meet a match again. */
static skx_status open_memo(const skx_partition *partition, skx_suffix_sort *sort)
{
    const skx_cells *cells = &sort->cells;
    uint64_t capacity = planned_capacity(partition);
    uint64_t too_large = skx_partition_capacity(partition) + 1;
    uint64_t unused = cells->sample ? 0 : capacity / 2;
    for (unsigned i = 0; i < cells->buckets.count; i++) {
        uint64_t size = skx_bucket_size(&cells->buckets, i);
        if (size < too_large)
            unused = skx_min(unused, skx_excess(capacity, size));
    }
    return skx_memo_open(&sort->order.memo, cells->crew, &sort->order.text,
                         unused * partition->record_bytes * cells->crew->threads);
}

static skx_status sort_buckets(const skx_partition *partition, tour *self)
{
    const skx_cells *cells = &self->sort->cells;
    self->bucket_starts =
        skx_crew_allocate(cells->crew, cells->buckets.count * sizeof(uint64_t), "buckets");
    if (!self->bucket_starts)
        return SKX_ERROR_MEMORY;
    for (unsigned i = 0; i < cells->buckets.count; i++)
        self->bucket_starts[i] = cells->starts[cells->first_cells[i]];
    skx_status status = open_memo(partition, self->sort);
    if (status == SKX_OK)
        status = skx_partition_buckets(partition, &cells->buckets, cells->ranks.from);
    skx_release(self->sort->order.memo.slots);
    skx_release(self->bucket_starts);
    return status;
}

static void keep_sort(skx_archive *archive, void *cells)
{
    skx_cells_keep(archive, cells);
}

static skx_status sort_counted(skx_suffix_sort *sort)
{
    skx_cells *cells = &sort->cells;
    skx_crew *crew = cells->crew;
    uint64_t memory = skx_crew_spare_memory(crew);
    sort->scratch_items =
        skx_min(memory / crew->threads / SCRATCH_SHARE / sizeof(uint64_t), SKX_RADIX_SCRATCH);
    tour self = {.sort = sort};
    skx_partition partition = {.crew = crew,
                               .layout = skx_cells_layout(cells),
                               .order = {1, less, stay_tied, classify, &sort->order},
                               .order_is_costly = true,
                               .memory = memory,
                               .fixed_bytes = sort->scratch_items * sizeof(uint64_t),
                               .record_bytes = sizeof(uint64_t),
                               .visit = visit_part,
                               .context = &self};
    uint64_t capacity = planned_capacity(&partition);
    skx_frame frame;
    skx_status status = skx_frame_enter(&frame, crew, "cells", keep_sort, cells);
    if (skx_step(&frame, 0, &status))
        status = skx_cells_group(cells, capacity, memory);
    if (skx_step(&frame, 12, &status))
        status = skx_cells_distribute(cells);
    if (skx_step(&frame, 88, &status))
        status = sort_buckets(&partition, &self);
    skx_frame_leave(&frame);
    return status;
}

skx_status skx_sort_suffixes(skx_suffix_sort *sort)
{
    skx_status status = skx_cells_count(&sort->cells);
    if (status == SKX_OK)
        status = sort_counted(sort);
    skx_cells_close(&sort->cells);
    return status;
}
