/* With the sample ranked, a few symbols and ranks compare any two suffixes. So all suffixes are cut
 * into parts in one distribution. A thread then sorts a part's sample and its other suffixes, each
 * by a plain key, and merges the two lists. */
#include "builder/dc3/level.h"

/* A suffix at position i is a row of these fields:
 *
 *   i modulo 3   SAMPLED   SYMBOL   KEY_RANK   SECOND_SYMBOL   LATER_RANK
 *        0          0       at i    of i + 1     at i + 1       of i + 2
 *        1          1       at i    of i            0           of i + 1
 *        2          1       at i    of i         at i + 1       of i + 2
 *
 * PLACE is i / 3 above two bits of i modulo 3, its class. */
enum { SAMPLED, SYMBOL, KEY_RANK, SECOND_SYMBOL, LATER_RANK, PLACE, ROW };

enum { PERIODS = SKX_BATCH / 3, LIST_ROWS = 128 };

typedef struct {
    const skx_tape *string, *ranks;
    const skx_suffix_consumer *consumer;
} merging;

/* ---- The order ---- */

static inline uint64_t position_of(const uint64_t *row)
{
    return row[PLACE] - row[PLACE] / 4;
}

/* Two suffixes step on together until both are in the sample. That takes no step, or one, except
 * from classes 0 and 2. Classes come at random, so nothing here may branch on them. */
static inline bool less(const skx_order *order, const uint64_t *a, const uint64_t *b)
{
    static const uint8_t rank_field[4][4] = {{KEY_RANK, KEY_RANK, LATER_RANK},
                                             {LATER_RANK, KEY_RANK, KEY_RANK},
                                             {LATER_RANK, KEY_RANK, KEY_RANK}};
    (void)order;
    size_t a_class = a[PLACE] % 4;
    size_t b_class = b[PLACE] % 4;
    uint64_t two_steps = -(uint64_t)((a_class ^ b_class) == 2);
    /* Each comparison borrows from the next, as in a long subtraction. */
    bool is_less = a[rank_field[a_class][b_class]] < b[rank_field[b_class][a_class]];
    is_less = (a[SECOND_SYMBOL] & two_steps) < (b[SECOND_SYMBOL] & two_steps) + is_less;
    return a[SYMBOL] < b[SYMBOL] + is_less;
}

static inline bool same_symbol(const skx_order *order, const uint64_t *a, const uint64_t *b)
{
    (void)order;
    return a[SYMBOL] == b[SYMBOL];
}

static void classify(const skx_order *order, skx_splitters splitters, const uint64_t *rows,
                     size_t count, uint32_t *targets, uint64_t *tails)
{
    skx_classify(order, ROW, less, same_symbol, splitters, rows, count, targets, tails);
}

/* ---- Making the rows ---- */

/* Reads a range of a tape in batches, each with the one value that follows it. */
typedef struct {
    skx_fetcher reader;
    uint64_t left;
    size_t count;
    uint64_t values[3 * PERIODS + 1];
} window;

static skx_status open_window(window *self, const skx_tape *tape, skx_worker *worker, uint64_t from,
                              uint64_t to, uint64_t end)
{
    to = skx_min(to + 1, end);
    self->left = skx_excess(to, from);
    self->count = 0;
    skx_status status = skx_tape_seek(tape, worker, from, to, &self->reader);
    return status == SKX_OK ? skx_tape_read_padded(&self->reader, &self->left, self->values, 1)
                            : status;
}

static skx_status slide(window *self, size_t count)
{
    self->values[0] = self->values[self->count];
    self->count = count;
    return skx_tape_read_padded(&self->reader, &self->left, self->values + 1, count);
}

static void make_rows(const uint64_t *symbols, const uint64_t *first, const uint64_t *second,
                      uint64_t place, size_t periods, uint64_t *rows)
{
    for (size_t i = 0; i < periods; i++, symbols += 3, place += 4) {
        const uint64_t period[3][ROW] = {
            {false, symbols[0], first[i], symbols[1], second[i], place},
            {true, symbols[1], first[i], 0, second[i], place + 1},
            {true, symbols[2], second[i], symbols[3], first[i + 1], place + 2}};
        memcpy(rows + i * 3 * ROW, period, sizeof period);
    }
}

