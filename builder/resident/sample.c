#include "builder/resident/sample.h"

#include "builder/resident/sort.h"

enum { CHEAP_BITS = 8192, PREFETCH_DISTANCE = 16, LARGEST_SLICE = 1 << 22 };

static unsigned name_width(uint64_t size)
{
    return (unsigned)skx_max(skx_byte_width(skx_name(size, true)), 4);
}

uint64_t skx_sample_memory(uint64_t length, unsigned period)
{
    skx_cover cover;
    skx_cover_init(&cover, period);
    uint64_t size = skx_cover_count(&cover, length);
    return size * name_width(size);
}

/* A tied suffix goes on past one period, so that the next name of its class is a suffix's too.
 * Comparing on for a few periods is cheaper than looking up ranks, and then asking Kasai. */
static uint64_t depth_for(unsigned period, unsigned symbol_bits)
{
    uint64_t cheap = skx_min((uint64_t)4 * period, CHEAP_BITS / symbol_bits);
    return skx_max(skx_max(period + 1, cheap), SKX_LCP_ESCAPE);
}

static uint64_t number_of(const skx_sample *sample, uint64_t item)
{
    return skx_cover_number(&sample->cover, skx_item_position(item));
}

static skx_status name_part(void *context, skx_worker *worker, skx_sorted_part *sorted)
{
    (void)worker;
    const skx_sample *sample = context;
    const skx_suffix_order *order = &sample->order;
    const skx_part *part = sorted->part;
    uint64_t rank = part->first;
    uint64_t group = part->group_first;
    const uint64_t *items = NULL;
    for (size_t count; (count = skx_sorted_part_next(sorted, &items)) > 0;) {
        skx_costs_note(&sample->costs, &order->text, items, count);
        for (size_t i = 0; i < count; i++, rank++) {
            uint64_t soon = number_of(sample, items[skx_min(i + PREFETCH_DISTANCE, count - 1)]);
            __builtin_prefetch(sample->values + soon * sample->width, 1);
            uint64_t next_lcp = i + 1 < count ? skx_item_lcp(items[i + 1]) : 0;
            if (rank + 1 == part->first + part->count && part->next)
                next_lcp = skx_suffixes_share(order, skx_item_position(items[i]), *part->next);
            bool goes_on = next_lcp == order->depth;
            skx_array_set(sample->values, sample->width, number_of(sample, items[i]),
                          skx_name_in_turn(&group, rank, goes_on));
        }
    }
    return SKX_OK;
}

static uint64_t size_of(const skx_sample *sample)
{
    return sample->periods * sample->cover.size;
}

skx_status skx_sample_open(skx_sample *sample, skx_crew *crew, const skx_text *text,
                           unsigned period, unsigned position_bits)
{
    *sample = (skx_sample){.crew = crew,
                           .order = {.text = *text,
                                     .depth = depth_for(period, text->symbol_bits),
                                     .cover = &sample->cover,
                                     .position_bits = position_bits},
                           .periods = skx_divide_up(text->length, period)};
    skx_cover_init(&sample->cover, period);
    sample->width = name_width(size_of(sample));
    sample->values = skx_crew_allocate(crew, size_of(sample) * sample->width, "the sample's ranks");
    return sample->values ? SKX_OK : SKX_ERROR_MEMORY;
}

void skx_sample_close(skx_sample *sample)
{
    skx_tape_close(&sample->names);
    skx_tape_close(&sample->ranks);
    skx_release(sample->values);
    skx_release(sample->costs.cells);
    sample->values = NULL;
    sample->costs.cells = NULL;
}

void skx_sample_keep(skx_archive *archive, skx_sample *sample)
{
    skx_tape_keep(archive, &sample->names);
    skx_tape_keep(archive, &sample->ranks);
    skx_costs_keep(archive, &sample->costs);
}

/* A sample position that holds no symbol keeps the name 0, which is not tied and never looked at.
 */
