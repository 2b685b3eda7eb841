/* Sorts the sample's triples, names them, and brings the names back into the order of the string.
 */
#include "builder/dc3/level.h"

typedef struct {
    uint64_t symbols[3];
    uint64_t place; /* among the names */
} triple;

enum { TRIPLE_FIELDS = 4, PLACE_FIELD = 3, PERIODS = SKX_BATCH / 2 };

typedef struct {
    const skx_tape *string;
    skx_permuter names;
} naming;

static inline bool less(const skx_order *order, const uint64_t *a, const uint64_t *b)
{
    (void)order;
    /* Each comparison borrows from the next, as in a long subtraction. */
    return a[0] < b[0] + (a[1] < b[1] + (a[2] < b[2] + (a[3] < b[3])));
}

static inline bool same_symbols(const skx_order *order, const uint64_t *a, const uint64_t *b)
{
    (void)order;
    return ((a[0] ^ b[0]) | (a[1] ^ b[1]) | (a[2] ^ b[2])) == 0;
}

static void classify(const skx_order *order, skx_splitters splitters, const uint64_t *rows,
                     size_t count, uint32_t *targets, uint64_t *tails)
{
    skx_classify(order, TRIPLE_FIELDS, less, same_symbols, splitters, rows, count, targets, tails);
}

/* A unit is one period of three positions. */
static skx_status produce_triples(void *context, skx_worker *worker, uint64_t from, uint64_t to,
                                  skx_feed *feed)
{
    const skx_tape *string = ((const naming *)context)->string;
    uint64_t end = skx_min(3 * to + 2, string->length);
    uint64_t left = end - 3 * from;
    uint64_t symbols[3 * PERIODS + 2];
    skx_fetcher reader;
    skx_status status = skx_tape_seek(string, worker, 3 * from, end, &reader);
    if (status == SKX_OK)
        status = skx_tape_read_padded(&reader, &left, symbols, 2);
    for (uint64_t period = from; period < to && status == SKX_OK; period += PERIODS) {
        size_t periods = skx_min(to - period, PERIODS);
        status = skx_tape_read_padded(&reader, &left, symbols + 2, 3 * periods);
        triple triples[2 * PERIODS];
        size_t count = 0;
        for (unsigned residue = 1; residue <= 2; residue++) {
            uint64_t place = period + (residue == 2 ? skx_class_size(string->length, 1) : 0);
            size_t size = skx_min(periods, skx_class_size(string->length, residue) - period);
            for (const uint64_t *at = symbols + residue; size-- > 0; at += 3)
                triples[count++] = (triple){{at[0], at[1], at[2]}, place++};
        }
        memmove(symbols, symbols + 3 * periods, 2 * sizeof *symbols);
        if (status == SKX_OK)
            status = skx_feed_add(feed, (const uint64_t *)triples, count);
    }
    skx_fetcher_close(&reader);
    return status;
}

static skx_status name_part(void *context, skx_worker *worker, const skx_sorted *sorted)
{
    naming *self = context;
    const skx_part *part = &sorted->part;
    uint64_t group = part->group_first;
    skx_status status = SKX_OK;
    for (uint64_t done = 0; done < part->count && status == SKX_OK; done += SKX_BATCH) {
        uint64_t rows[(SKX_BATCH + 1) * TRIPLE_FIELDS];
        skx_placement names[SKX_BATCH];
        size_t count = skx_min(part->count - done, SKX_BATCH);
        size_t compared = skx_sorted_read_with_next(sorted, done, count, rows);
        for (size_t i = 0; i < count; i++) {
            const uint64_t *row = rows + i * TRIPLE_FIELDS;
            uint64_t rank = part->first + done + i;
            bool goes_on = i < compared && same_symbols(NULL, row, row + TRIPLE_FIELDS);
            names[i] = (skx_placement){row[PLACE_FIELD], skx_name_in_turn(&group, rank, goes_on)};
        }
        status = skx_permuter_add(&self->names, worker, names, count);
    }
    return status;
}

static void keep_naming(skx_archive *archive, void *object)
{
    skx_permuter_keep(archive, &((naming *)object)->names);
}

skx_status skx_dc3_name(skx_crew *crew, const skx_tape *string, skx_tape *names)
{
    naming self = {.string = string};
    uint64_t size = skx_sample_size(string->length);
    uint64_t symbol = string->layout.mask[0];
    uint64_t memory = skx_crew_spare_memory(crew);
    skx_sort_job sort = {
        .source = {skx_class_size(string->length, 1), size, produce_triples, &self},
        .layout = skx_layout_for(TRIPLE_FIELDS, (const uint64_t[]){symbol, symbol, symbol, size},
                                 PLACE_FIELD),
        .order = {TRIPLE_FIELDS, less, same_symbols, classify, NULL},
        .key_fields = 3,
        .memory = memory - memory / SKX_PERMUTER_SHARE,
        .consume = name_part,
        .context = &self};
    skx_frame frame;
    skx_status status = skx_frame_enter(&frame, crew, "triples", keep_naming, &self);
    if (skx_step(&frame, 0, &status))
        status = skx_permuter_open(&self.names, crew, size, skx_name(size, true),
                                   memory / SKX_PERMUTER_SHARE, memory);
    if (skx_step(&frame, 85, &status))
        status = skx_sort(crew, &sort);
    if (skx_step(&frame, 15, &status))
        status = skx_permuter_to_tape(&self.names, names);
    skx_frame_leave(&frame);
    skx_permuter_close(&self.names);
    return status;
}
