/* Kasai's algorithm on disk, for the suffixes that are tied with the one before.
 *
 * Those pairs are put in text order. A chain is pairs in which both suffixes move on by one
 * position each time, so that the LCP falls by 1. Only a chain's first pair, the irreducible one,
 * is compared in the text. */
#include "builder/streaming/steps.h"

#include "builder/streaming/window.h"

enum { GREATER, LESSER, RANK, PAIR };
enum { PERMUTER_SHARE = 2 };

typedef struct {
    const skx_words *words;
    skx_lcp_table *table;
    skx_tape ranks;     /* of the pairs, in text order */
    skx_tape questions; /* each chain's first pair, and its place in `ranks` */
    skx_tape answers;
    skx_permuter lcps; /* by rank */
} kasai;

/* ---- Finding the chains ---- */

static skx_status produce_pairs(void *context, skx_worker *worker, uint64_t from, uint64_t to,
                                skx_feed *feed)
{
    const skx_words *words = ((const kasai *)context)->words;
    skx_window suffixes = skx_window_on(words->writer, worker, SKX_SECTION_SUFFIX_ARRAY);
    suffixes.horizon = to * words->writer->header.entry_width;
    from = skx_max(from, 1);
    skx_fetcher reader;
    skx_status status = skx_tape_seek(&words->shallow, worker, from, to, &reader);
    for (; from < to && status == SKX_OK; from += SKX_BATCH) {
        uint64_t positions[SKX_BATCH + 1];
        uint64_t lcps[SKX_BATCH];
        size_t count = skx_min(to - from, SKX_BATCH);
        status = skx_tape_read(&reader, lcps, count);
        if (status == SKX_OK)
            status = skx_window_entries(&suffixes, from - 1, count + 1, positions);
        if (status != SKX_OK)
            break;
        uint64_t pairs[SKX_BATCH][PAIR];
        size_t tied = 0;
        for (size_t i = 0; i < count; i++) {
            pairs[tied][GREATER] = positions[i + 1];
            pairs[tied][LESSER] = positions[i];
            pairs[tied][RANK] = from + i;
            tied += lcps[i] > words->word;
        }
        status = skx_feed_add(feed, pairs[0], tied);
    }
    skx_fetcher_close(&reader);
    skx_window_close(&suffixes);
    return status;
}

/* A part begins a chain of its own, so that parts need nothing of each other. */
static skx_status chain_part(void *context, skx_worker *worker, const skx_sorted *sorted)
{
    kasai *self = context;
    const skx_part *part = &sorted->part;
    skx_question expected = {SKX_NONE, SKX_NONE, 0};
    skx_status status = SKX_OK;
    for (uint64_t done = 0; done < part->count && status == SKX_OK; done += SKX_BATCH) {
        uint64_t pairs[SKX_BATCH][PAIR];
        uint64_t ranks[SKX_BATCH];
        skx_question questions[SKX_BATCH];
        size_t count = skx_min(part->count - done, SKX_BATCH);
        size_t chains = 0;
        skx_sorted_read(sorted, done, count, pairs[0]);
        for (size_t i = 0; i < count; i++) {
            const uint64_t *pair = pairs[i];
            ranks[i] = pair[RANK];
            questions[chains] = (skx_question){pair[LESSER], pair[GREATER], part->first + done + i};
            chains += (pair[LESSER] != expected.lesser) | (pair[GREATER] != expected.greater);
            expected = (skx_question){pair[LESSER] + 1, pair[GREATER] + 1, 0};
        }
        status = skx_tape_append(&self->ranks, worker, part->first, ranks, count);
        if (status == SKX_OK)
            status = skx_tape_append(&self->questions, worker, part->first,
                                     (const uint64_t *)questions, chains);
    }
    return status;
}

static skx_layout pair_layout(const skx_header *header)
{
    const uint64_t largest[PAIR] = {header->length, header->length, header->length};
    return skx_layout_for(PAIR, largest, RANK);
}

static skx_status open_tables(kasai *self, skx_writer *writer)
{
    const skx_header *header = &writer->header;
    skx_status status =
        skx_lcp_table_open(self->table, writer, skx_max(header->length, SKX_LCP_ESCAPE));
    if (status == SKX_OK)
        status = skx_tape_open(&self->ranks, writer->crew, skx_layout_of_values(header->suffixes));
    return status == SKX_OK ? skx_tape_open(&self->questions, writer->crew, pair_layout(header))
                            : status;
}

static skx_status find_chains(kasai *self, skx_crew *crew)
{
    const skx_header *header = &self->words->writer->header;
    skx_sort_job sort = {.source = {header->suffixes, self->words->ties, produce_pairs, self},
                         .layout = pair_layout(header),
                         .key_fields = 1,
                         .memory = skx_crew_spare_memory(crew),
                         .consume = chain_part,
                         .context = self};
    skx_status status = skx_sort(crew, &sort);
    if (status == SKX_OK)
        status = skx_tape_seal(&self->ranks);
    return status == SKX_OK ? skx_tape_seal(&self->questions) : status;
}

