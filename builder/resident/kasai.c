#include "builder/resident/kasai.h"

#include "io/checkpoint.h"

enum { SPACING = 256, PREFETCH_DISTANCE = 12, LARGEST_SLICE = 1 << 22, SMALLEST_SLICE = 1 << 12 };

static uint64_t sample_size(uint64_t length)
{
    return skx_divide_up(length, SPACING);
}

uint64_t skx_kasai_memory(const skx_header *header)
{
    return sample_size(header->length) * header->entry_width;
}

skx_status skx_kasai_open(skx_kasai *kasai)
{
    const uint64_t largest[] = {kasai->text->length, kasai->text->length};
    return skx_tape_open(&kasai->pairs, kasai->table->writer->crew,
                         skx_layout_for(2, largest, SKX_NO_DELTA));
}

skx_status skx_kasai_defer(skx_kasai *kasai, const skx_lcp_piece *piece, const skx_pair *pairs,
                           size_t count)
{
    return skx_tape_append(&kasai->pairs, piece->cursor.worker, piece->first,
                           (const uint64_t *)pairs, count);
}

typedef struct {
    const skx_text *text;
    skx_lcp_table *table;
    const skx_tape *pairs;
    /* For each sampled position: 0 if it is in no pair; else its lesser neighbour plus 1, and after
     * the walk its LCP. */
    uint8_t *sample;
    unsigned width;
    skx_range share; /* of the walk */
    skx_slices slices;
} settling;

typedef skx_status pair_visitor(const settling *self, skx_worker *worker, uint64_t first,
                                const skx_pair *pairs, size_t count);

static skx_status visit_pairs(const settling *self, skx_worker *worker, uint64_t slice,
                              pair_visitor *visit)
{
    uint64_t from = skx_slice_start(&self->slices, slice);
    uint64_t to = skx_slice_start(&self->slices, slice + 1);
    skx_fetcher reader;
    skx_status status = skx_tape_seek(self->pairs, worker, from, to, &reader);
    for (; from < to && status == SKX_OK; from += SKX_BATCH) {
        skx_pair pairs[SKX_BATCH];
        size_t count = skx_min(to - from, SKX_BATCH);
        status = skx_tape_read(&reader, (uint64_t *)pairs, count);
        if (status == SKX_OK)
            status = visit(self, worker, from, pairs, count);
    }
    skx_fetcher_close(&reader);
    return status;
}

static skx_status sample_pairs(const settling *self, skx_worker *worker, uint64_t first,
                               const skx_pair *pairs, size_t count)
{
    (void)worker;
    (void)first;
    for (size_t i = 0; i < count; i++)
        if (pairs[i].greater % SPACING == 0)
            skx_array_set(self->sample, self->width, pairs[i].greater / SPACING,
                          pairs[i].lesser + 1);
    return SKX_OK;
}

static skx_status sample_slice(void *context, skx_worker *worker, uint64_t slice)
{
    return visit_pairs(context, worker, slice, sample_pairs);
}

static skx_status walk_slice(void *context, skx_worker *worker, uint64_t slice)
{
    (void)worker;
    const settling *self = context;
    uint64_t end = self->share.from + skx_slice_start(&self->slices, slice + 1);
    uint64_t lcp = 0;
    for (uint64_t i = self->share.from + skx_slice_start(&self->slices, slice); i < end; i++) {
        uint64_t neighbour = 0; /* read by its own width: the next slice may be written meanwhile */
        memcpy(&neighbour, self->sample + i * self->width, self->width);
        uint64_t known = skx_max(skx_excess(lcp, SPACING), self->table->depth);
        lcp = neighbour ? skx_ordered_lcp(self->text, neighbour - 1, i * SPACING, known, UINT64_MAX)
                        : 0;
        skx_array_set(self->sample, self->width, i, lcp);
    }
    return SKX_OK;
}

static skx_status walk(settling *self, skx_crew *crew)
{
    uint64_t size = sample_size(self->text->length);
    self->slices = skx_crew_slices(crew, self->pairs->length, SMALLEST_SLICE, LARGEST_SLICE);
    skx_status status = skx_crew_run_briefly(crew, self->slices.count, sample_slice, self);
    if (status == SKX_OK)
        status = skx_crew_combine(crew, self->sample, size * self->width, SKX_UNION);
    self->share = skx_fleet_share(crew->fleet, size);
    memset(self->sample, 0, self->share.from * self->width);
    memset(self->sample + self->share.to * self->width, 0, (size - self->share.to) * self->width);
    self->slices = skx_crew_slices(crew, self->share.to - self->share.from, 1, LARGEST_SLICE);
    if (status == SKX_OK)
        status = skx_crew_run_briefly(crew, self->slices.count, walk_slice, self);
    return status == SKX_OK ? skx_crew_combine(crew, self->sample, size * self->width, SKX_UNION)
                            : status;
}

static skx_status settle_pairs(const settling *self, skx_worker *worker, uint64_t first,
                               const skx_pair *pairs, size_t count)
{
    uint64_t values[SKX_BATCH];
    const skx_text text = *self->text;
    const skx_array sample = skx_array_of(self->sample, self->width);
    for (size_t i = 0; i < count; i++) {
        uint64_t sampled = skx_array_get(&sample, pairs[i].greater / SPACING);
        values[i] = skx_max(skx_excess(sampled, pairs[i].greater % SPACING), self->table->depth);
    }
    uint64_t longest = 0;
    for (size_t i = 0; i < count; i++) {
        size_t ahead = skx_min(i + PREFETCH_DISTANCE, count - 1);
        skx_text_prefetch_far(&text, pairs[ahead].lesser + values[ahead]);
        skx_text_prefetch_far(&text, pairs[ahead].greater + values[ahead]);
        values[i] =
            skx_ordered_lcp(&text, pairs[i].lesser, pairs[i].greater, values[i], UINT64_MAX);
        longest = skx_max(longest, values[i]);
    }
    skx_lcp_table_note_longest(self->table, longest);
    return skx_tape_write(&self->table->settled, worker, first, values, count);
}

static skx_status settle_slice(void *context, skx_worker *worker, uint64_t slice)
{
    return visit_pairs(context, worker, slice, settle_pairs);
}

static skx_status settle(skx_kasai *kasai, skx_crew *crew)
{
    const skx_header *header = &kasai->table->writer->header;
    settling self = {kasai->text, kasai->table, &kasai->pairs,
                     skx_crew_allocate(crew, skx_kasai_memory(header), "Kasai"),
                     .width = header->entry_width};
    skx_status status = self.sample ? walk(&self, crew) : SKX_ERROR_MEMORY;
    self.slices = skx_crew_slices(crew, kasai->pairs.length, SMALLEST_SLICE, LARGEST_SLICE);
    if (status == SKX_OK)
        status = skx_run_slices(crew, &self.slices, settle_slice, &self);
    skx_release(self.sample);
    return status == SKX_OK ? skx_tape_seal(&kasai->table->settled) : status;
}

skx_status skx_kasai_settle(skx_kasai *kasai)
{
    skx_crew *crew = kasai->table->writer->crew;
    skx_frame frame;
    skx_status status = skx_frame_enter(&frame, crew, "kasai", NULL, NULL);
    if (skx_step(&frame, 0, &status))
        status = skx_tape_seal(&kasai->pairs);
    if (skx_step(&frame, 0, &status))
        status =
            skx_tape_open(&kasai->table->settled, crew, skx_layout_of_values(kasai->text->length));
    if (skx_step(&frame, 100, &status))
        status = settle(kasai, crew);
    skx_frame_leave(&frame);
    skx_tape_close(&kasai->pairs);
    return status;
}
