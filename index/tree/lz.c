/* Ziv-Lempel factors. A factor is the deepest point on its suffix's path under which an earlier
 * position lies; a small tree of minima over the suffix array gives the first position under a
 * node.
 *
 * Each factor begins where the last one ends, but parses from different starts soon fall in step.
 * So a job parses its slice on a guess, and at its turn mends the beginning. */
#include "index/options.h"
#include "index/query/scan.h"
#include "index/tree/node.h"
#include "index/tree/survey.h"

enum {
    FANOUT_BITS = 4,
    LEAST_BLOCK_BITS = 5,
    MAX_LEVELS = 12,
    SINGLE_STEPS = 4, /* up the path, before the steps begin to double */
    POSITIONS_PER_JOB = SKX_LANE_RESULTS
};

typedef struct {
    skx_lz_options options;
    const skx_index *index;
    skx_survey survey;

    /* Level 0 is the suffix array. Level 1 has a value for each block, as large as memory demands.
     */
    unsigned block_bits, levels;
    uint64_t *minima, level_starts[MAX_LEVELS + 2];

    uint64_t parsed; /* the end of the last true factor; only the job whose turn it is may use it */
} factoring;

static uint64_t least_of(const factoring *self, unsigned level, uint64_t first, uint64_t end)
{
    uint64_t least = UINT64_MAX;
    for (uint64_t i = first; i < end; i++)
        least = skx_min(least, level == 0 ? skx_index_position(self->index, i)
                                          : self->minima[self->level_starts[level] + i]);
    return least;
}

static uint64_t first_position(const factoring *self, unsigned level, uint64_t first, uint64_t end)
{
    const unsigned bits = level == 0 ? self->block_bits : FANOUT_BITS;
    uint64_t first_block = (first + skx_low_mask(bits)) >> bits, end_block = end >> bits;
    if (first_block >= end_block)
        return least_of(self, level, first, end);
    return skx_min(first_position(self, level + 1, first_block, end_block),
                   skx_min(least_of(self, level, first, first_block << bits),
                           least_of(self, level, end_block << bits, end)));
}

static void fill_blocks(void *context, skx_lane *lane, uint64_t first, uint64_t end)
{
    (void)lane;
    const factoring *self = context;
    const unsigned bits = self->block_bits;
    for (uint64_t block = first; block < end; block++)
        self->minima[block] = least_of(self, 0, block << bits, (block + 1) << bits);
    skx_forget_ranks(self->index, SKX_SCAN_POSITIONS, first << bits, end << bits);
}

/* Only whole blocks have a value on the level above. */
static skx_status make_minima(factoring *self)
{
    const uint64_t suffixes = self->index->header.suffixes;
    const uint64_t affordable = skx_crew_spare_memory(&self->survey.crew) / 2 / sizeof(uint64_t);
    self->block_bits = LEAST_BLOCK_BITS;
    while (suffixes >> self->block_bits > affordable)
        self->block_bits++;
    uint64_t *starts = self->level_starts;
    for (uint64_t count = suffixes >> self->block_bits; count > 0; count >>= FANOUT_BITS) {
        self->levels++;
        starts[self->levels + 1] = starts[self->levels] + count;
    }
    self->minima = skx_crew_allocate(&self->survey.crew,
                                     starts[self->levels + 1] * sizeof(uint64_t), "factoring");
    if (!self->minima)
        return SKX_ERROR_MEMORY;
    skx_status status =
        skx_survey_run(&self->survey, "minima", starts[2],
                       skx_max(SKX_RESIDENT_RANKS >> self->block_bits, 1), fill_blocks, self);
    for (unsigned level = 2; level <= self->levels; level++)
        for (uint64_t i = 0; i < starts[level + 1] - starts[level]; i++)
            self->minima[starts[level] + i] =
                least_of(self, level - 1, i << FANOUT_BITS, (i + 1) << FANOUT_BITS);
    return status;
}

/* Whether a length has a source is monotone, and the answer is seldom far below the leaf. */
static skx_span factor_at(const factoring *self, uint64_t position)
{
    const skx_index *index = self->index;
    uint64_t rank = skx_rank(index, position), source = SKX_NONE, low = 0, high = 0;
    if (rank != SKX_NONE)
        high = skx_min(skx_parent_depth(index, (skx_node){rank, 1, 0}),
                       skx_text_suffix_length(&index->text, position));
    for (unsigned tries = 0; low < high; tries++) {
        uint64_t step = skx_low_mask((unsigned)skx_excess(tries, SINGLE_STEPS));
        uint64_t length = high - skx_min(step, (high - low) / 2);
        skx_node node = skx_node_around(index, rank, length);
        uint64_t first = first_position(self, 0, node.first, skx_node_end(node));
        if (first >= position) {
            high = skx_min(length - 1, skx_parent_depth(index, node));
        } else if (self->options.no_overlap && first + length > position) {
            high = length - 1;
        } else {
            low = length;
            source = first;
        }
    }
    return (skx_span){position, position + skx_max(low, 1), source};
}

/* The first position from `position` on that holds a symbol, or the text's length. */
static uint64_t next_symbol(const skx_text *text, uint64_t position)
{
    uint64_t run = skx_text_run_after(text, position);
    return run < text->run_count ? skx_max(position, skx_run_span(text, run).start) : text->length;
}

static void parse(void *context, skx_lane *lane, uint64_t first, uint64_t end)
{
    factoring *self = context;
    const skx_text *text = &self->index->text;
    skx_span *guesses = lane->workspace, *guesses_end = guesses;
    for (uint64_t at = next_symbol(text, first); at < end;) {
        *guesses_end = factor_at(self, at);
        at = next_symbol(text, guesses_end++->end);
    }
    skx_lane_flush(lane); /* waits for the turn */
    for (uint64_t at; skx_lane_is_live(lane) && (at = next_symbol(text, self->parsed)) < end;) {
        while (guesses < guesses_end && guesses->start < at)
            guesses++;
        skx_span factor =
            guesses < guesses_end && guesses->start == at ? *guesses : factor_at(self, at);
        skx_lane_add(lane, (skx_result){.span = factor});
        self->parsed = factor.end;
    }
}

skx_status skx_lz_factors(const skx_index *index, const skx_lz_options *options,
                          const skx_resources *resources, skx_span_sink *sink, void *context,
                          skx_error *error)
{
    factoring self = {.index = index};
    skx_status status = skx_take_options(&self.options, sizeof self.options, options, error);
    if (status == SKX_OK)
        status =
            skx_survey_open(&self.survey, index, resources, POSITIONS_PER_JOB * sizeof(skx_span),
                            (skx_outlet){.spans = sink, .context = context}, error);
    if (status == SKX_OK)
        status = make_minima(&self);
    if (status == SKX_OK)
        status = skx_survey_run(&self.survey, "factors", index->header.length, POSITIONS_PER_JOB,
                                parse, &self);
    skx_release(self.minima);
    skx_survey_close(&self.survey);
    return status;
}
