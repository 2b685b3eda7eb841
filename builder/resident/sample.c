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
    for (size_t count; (count = skx_sorted_part_next(sorted, &items)) > 0;)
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
    return SKX_OK;
}

/* A sample position that holds no symbol keeps the name 0, which is not tied and never looked at.
 */
skx_status skx_sample_name(skx_sample *sample, skx_crew *crew, const skx_text *text,
                           unsigned period, unsigned position_bits)
{
    *sample = (skx_sample){.crew = crew,
                           .order = {.text = *text,
                                     .depth = depth_for(period, text->symbol_bits),
                                     .cover = &sample->cover,
                                     .position_bits = position_bits},
                           .periods = skx_divide_up(text->length, period)};
    skx_cover_init(&sample->cover, period);
    uint64_t size = skx_cover_count(&sample->cover, text->length);
    sample->width = name_width(size);
    sample->values = skx_crew_allocate(crew, size * sample->width, "the sample's ranks");
    if (!sample->values)
        return SKX_ERROR_MEMORY;
    skx_suffix_sort sort = {.order = sample->order,
                            .cells = {crew, text, &sample->cover, .bits = skx_cell_bits(size)},
                            .consume = name_part,
                            .context = sample};
    return skx_sort_suffixes(&sort);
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
    const skx_sample *sample;
    skx_slices slices;
    skx_tape names;
} listing;

static skx_status list_names(void *context, skx_worker *worker, uint64_t slice)
{
    listing *self = context;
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
        status = skx_tape_write(&self->names, worker, first, values, count);
    }
    return status;
}

static skx_status store_ranks(void *context, skx_worker *worker, uint64_t first, uint64_t *ranks,
                              size_t count)
{
    (void)worker;
    const skx_sample *sample = context;
    for (size_t done = 0; done < count; done += SKX_BATCH) {
        uint64_t numbers[SKX_BATCH];
        size_t size = skx_min(count - done, SKX_BATCH);
        find_by_class(sample, first + done, size, numbers);
        for (size_t i = 0; i < size; i++)
            skx_array_set(sample->values, sample->width, numbers[i], ranks[done + i]);
    }
    return SKX_OK;
}

skx_status skx_sample_rank(skx_sample *sample, skx_dc3 *dc3)
{
    uint64_t size = sample->periods * sample->cover.size;
    listing self = {sample,
                    .slices = skx_crew_slices(sample->crew, size, SKX_BATCH, LARGEST_SLICE)};
    skx_status status =
        skx_tape_open(&self.names, sample->crew, skx_layout_of_values(skx_name(size, true)));
    if (status == SKX_OK)
        status = skx_crew_run(sample->crew, self.slices.count, list_names, &self);
    if (status == SKX_OK)
        status = skx_tape_seal(&self.names);
    if (status == SKX_OK)
        status = skx_dc3_refine(dc3, &self.names, store_ranks, sample);
    skx_tape_close(&self.names);
    sample->order.ranks = skx_array_of(sample->values, sample->width);
    return status;
}

void skx_sample_free(skx_sample *sample)
{
    skx_release(sample->values);
    sample->values = NULL;
}
