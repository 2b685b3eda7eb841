/* The resident route. The packed text and the ranks of a sparse sample stay in memory, and DC3 gets
 * only the sample's suffixes that a whole period of symbols does not tell apart. */
#include "builder/build.h"
#include "builder/resident/sample.h"
#include "builder/resident/sink.h"
#include "builder/resident/sort.h"

typedef struct {
    skx_resident_text text;
    skx_sample sample;
    skx_sink sink;
    unsigned cell_shift; /* from a cell to its first key in the prefix table */
} route;

static skx_status write_part(void *context, skx_worker *worker, skx_sorted_part *sorted)
{
    route *self = context;
    const skx_part *part = sorted->part;
    skx_piece_bounds bounds = {.first_rank = part->first,
                               .first_key = sorted->first_cell == SKX_NONE
                                                ? SKX_NONE
                                                : sorted->first_cell << self->cell_shift,
                               .next = part->next ? *part->next : SKX_NONE,
                               .end_key = sorted->end_cell << self->cell_shift};
    const uint64_t *items = NULL;
    size_t count = skx_sorted_part_next(sorted, &items);
    skx_piece piece;
    skx_piece_open(&piece, &self->sink, worker, bounds, skx_item_position(items[0]));
    skx_piece_add(&piece, items + 1, count - 1);
    while (piece.status == SKX_OK && (count = skx_sorted_part_next(sorted, &items)) > 0)
        skx_piece_add(&piece, items, count);
    return skx_piece_close(&piece);
}

static skx_status name_sample(skx_builder *build, route *self)
{
    const skx_tuning *tuning = &build->tuning;
    skx_begin_stage(build, "name");
    skx_status status = skx_resident_text_load(&self->text, &build->writer);
    if (status != SKX_OK)
        return status;
    const skx_text *text = &self->text.view;
    return skx_sample_name(&self->sample, &build->crew, text,
                           tuning->period ? tuning->period : build->plan.period,
                           (unsigned)skx_max(tuning->position_bits, skx_bit_width(text->length)));
}

static skx_status rank_sample(skx_builder *build, route *self)
{
    skx_begin_stage(build, "dc3");
    return skx_sample_rank(&self->sample, &build->dc3);
}

static skx_status merge(skx_builder *build, route *self)
{
    const skx_header *header = &build->writer.header;
    unsigned bits = (unsigned)skx_clamp(build->tuning.cell_bits, skx_cell_bits(header->suffixes),
                                        header->prefix_bits);
    self->cell_shift = header->prefix_bits - bits;
    skx_suffix_sort sort = {.order = self->sample.order,
                            .cells = {&build->crew, &self->text.view, .bits = bits},
                            .consume = write_part,
                            .context = self};
    skx_begin_stage(build, "merge");
    skx_status status = skx_lcp_table_open(&build->lcp, &build->writer, sort.order.depth);
    if (status == SKX_OK)
        status = skx_sink_open(&self->sink, &self->text.view, &build->lcp);
    if (status == SKX_OK)
        status = skx_sort_suffixes(&sort);
    skx_sample_free(&self->sample);
    return status == SKX_OK ? skx_suffix_table_finish(&self->sink.suffixes) : status;
}

skx_status skx_route_resident(skx_builder *build)
{
    route self = {0};
    skx_dc3_enter(&build->dc3, build->writer.header.length);
    skx_status status = name_sample(build, &self);
    if (status == SKX_OK)
        status = rank_sample(build, &self);
    if (status == SKX_OK)
        status = merge(build, &self);
    skx_dc3_leave(&build->dc3);
    if (status == SKX_OK) {
        skx_begin_stage(build, "kasai");
        status = skx_kasai_settle(&self.sink.kasai);
    }
    skx_sink_close(&self.sink);
    skx_sample_free(&self.sample);
    skx_resident_text_free(&self.text);
    return status;
}