/* ---- Walking them ---- */

static skx_status walk_part(void *context, skx_worker *worker, const skx_sorted *sorted)
{
    kasai *self = context;
    skx_answer chain;
    skx_sorted_read(sorted, 0, 1, (uint64_t *)&chain);
    skx_answer next = chain;
    uint64_t begun = 0;
    uint64_t end = sorted->part.next ? sorted->part.next[0] : self->ranks.length;
    skx_fetcher reader;
    skx_status status = skx_tape_seek(&self->ranks, worker, chain.number, end, &reader);
    for (uint64_t from = chain.number; from < end && status == SKX_OK; from += SKX_BATCH) {
        uint64_t ranks[SKX_BATCH];
        skx_placement lcps[SKX_BATCH];
        size_t count = skx_min(end - from, SKX_BATCH);
        status = skx_tape_read(&reader, ranks, count);
        for (size_t i = 0; i < count && status == SKX_OK; i++) {
            if (from + i == next.number) {
                chain = next;
                begun++;
                skx_sorted_read(sorted, begun, begun < sorted->part.count, (uint64_t *)&next);
            }
            lcps[i] = (skx_placement){ranks[i], chain.lcp - (from + i - chain.number)};
        }
        if (status == SKX_OK)
            status = skx_permuter_add(&self->lcps, worker, lcps, count);
    }
    skx_fetcher_close(&reader);
    return status;
}

static skx_status open_lcps(kasai *self, skx_crew *crew)
{
    const skx_header *header = &self->words->writer->header;
    uint64_t memory = skx_crew_spare_memory(crew);
    return skx_permuter_open(&self->lcps, crew, header->suffixes, header->length,
                             memory / PERMUTER_SHARE, memory);
}

static skx_status walk_chains(kasai *self, skx_crew *crew)
{
    skx_sort_job sort = {.source = skx_source_of_tape(&self->answers),
                         .layout = self->answers.layout,
                         .key_fields = 1,
                         .memory = skx_crew_spare_memory(crew),
                         .consume = walk_part,
                         .context = self};
    return skx_sort(crew, &sort);
}

static skx_status write_lcps(void *context, skx_worker *worker, uint64_t first, uint64_t *lcps,
                             size_t count)
{
    const kasai *self = context;
    skx_lcp_piece piece = skx_lcp_piece_open(self->table, worker, first);
    skx_fetcher reader;
    skx_status status = skx_tape_seek(&self->words->shallow, worker, first, first + count, &reader);
    for (size_t done = 0; done < count && status == SKX_OK; done += SKX_BATCH) {
        uint64_t values[SKX_BATCH];
        size_t size = skx_min(count - done, SKX_BATCH);
        status = skx_tape_read(&reader, values, size);
        if (status != SKX_OK)
            break;
        for (size_t i = 0; i < size; i++)
            lcps[done + i] = values[i] > self->words->word ? lcps[done + i] : values[i];
        skx_lcp_piece_add(&piece, lcps + done, size);
    }
    skx_fetcher_close(&reader);
    return skx_cursor_close(&piece.cursor, status);
}

static void keep_kasai(skx_archive *archive, void *object)
{
    kasai *self = object;
    skx_tape_keep(archive, &self->ranks);
    skx_tape_keep(archive, &self->questions);
    skx_tape_keep(archive, &self->answers);
    skx_permuter_keep(archive, &self->lcps);
}

skx_status skx_external_kasai(const skx_words *words, skx_lcp_table *table, uint64_t segment_bytes)
{
    skx_writer *writer = words->writer;
    kasai self = {.words = words, .table = table};
    skx_frame frame;
    skx_status status = skx_frame_enter(&frame, writer->crew, "chains", keep_kasai, &self);
    if (skx_step(&frame, 0, &status))
        status = open_tables(&self, writer);
    if (skx_step(&frame, 40, &status))
        status = find_chains(&self, writer->crew);
    if (skx_step(&frame, 25, &status))
        status = skx_compare_by_segments(writer, &self.questions, segment_bytes, &self.answers);
    skx_tape_close(&self.questions);
    if (skx_step(&frame, 0, &status))
        status = open_lcps(&self, writer->crew);
    if (skx_step(&frame, 17, &status))
        status = walk_chains(&self, writer->crew);
    skx_tape_close(&self.answers);
    skx_tape_close(&self.ranks);
    if (skx_step(&frame, 18, &status))
        status = skx_permuter_drain(&self.lcps, write_lcps, &self);
    skx_frame_leave(&frame);
    skx_permuter_close(&self.lcps);
    return status;
}
