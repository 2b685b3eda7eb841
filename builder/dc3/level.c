#include "builder/dc3/level.h"

/* Books what has been written since the last call to the level that is running. */
static void count_bytes(skx_dc3 *dc3)
{
    uint64_t written = dc3->crew->scratch.bytes_written;
    if (dc3->depth > 0)
        dc3->levels[dc3->depth - 1].bytes_on_disk += written - dc3->bytes_counted;
    dc3->bytes_counted = written;
}

/* Each level is at most two thirds of the one above, so the longest text has 70. */
void skx_dc3_enter(skx_dc3 *dc3, uint64_t length)
{
    count_bytes(dc3);
    dc3->levels[dc3->depth++].length = length;
    dc3->level_count = dc3->depth;
}

void skx_dc3_leave(skx_dc3 *dc3)
{
    count_bytes(dc3);
    dc3->depth--;
}

skx_status skx_dc3_sort(skx_dc3 *dc3, const skx_tape *string, const skx_suffix_consumer *consumer)
{
    skx_crew *crew = dc3->crew;
    skx_tape names = {0};
    skx_tape ranks = {0};
    skx_dc3_enter(dc3, string->length);
    skx_status status = skx_dc3_name(crew, string, &names);
    if (status == SKX_OK)
        status = skx_tape_open(&ranks, crew, skx_layout_of_values(names.length));
    if (status == SKX_OK)
        status = skx_dc3_refine(dc3, &names, skx_range_to_tape, &ranks);
    if (status == SKX_OK)
        status = skx_tape_seal(&ranks);
    if (status == SKX_OK)
        status = consumer->prepare(consumer->context);
    if (status == SKX_OK)
        status = skx_dc3_merge(crew, string, &ranks, consumer);
    skx_tape_close(&names);
    skx_tape_close(&ranks);
    skx_dc3_leave(dc3);
    return status;
}

/* Turns a suffix array into ranks in text order. */
typedef struct {
    skx_crew *crew;
    const skx_tape *string;
    skx_permuter ranks;
} inversion;

static skx_status open_inversion(void *context)
{
    inversion *self = context;
    uint64_t memory = skx_crew_spare_memory(self->crew);
    return skx_permuter_open(&self->ranks, self->crew, self->string->length,
                             self->string->layout.mask[0], memory / SKX_PERMUTER_SHARE, memory);
}

static skx_status invert_stretch(void *context, skx_worker *worker, const skx_stretch *stretch)
{
    inversion *self = context;
    uint64_t symbol = 0;
    uint64_t earlier = stretch->first - stretch->symbol_first; /* suffixes with the same symbol */
    skx_status status = SKX_OK;
    for (uint64_t done = 0; done < stretch->count && status == SKX_OK; done += SKX_BATCH) {
        skx_suffix suffixes[SKX_BATCH];
        skx_placement ranks[SKX_BATCH];
        size_t count = skx_min(stretch->count - done, SKX_BATCH);
        skx_stretch_read(stretch, suffixes, count);
        if (done == 0)
            symbol = suffixes[0].symbol;
        for (size_t i = 0; i < count; i++) {
            earlier &= -(uint64_t)(suffixes[i].symbol == symbol);
            symbol = suffixes[i].symbol;
            ranks[i] = (skx_placement){suffixes[i].position, symbol + earlier++};
        }
        status = skx_permuter_add(&self->ranks, worker, ranks, count);
    }
    return status;
}

skx_status skx_dc3_rank(skx_dc3 *dc3, const skx_tape *string, skx_tape *ranks)
{
    inversion self = {.crew = dc3->crew, .string = string};
    skx_suffix_consumer consumer = {open_inversion, invert_stretch, &self};
    skx_status status = skx_dc3_sort(dc3, string, &consumer);
    if (status == SKX_OK)
        status = skx_permuter_to_tape(&self.ranks, ranks);
    skx_permuter_close(&self.ranks);
    return status;
}
