/* The resident route. The packed text and the ranks of a sparse sample stay in memory, and DC3 gets
 * only the sample's suffixes that a whole period of symbols does not tell apart.
 *
 * A fleet shares out the naming, the merge and Kasai, and each member runs DC3 for itself. Members
 * take checkpoints only between the naming and Kasai: there they exchange nothing but the cells'
 * counts, which every run does, so any checkpoints of theirs go together. */
#include "builder/build.h"
#include "builder/resident/sample.h"
#include "builder/resident/sink.h"
#include "builder/resident/sort.h"

typedef struct {
    skx_builder *build;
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

static skx_status load_text(route *self)
{
    skx_builder *build = self->build;
    const skx_text *text = &self->text.view;
    skx_status status = skx_resident_text_load(&self->text, &build->writer);
    unsigned bits = (unsigned)skx_max(build->tuning.position_bits, skx_bit_width(text->length));
    return status == SKX_OK
               ? skx_sample_open(&self->sample, &build->crew, text, skx_period(build), bits)
               : status;
}

static skx_status open_tables(route *self)
{
    skx_builder *build = self->build;
    skx_status status = skx_lcp_table_open(&build->lcp, &build->writer, self->sample.order.depth);
    return status == SKX_OK ? skx_sink_open(&self->sink) : status;
}

static skx_status merge(route *self)
{
    skx_builder *build = self->build;
    const skx_header *header = &build->writer.header;
    unsigned bits = (unsigned)skx_clamp(build->tuning.cell_bits, skx_cell_bits(header->suffixes),
                                        skx_min(header->prefix_bits, SKX_MOST_CELL_BITS));
    self->cell_shift = header->prefix_bits - bits;
    skx_begin_stage(build, "merge");
    skx_status status = skx_sample_load_ranks(&self->sample);
    skx_suffix_sort sort = {
        .order = self->sample.order,
        .cells = {&build->crew, &self->text.view, .bits = bits, .costs = &self->sample.costs},
        .consume = write_part,
        .context = self};
    if (status == SKX_OK)
        status = skx_sort_suffixes(&sort);
    skx_lcp_table_own(&build->lcp, sort.cells.ranks);
    skx_sample_close(&self->sample);
    skx_checkpoints_allow(&build->crew, build->fleet->members == 1);
    return status;
}

static void keep_route(skx_archive *archive, void *object)
{
    route *self = object;
    skx_sample_keep(archive, &self->sample);
    skx_sink_keep(archive, &self->sink);
}

static skx_status take_steps(route *self)
{
    skx_builder *build = self->build;
    skx_frame frame;
    skx_status status = skx_frame_enter(&frame, &build->crew, "resident", keep_route, self);
    skx_checkpoints_allow(&build->crew, false);
    if (skx_step(&frame, 5, &status))
        status = skx_sample_name(&self->sample);
    skx_checkpoints_allow(&build->crew, true);
    if (skx_stage(build, &frame, "dc3", 2, &status))
        status = skx_sample_rank(&self->sample, &build->dc3);
    if (skx_step(&frame, 0, &status))
        status = open_tables(self);
    if (skx_step(&frame, 90, &status))
        status = merge(self);
    skx_sample_close(&self->sample);
    if (skx_stage(build, &frame, "kasai", 2, &status))
        status = skx_kasai_settle(&self->sink.kasai);
    skx_resident_text_free(&self->text);
    if (skx_stage(build, &frame, "finish", 1, &status))
        status = skx_suffix_table_finish(&self->sink.suffixes);
    skx_frame_leave(&frame);
    return status;
}

skx_status skx_route_resident(skx_builder *build)
{
    route self = {.build = build};
    self.sink = skx_sink_for(&self.text.view, &build->lcp, &build->writer);
    skx_dc3_enter(&build->dc3, build->writer.header.length);
    if (!build->resume.is_resuming)
        skx_begin_stage(build, "name");
    skx_status status = load_text(&self);
    if (status == SKX_OK)
        status = take_steps(&self);
    skx_dc3_leave(&build->dc3);
    skx_sink_close(&self.sink);
    skx_sample_close(&self.sample);
    skx_resident_text_free(&self.text);
    return status;
}
