#include "builder/resident/kasai.h"

enum { SPACING = 256, PREFETCH_DISTANCE = 12, LARGEST_SLICE = 1 << 22, SMALLEST_SLICE = 1 << 12 };

static uint64_t sample_size(uint64_t length)
{
    return skx_divide_up(length, SPACING);
}

uint64_t skx_kasai_memory(const skx_header *header)
{
    return sample_size(header->length) * header->entry_width;
}

skx_status skx_kasai_open(skx_kasai *kasai, const skx_text *text, skx_lcp_table *table)
{
    const skx_writer *writer = table->writer;
    *kasai = (skx_kasai){.text = text, .table = table, .width = writer->header.entry_width};
    kasai->sample = skx_crew_allocate(writer->crew, skx_kasai_memory(&writer->header), "Kasai");
    if (!kasai->sample)
        return SKX_ERROR_MEMORY;
    const uint64_t largest[] = {text->length, text->length};
    return skx_tape_open(&kasai->pairs, writer->crew, skx_layout_for(2, largest, SKX_NO_DELTA));
}

void skx_kasai_close(skx_kasai *kasai)
{
    skx_tape_close(&kasai->pairs);
    skx_release(kasai->sample);
    kasai->sample = NULL;
}

skx_status skx_kasai_defer(skx_kasai *kasai, const skx_lcp_piece *piece, const skx_pair *pairs,
                           size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (pairs[i].greater % SPACING == 0)
            skx_array_set(kasai->sample, kasai->width, pairs[i].greater / SPACING,
                          pairs[i].lesser + 1);
    return skx_tape_append(&kasai->pairs, piece->cursor.worker, piece->first,
                           (const uint64_t *)pairs, count);
}

static skx_status walk_slice(void *context, skx_worker *worker, uint64_t slice)
{
    (void)worker;
    const skx_kasai *self = context;
    uint64_t lcp = 0;
    for (uint64_t i = skx_slice_start(&self->slices, slice);
         i < skx_slice_start(&self->slices, slice + 1); i++) {
        uint64_t neighbour = 0; /* read by its own width: the next slice may be written meanwhile */
        memcpy(&neighbour, self->sample + i * self->width, self->width);
        uint64_t known = skx_max(skx_excess(lcp, SPACING), self->table->depth);
        lcp = neighbour ? skx_ordered_lcp(self->text, neighbour - 1, i * SPACING, known, UINT64_MAX)
                        : 0;
        skx_array_set(self->sample, self->width, i, lcp);
    }
    return SKX_OK;
}

/* Returns the longest of the values. */
static uint64_t settle_batch(const skx_kasai *self, const skx_pair *pairs, size_t count,
                             uint64_t *values)
{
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
    return longest;
}

static skx_status settle_slice(void *context, skx_worker *worker, uint64_t slice)
{
    const skx_kasai *self = context;
    uint64_t from = skx_slice_start(&self->slices, slice);
    uint64_t to = skx_slice_start(&self->slices, slice + 1);
    skx_fetcher reader;
    skx_status status = skx_tape_seek(&self->pairs, worker, from, to, &reader);
    for (; from < to && status == SKX_OK; from += SKX_BATCH) {
        skx_pair pairs[SKX_BATCH];
        uint64_t values[SKX_BATCH];
        size_t count = skx_min(to - from, SKX_BATCH);
        status = skx_tape_read(&reader, (uint64_t *)pairs, count);
        if (status != SKX_OK)
            break;
        skx_lcp_table_note_longest(self->table, settle_batch(self, pairs, count, values));
        status = skx_tape_write(&self->table->settled, worker, from, values, count);
    }
    skx_fetcher_close(&reader);
    return status;
}

skx_status skx_kasai_settle(skx_kasai *kasai)
{
    skx_crew *crew = kasai->table->writer->crew;
    skx_tape *settled = &kasai->table->settled;
    skx_status status = skx_tape_seal(&kasai->pairs);
    if (status != SKX_OK || kasai->pairs.length == 0)
        return status;
    kasai->slices = skx_crew_slices(crew, sample_size(kasai->text->length), 1, LARGEST_SLICE);
    status = skx_crew_run(crew, kasai->slices.count, walk_slice, kasai);
    if (status == SKX_OK)
        status = skx_tape_open(settled, crew, skx_layout_of_values(kasai->text->length));
    kasai->slices = skx_crew_slices(crew, kasai->pairs.length, SMALLEST_SLICE, LARGEST_SLICE);
    if (status == SKX_OK)
        status = skx_crew_run(crew, kasai->slices.count, settle_slice, kasai);
    return status == SKX_OK ? skx_tape_seal(settled) : status;
}
