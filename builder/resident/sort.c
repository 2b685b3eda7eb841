/* A suffix is first sorted as one word. From the top, that has the symbols after its cell's bits,
 * the number of symbols that exist of those, and its position. */
#include "builder/resident/sort.h"

enum { LENGTH_BITS = 5, PREFETCH_DISTANCE = 32, GATHER_BATCH = 2048, SCRATCH_SHARE = 8 };

typedef struct {
    unsigned cell_bits, position_bits;
    uint64_t symbols; /* from the suffix's start */
} key_shape;

static key_shape shape_of(const skx_sorted_part *sorted)
{
    const skx_suffix_order *order = &sorted->sort->order;
    key_shape shape = {sorted->is_whole ? sorted->sort->cells.bits : 0, order->position_bits, 0};
    uint64_t bits = skx_min(shape.cell_bits + 64 - LENGTH_BITS - shape.position_bits, 63);
    shape.symbols = skx_text_symbols_in(&order->text, bits);
    return shape;
}

/* Makes each suffix's key, and puts it at ends[its cell]++, counted from `first`. */
static void gather(const skx_text *shared_text, key_shape shape, const uint64_t *positions,
                   size_t count, uint64_t *restrict ends, uint64_t first, uint64_t *restrict items)
{
    const skx_text text = *shared_text;
    for (size_t i = 0; i < PREFETCH_DISTANCE; i++)
        skx_text_prefetch(&text, positions[i]);
    for (size_t i = 0; i < count; i++) {
        skx_text_prefetch(&text, positions[i + PREFETCH_DISTANCE]);
        uint64_t length = skx_min(skx_suffix_length(&text, positions[i]), shape.symbols);
        uint64_t head =
            skx_text_word(&text, positions[i]) & ~(UINT64_MAX >> length * text.symbol_bits);
        uint64_t *item = items + (ends[head >> 1 >> (63 - shape.cell_bits)]++ - first);
        __builtin_prefetch(item + SKX_CACHE_LINE / sizeof *item, 1);
        *item = head << shape.cell_bits | length << shape.position_bits | positions[i];
    }
}

/* Afterwards, the `starts` of a whole bucket's cells have moved to their ends. */
static skx_status load_part(const skx_sorted_part *sorted, skx_worker *worker)
{
    const skx_part *part = sorted->part;
    uint64_t only_end = part->first;
    uint64_t *ends = sorted->is_whole ? sorted->sort->cells.starts : &only_end;
    uint64_t positions[GATHER_BATCH + PREFETCH_DISTANCE] = {0};
    skx_bucket_reader reader;
    skx_status status = skx_bucket_reader_open(&reader, worker, part->buckets, part->bucket);
    for (size_t count = GATHER_BATCH; status == SKX_OK && count == GATHER_BATCH;) {
        status = skx_fetch_rows(&reader.fetcher, positions, GATHER_BATCH, &count);
        gather(&sorted->sort->order.text, shape_of(sorted), positions, count, ends, part->first,
               sorted->items);
    }
    skx_bucket_reader_close(&reader);
    return status;
}

/* Turns sorted keys into items, and marks the ties. */
static void keys_to_items(key_shape shape, unsigned symbol_bits, uint64_t *items, size_t count)
{
    const uint64_t position_mask = skx_low_mask(shape.position_bits);
    const uint64_t reciprocal = skx_divide_up(1 << 16, symbol_bits);
    for (size_t i = count - 1; i > 0; i--) {
        uint64_t difference = items[i - 1] ^ items[i];
        uint64_t equal_bits = (uint64_t)__builtin_clzll(difference) + shape.cell_bits;
        uint64_t length = items[i - 1] >> shape.position_bits & skx_low_mask(LENGTH_BITS);
        uint64_t lcp = skx_min(equal_bits * reciprocal >> 16, length);
        items[i] = skx_item(lcp, items[i] & position_mask) |
                   (difference <= position_mask ? SKX_ITEM_TIED : 0);
    }
    items[0] &= position_mask;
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
    keys_to_items(shape_of(sorted), order->text.symbol_bits, items, count);
    skx_break_ties(order, items, count, sorted->scratch);
    if (sorted->done > 0)
        items[0] = skx_item(
            skx_ordered_lcp(&order->text, skx_item_position(items[-1]), items[0], 0, order->depth),
            items[0]);
    sorted->done += count;
    *result = items;
    return count;
}

typedef struct {
    const skx_suffix_sort *sort;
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
    return skx_compare_suffixes(order->context, *a, *b).less;
}

static inline bool stay_tied(const skx_order *order, const uint64_t *a, const uint64_t *b)
{
    const skx_suffix_order *suffixes = order->context;
    return !suffixes->ranks.bytes && skx_compare_suffixes(suffixes, *a, *b).lcp == suffixes->depth;
}

static void classify(const skx_order *order, skx_splitters splitters, const uint64_t *rows,
                     size_t count, uint32_t *targets, uint64_t *tails)
{
    const skx_suffix_order *suffixes = order->context;
    for (size_t i = 0; i < count; i++)
        skx_text_prefetch(&suffixes->text, rows[i]);
    skx_classify(order, 1, less, stay_tied, splitters, rows, count, targets, tails);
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
    skx_status status = skx_partition_buckets(partition, &cells->buckets);
    skx_release(self->bucket_starts);
    return status;
}

skx_status skx_sort_suffixes(skx_suffix_sort *sort)
{
    skx_cells *cells = &sort->cells;
    skx_crew *crew = cells->crew;
    skx_status status = skx_cells_count(cells);
    uint64_t memory = skx_crew_spare_memory(crew);
    sort->scratch_items =
        skx_min(memory / crew->threads / SCRATCH_SHARE / sizeof(uint64_t), SKX_RADIX_SCRATCH);
    tour self = {.sort = sort};
    skx_partition partition = {.crew = crew,
                               .layout = skx_cells_layout(cells),
                               .order = {1, less, stay_tied, classify, &sort->order},
                               .memory = memory,
                               .fixed_bytes = sort->scratch_items * sizeof(uint64_t),
                               .record_bytes = sizeof(uint64_t),
                               .visit = visit_part,
                               .context = &self};
    if (status == SKX_OK)
        status = skx_cells_distribute(cells, skx_partition_capacity(&partition), memory);
    if (status == SKX_OK)
        status = sort_buckets(&partition, &self);
    skx_cells_close(cells);
    return status;
}
