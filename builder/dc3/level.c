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
    dc3->level_count = (unsigned)skx_max(dc3->level_count, dc3->depth);
}

void skx_dc3_leave(skx_dc3 *dc3)
{
    count_bytes(dc3);
    dc3->depth--;
}

typedef struct {
    skx_tape names, ranks;
} level;

static void keep_level(skx_archive *archive, void *object)
{
    level *self = object;
    skx_tape_keep(archive, &self->names);
    skx_tape_keep(archive, &self->ranks);
}

skx_status skx_dc3_sort(skx_dc3 *dc3, const skx_tape *string, const skx_suffix_consumer *consumer)
{
    skx_crew *crew = dc3->crew;
    level self = {0};
    skx_frame frame;
    skx_dc3_enter(dc3, string->length);
    skx_status status = skx_frame_enter(&frame, crew, "level", keep_level, &self);
    if (skx_step(&frame, 22, &status))
        status = skx_dc3_name(crew, string, &self.names);
    if (skx_step(&frame, 0, &status))
        status = skx_tape_open(&self.ranks, crew, skx_layout_of_values(self.names.length));
    if (skx_step(&frame, 45, &status))
        status = skx_dc3_refine(dc3, &self.names, skx_range_to_tape, &self.ranks);
    if (skx_step(&frame, 0, &status))
        status = skx_tape_seal(&self.ranks);
    if (skx_step(&frame, 0, &status))
        status = consumer->prepare(consumer->context);
    if (skx_step(&frame, 33, &status))
        status = skx_dc3_merge(crew, string, &self.ranks, consumer);
    skx_frame_leave(&frame);
    skx_tape_close(&self.names);
    skx_tape_close(&self.ranks);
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

static void keep_inversion(skx_archive *archive, void *object)
{
    skx_permuter_keep(archive, &((inversion *)object)->ranks);
}

skx_status skx_dc3_rank(skx_dc3 *dc3, const skx_tape *string, skx_tape *ranks)
{
    inversion self = {.crew = dc3->crew, .string = string};
    skx_suffix_consumer consumer = {open_inversion, invert_stretch, &self};
    skx_frame frame;
    skx_status status = skx_frame_enter(&frame, dc3->crew, "inversion", keep_inversion, &self);
    if (skx_step(&frame, 94, &status))
        status = skx_dc3_sort(dc3, string, &consumer);
    if (skx_step(&frame, 6, &status))
        status = skx_permuter_to_tape(&self.ranks, ranks);
    skx_frame_leave(&frame);
    skx_permuter_close(&self.ranks);
    return status;
}