static skx_status find_names(skx_sample *sample)
{
    skx_crew *crew = sample->crew;
    skx_suffix_sort sort = {.order = sample->order,
                            .cells = {crew, &sample->order.text, &sample->cover,
                                      .bits = skx_cell_bits(size_of(sample))},
                            .consume = name_part,
                            .context = sample};
    skx_status status = skx_costs_open(&sample->costs, crew, sort.cells.bits);
    if (status == SKX_OK)
        status = skx_sort_suffixes(&sort);
    if (status == SKX_OK)
        status = skx_costs_combine(&sample->costs, crew);
    if (status == SKX_OK)
        status = skx_crew_combine(crew, sample->values, size_of(sample) * sample->width, SKX_UNION);
    return status;
}

/* DC3 wants the names by class, so that each is followed by the one a period later. Gives the
 * places in `values` of `count` of them, from `first` on. */
static void find_by_class(const skx_sample *sample, uint64_t first, size_t count, uint64_t *numbers)
{
    uint64_t slot = first / sample->periods;
    uint64_t period = first % sample->periods;
    for (size_t i = 0; i < count; i++) {
        numbers[i] = period * sample->cover.size + slot;
        if (++period == sample->periods) {
            period = 0;
            slot++;
        }
    }
}

typedef struct {
    skx_sample *sample;
    skx_slices slices;
} listing;

static skx_status run_listing(skx_sample *sample, skx_job *job)
{
    listing self = {sample,
                    skx_crew_slices(sample->crew, size_of(sample), SKX_BATCH, LARGEST_SLICE)};
    return skx_crew_run_briefly(sample->crew, self.slices.count, job, &self);
}

static skx_status list_names(void *context, skx_worker *worker, uint64_t slice)
{
    const listing *self = context;
    const skx_array names = skx_array_of(self->sample->values, self->sample->width);
    uint64_t end = skx_slice_start(&self->slices, slice + 1);
    skx_status status = SKX_OK;
    for (uint64_t first = skx_slice_start(&self->slices, slice); first < end && status == SKX_OK;
         first += SKX_BATCH) {
        uint64_t values[SKX_BATCH];
        size_t count = skx_min(end - first, SKX_BATCH);
        find_by_class(self->sample, first, count, values);
        for (size_t i = 0; i < count; i++)
            values[i] = skx_array_get(&names, values[i]);
        status = skx_tape_write(&self->sample->names, worker, first, values, count);
    }
    return status;
}

skx_status skx_sample_name(skx_sample *sample)
{
    skx_layout layout = skx_layout_of_values(skx_name(size_of(sample), true));
    skx_status status = find_names(sample);
    if (status == SKX_OK)
        status = skx_tape_open(&sample->names, sample->crew, layout);
    if (status == SKX_OK)
        status = run_listing(sample, list_names);
    if (status == SKX_OK)
        status = skx_tape_seal(&sample->names);
    return status == SKX_OK ? skx_tape_open(&sample->ranks, sample->crew, layout) : status;
}

skx_status skx_sample_rank(skx_sample *sample, skx_dc3 *dc3)
{
    skx_status status = skx_dc3_refine(dc3, &sample->names, skx_range_to_tape, &sample->ranks);
    return status == SKX_OK ? skx_tape_seal(&sample->ranks) : status;
}

static skx_status load_ranks(void *context, skx_worker *worker, uint64_t slice)
{
    const listing *self = context;
    const skx_sample *sample = self->sample;
    uint64_t first = skx_slice_start(&self->slices, slice);
    uint64_t end = skx_slice_start(&self->slices, slice + 1);
    skx_fetcher reader;
    skx_status status = skx_tape_seek(&sample->ranks, worker, first, end, &reader);
    for (; first < end && status == SKX_OK; first += SKX_BATCH) {
        uint64_t ranks[SKX_BATCH];
        uint64_t numbers[SKX_BATCH];
        size_t count = skx_min(end - first, SKX_BATCH);
        status = skx_tape_read(&reader, ranks, count);
        find_by_class(sample, first, count, numbers);
        for (size_t i = 0; i < count && status == SKX_OK; i++)
            skx_array_set(sample->values, sample->width, numbers[i], ranks[i]);
    }
    skx_fetcher_close(&reader);
    return status;
}

skx_status skx_sample_load_ranks(skx_sample *sample)
{
    sample->order.ranks = skx_array_of(sample->values, sample->width);
    return run_listing(sample, load_ranks);
}