/* A unit is one period of three positions. */
static skx_status produce_rows(void *context, skx_worker *worker, uint64_t from, uint64_t to,
                               skx_feed *feed)
{
    const merging *self = context;
    uint64_t length = self->string->length;
    uint64_t split = skx_class_size(length, 1);
    window symbols;
    window first = {0};
    window second = {0};
    skx_status status = open_window(&symbols, self->string, worker, 3 * from, 3 * to, length);
    if (status == SKX_OK)
        status = open_window(&first, self->ranks, worker, from, to, split);
    if (status == SKX_OK)
        status = open_window(&second, self->ranks, worker, split + from, split + to,
                             self->ranks->length);
    for (uint64_t period = from; period < to && status == SKX_OK; period += PERIODS) {
        size_t periods = skx_min(to - period, PERIODS);
        status = slide(&symbols, 3 * periods);
        if (status == SKX_OK)
            status = slide(&first, periods);
        if (status == SKX_OK)
            status = slide(&second, periods);
        if (status != SKX_OK)
            break;
        uint64_t rows[3 * PERIODS * ROW];
        make_rows(symbols.values, first.values, second.values, 4 * period, periods, rows);
        status = skx_feed_add(feed, rows, skx_min(3 * periods, length - 3 * period));
    }
    skx_fetcher_close(&symbols.reader);
    skx_fetcher_close(&first.reader);
    skx_fetcher_close(&second.reader);
    return status;
}

/* ---- Merging a part ---- */

typedef struct {
    uint64_t unread, end; /* in the sorted part */
    const uint64_t *row, *rows_end;
    uint64_t rows[LIST_ROWS * ROW];
} list;

typedef struct skx_merger {
    const skx_sorted *sorted;
    list others, sample;
} merger;

/* Returns how many rows are at hand. After its last, a list has one that never comes first. */
static size_t refill(list *self, const skx_sorted *sorted)
{
    if (self->row == self->rows_end) {
        size_t count = skx_min(self->end - self->unread, LIST_ROWS);
        skx_sorted_read(sorted, self->unread, count, self->rows);
        self->unread += count;
        self->row = self->rows;
        self->rows_end = self->rows + count * ROW;
    }
    if (self->row < self->rows_end)
        return (size_t)(self->rows_end - self->row) / ROW;
    memcpy(self->rows, (const uint64_t[ROW]){[SYMBOL] = UINT64_MAX - 1}, ROW * sizeof *self->rows);
    return SIZE_MAX;
}

void skx_stretch_read(const skx_stretch *stretch, skx_suffix *suffixes, size_t count)
{
    merger *self = stretch->merger;
    while (count > 0) {
        size_t steps = skx_min(refill(&self->others, self->sorted), count);
        steps = skx_min(refill(&self->sample, self->sorted), steps);
        const uint64_t *other = self->others.row;
        const uint64_t *sampled = self->sample.row;
        for (size_t i = 0; i < steps; i++) {
            size_t step = ROW & -(size_t)less(NULL, other, sampled);
            const uint64_t *least = step ? other : sampled;
            *suffixes++ = (skx_suffix){least[SYMBOL], position_of(least)};
            other += step;
            sampled += ROW - step;
        }
        self->others.row = other;
        self->sample.row = sampled;
        count -= steps;
    }
}

static uint64_t count_unsampled(const skx_sorted *sorted)
{
    uint64_t low = 0;
    for (uint64_t high = sorted->part.count; low < high;) {
        uint64_t row[ROW];
        uint64_t middle = (low + high) / 2;
        skx_sorted_read(sorted, middle, 1, row);
        if (row[SAMPLED])
            high = middle;
        else
            low = middle + 1;
    }
    return low;
}

static skx_status merge_part(void *context, skx_worker *worker, const skx_sorted *sorted)
{
    const skx_suffix_consumer *consumer = ((const merging *)context)->consumer;
    const skx_part *part = &sorted->part;
    uint64_t split = count_unsampled(sorted);
    merger lists = {sorted, .others = {.end = split},
                    .sample = {.unread = split, .end = part->count}};
    skx_stretch stretch = {.first = part->first,
                           .count = part->count,
                           .symbol_first = part->group_first,
                           .next = part->next ? position_of(part->next) : SKX_NONE,
                           .merger = &lists};
    return consumer->consume(consumer->context, worker, &stretch);
}

skx_status skx_dc3_merge(skx_crew *crew, const skx_tape *string, const skx_tape *ranks,
                         const skx_suffix_consumer *consumer)
{
    merging self = {string, ranks, consumer};
    uint64_t symbol = string->layout.mask[0];
    const uint64_t largest[ROW] = {1,      symbol,        ranks->length,
                                   symbol, ranks->length, 4 * skx_class_size(string->length, 0)};
    skx_sort_job sort = {
        .source = {skx_class_size(string->length, 0), string->length, produce_rows, &self},
        .layout = skx_layout_for(ROW, largest, PLACE),
        .order = {ROW, less, same_symbol, classify, NULL},
        .key_fields = KEY_RANK + 1,
        .memory = skx_crew_spare_memory(crew),
        .consume = merge_part,
        .context = &self};
    return skx_sort(crew, &sort);
}
