/* The streaming route, for when not even the packed text fits. Every suffix is sorted by its first
 * word, and DC3 gets those that are still tied. */
#include "builder/build.h"
#include "builder/streaming/steps.h"
#include "builder/tables/suffix_table.h"

enum { PERMUTER_SHARE = 4 }; /* of the spare memory, which DC3 then goes without */

typedef struct {
    skx_words words;
    skx_permuter positions; /* by rank */
    skx_suffix_table suffixes;
} route;

/* NOLINTNEXTLINE(readability-non-const-parameter): the type is skx_range_consumer's */
static skx_status place_ranks(void *context, skx_worker *worker, uint64_t first, uint64_t *ranks,
                              size_t count)
{
    route *self = context;
    const skx_words *words = &self->words;
    uint64_t residue = first / words->periods;
    uint64_t period = first % words->periods;
    skx_status status = SKX_OK;
    for (size_t done = 0; done < count && status == SKX_OK; done += SKX_BATCH) {
        skx_placement positions[SKX_BATCH];
        size_t size = 0;
        for (size_t i = done; i < skx_min(done + SKX_BATCH, count); i++) {
            positions[size] = (skx_placement){ranks[i], period * words->word + residue};
            size += ranks[i] < words->writer->header.suffixes;
            if (++period == words->periods) {
                period = 0;
                residue++;
            }
        }
        status = skx_permuter_add(&self->positions, worker, positions, size);
    }
    return status;
}

static skx_status open_positions(skx_builder *build, route *self)
{
    const skx_header *header = &build->writer.header;
    uint64_t memory = skx_crew_spare_memory(&build->crew);
    return skx_permuter_open(&self->positions, &build->crew, header->suffixes, header->length,
                             memory / PERMUTER_SHARE, memory - memory / PERMUTER_SHARE);
}

static skx_status write_positions(void *context, skx_worker *worker, uint64_t first,
                                  uint64_t *positions, size_t count)
{
    skx_suffix_piece piece = skx_suffix_piece_open(context, worker, first);
    skx_suffix_piece_add(&piece, positions, count);
    return skx_cursor_close(&piece.cursor, SKX_OK);
}

static void keep_route(skx_archive *archive, void *object)
{
    route *self = object;
    skx_words_keep(archive, &self->words);
    skx_permuter_keep(archive, &self->positions);
    skx_suffix_table_keep(archive, &self->suffixes, self->words.writer);
}

skx_status skx_route_streaming(skx_builder *build)
{
    route self = {.words = skx_words_of(&build->writer)};
    skx_frame frame;
    skx_dc3_enter(&build->dc3, build->writer.header.length);
    skx_status status = skx_frame_enter(&frame, &build->crew, "streaming", keep_route, &self);
    if (skx_stage(build, &frame, "name", 35, &status))
        status = skx_words_sort(&self.words);
    if (skx_step(&frame, 0, &status))
        status = open_positions(build, &self);
    if (skx_stage(build, &frame, "dc3", 38, &status))
        status = skx_dc3_refine(&build->dc3, &self.words.names, place_ranks, &self);
    if (skx_step(&frame, 0, &status))
        status = skx_suffix_table_open(&self.suffixes, &build->writer);
    if (skx_stage(build, &frame, "merge", 7, &status))
        status = skx_permuter_drain(&self.positions, write_positions, &self.suffixes);
    skx_permuter_close(&self.positions);
    if (skx_stage(build, &frame, "merge", 0, &status))
        status = skx_suffix_table_finish(&self.suffixes);
    if (skx_step(&frame, 0, &status))
        status = skx_writer_flush(&build->writer);
    skx_dc3_leave(&build->dc3);
    if (skx_stage(build, &frame, "kasai", 20, &status))
        status = skx_external_kasai(&self.words, &build->lcp, build->tuning.segment_bytes);
    skx_frame_leave(&frame);
    skx_suffix_table_close(&self.suffixes);
    skx_words_close(&self.words);
    return status;
}
