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

static skx_status break_ties(skx_builder *build, route *self)
{
    const skx_header *header = &build->writer.header;
    uint64_t memory = skx_crew_spare_memory(&build->crew);
    skx_begin_stage(build, "dc3");
    skx_status status =
        skx_permuter_open(&self->positions, &build->crew, header->suffixes, header->length,
                          memory / PERMUTER_SHARE, memory - memory / PERMUTER_SHARE);
    return status == SKX_OK ? skx_dc3_refine(&build->dc3, &self->words.names, place_ranks, self)
                            : status;
}

static skx_status write_positions(void *context, skx_worker *worker, uint64_t first,
                                  uint64_t *positions, size_t count)
{
    skx_suffix_piece piece = skx_suffix_piece_open(context, worker, first);
    skx_suffix_piece_add(&piece, positions, count);
    return skx_cursor_close(&piece.cursor, SKX_OK);
}

static skx_status merge(skx_builder *build, route *self)
{
    skx_begin_stage(build, "merge");
    skx_status status = skx_suffix_table_open(&self->suffixes, &build->writer);
    if (status == SKX_OK)
        status = skx_permuter_drain(&self->positions, write_positions, &self->suffixes);
    skx_permuter_close(&self->positions);
    if (status == SKX_OK)
        status = skx_suffix_table_finish(&self->suffixes);
    return status == SKX_OK ? skx_writer_flush(&build->writer) : status;
}

skx_status skx_route_streaming(skx_builder *build)
{
    route self = {0};
    skx_dc3_enter(&build->dc3, build->writer.header.length);
    skx_begin_stage(build, "name");
    skx_status status = skx_words_sort(&self.words, &build->writer);
    if (status == SKX_OK)
        status = break_ties(build, &self);
    if (status == SKX_OK)
        status = merge(build, &self);
    skx_dc3_leave(&build->dc3);
    if (status == SKX_OK) {
        skx_begin_stage(build, "kasai");
        status = skx_external_kasai(&self.words, &build->lcp, build->tuning.segment_bytes);
    }
    skx_suffix_table_close(&self.suffixes);
    skx_permuter_close(&self.positions);
    skx_words_close(&self.words);
    return status;
}
