#include "builder/streaming/steps.h"

#include "builder/streaming/window.h"
#include "builder/tables/prefix_table.h"
#include "index/match.h"

/* `length` is at most word + 1, and zeros follow the suffix's end in `head`. */
typedef struct {
    uint64_t head, length, position;
} suffix;

enum { SUFFIX_FIELDS = 3, POSITION_FIELD = 2, PERMUTER_SHARE = 3 };

typedef struct {
    skx_words *words;
    skx_permuter names;
} sorting;

static inline bool less(const skx_order *order, const uint64_t *a, const uint64_t *b)
{
    (void)order;
    return __builtin_expect(a[0] != b[0], 1) ? a[0] < b[0] : skx_row_less(a, b, SUFFIX_FIELDS);
}

static inline bool are_tied(const skx_order *order, const uint64_t *a, const uint64_t *b)
{
    const skx_words *words = order->context;
    return a[0] == b[0] && skx_min(a[1], b[1]) > words->word;
}

static void classify(const skx_order *order, skx_splitters splitters, const uint64_t *rows,
                     size_t count, uint32_t *targets, uint64_t *tails)
{
    skx_classify(order, SUFFIX_FIELDS, less, are_tied, splitters, rows, count, targets, tails);
}

/* Feeds the suffixes from `from` to `to`, which are at most a batch and in the finder's run. */
static skx_status feed_batch(const skx_words *words, skx_window *text, uint64_t run_end,
                             uint64_t from, uint64_t to, skx_feed *feed)
{
    unsigned bits = words->writer->header.symbol_bits;
    skx_status status =
        skx_window_cover(text, from * bits / 8, (to - from) * bits / 8 + 3 * sizeof(uint64_t));
    if (status != SKX_OK)
        return status;
    suffix suffixes[SKX_BATCH];
    for (uint64_t position = from; position < to; position++) {
        uint64_t length = skx_min(run_end - position, words->word + 1);
        uint64_t head = skx_bits_at((const void *)text->bytes, position * bits - 8 * text->start);
        head &= UINT64_MAX << (64 - skx_min(length, words->word) * bits);
        suffixes[position - from] = (suffix){head, length, position};
    }
    return skx_feed_add(feed, (const uint64_t *)suffixes, to - from);
}

static skx_status produce_suffixes(void *context, skx_worker *worker, uint64_t from, uint64_t to,
                                   skx_feed *feed)
{
    const skx_words *words = ((const sorting *)context)->words;
    skx_window text = skx_window_on(words->writer, worker, SKX_SECTION_TEXT);
    text.horizon =
        skx_min(text.horizon, to * words->writer->header.symbol_bits / 8 + SKX_TEXT_PADDING);
    skx_run_finder runs = skx_run_finder_on(words->writer, worker);
    skx_status status = SKX_OK;
    while (from < to && status == SKX_OK) {
        status = skx_find_run(&runs, from);
        from = skx_max(from, runs.start);
        uint64_t end = skx_min(skx_min(runs.end, to), from + SKX_BATCH);
        if (from < to && status == SKX_OK)
            status = feed_batch(words, &text, runs.end, from, end, feed);
        from = skx_max(from, end);
    }
    skx_run_finder_close(&runs);
    skx_window_close(&text);
    return status;
}

static uint64_t shallow_lcp(const skx_words *words, const suffix *lesser, const suffix *greater)
{
    if (lesser->head == greater->head)
        return lesser->length;
    unsigned equal_bits = (unsigned)__builtin_clzll(lesser->head ^ greater->head);
    return skx_min(equal_bits / words->writer->header.symbol_bits, lesser->length);
}

static uint64_t place_by_class(const skx_words *words, uint64_t position)
{
    return position % words->word * words->periods + position / words->word;
}

/* A part writes the LCP of the suffix after its last, and the prefix table as far as that one. */
static skx_status name_part(void *context, skx_worker *worker, const skx_sorted *sorted)
{
    sorting *self = context;
    skx_words *words = self->words;
    const skx_header *header = &words->writer->header;
    const skx_part *part = &sorted->part;
    suffix suffixes[SKX_BATCH + 1];
    skx_sorted_read(sorted, 0, 1, (uint64_t *)suffixes);
    uint64_t past_key = skx_prefix_key(header, suffixes[0].head) + 1;
    skx_prefix_piece prefixes;
    skx_prefix_piece_open(&prefixes, words->writer, worker, part->first ? past_key : 0);
    skx_prefix_piece_fill(&prefixes, past_key, 0);
    skx_status status =
        skx_tape_write(&words->shallow, worker, 0, (const uint64_t[]){0}, part->first == 0);

    uint64_t group = part->group_first;
    uint64_t ties = 0;
    for (uint64_t done = 0; done < part->count && status == SKX_OK; done += SKX_BATCH) {
        uint64_t lcps[SKX_BATCH] = {0};
        skx_placement names[SKX_BATCH];
        uint64_t first = part->first + done;
        size_t count = skx_min(part->count - done, SKX_BATCH);
        size_t compared = skx_sorted_read_with_next(sorted, done, count, (uint64_t *)suffixes);
        for (size_t i = 0; i < compared; i++) {
            lcps[i] = shallow_lcp(words, &suffixes[i], &suffixes[i + 1]);
            skx_prefix_piece_fill(&prefixes, skx_prefix_key(header, suffixes[i + 1].head) + 1,
                                  first + i + 1);
        }
        for (size_t i = 0; i < count; i++) {
            bool goes_on = lcps[i] > words->word;
            names[i] = (skx_placement){place_by_class(words, suffixes[i].position),
                                       skx_name_in_turn(&group, first + i, goes_on)};
            ties += goes_on;
        }
        status = skx_tape_write(&words->shallow, worker, first + 1, lcps, compared);
        if (status == SKX_OK)
            status = skx_permuter_add(&self->names, worker, names, count);
    }
    words->ties += ties;
    if (!part->next)
        skx_prefix_piece_fill(&prefixes, skx_prefix_entries(header), header->suffixes);
    return skx_prefix_piece_close(&prefixes, status);
}

static skx_status write_names(void *context, skx_worker *worker, uint64_t first, uint64_t *names,
                              size_t count)
{
    skx_words *words = context;
    uint64_t no_suffix = skx_name(words->writer->header.suffixes, false);
    for (size_t i = 0; i < count; i++)
        names[i] = skx_min(names[i], no_suffix);
    return skx_tape_write(&words->names, worker, first, names, count);
}

skx_words skx_words_of(skx_writer *writer)
{
    unsigned word = 64U / writer->header.symbol_bits;
    return (skx_words){writer, word, .periods = skx_divide_up(writer->header.length, word)};
}

void skx_words_keep(skx_archive *archive, skx_words *words)
{
    skx_tape_keep(archive, &words->names);
    skx_tape_keep(archive, &words->shallow);
    skx_keep_counter(archive, &words->ties);
}

static void keep_sorting(skx_archive *archive, void *object)
{
    skx_permuter_keep(archive, &((sorting *)object)->names);
}

skx_status skx_words_sort(skx_words *words)
{
    skx_crew *crew = words->writer->crew;
    const skx_header *header = &words->writer->header;
    sorting self = {.words = words};
    uint64_t memory = skx_crew_spare_memory(crew);
    const uint64_t largest[] = {UINT64_MAX, words->word + 1, header->length};
    skx_sort_job sort = {.source = {header->length, header->suffixes, produce_suffixes, &self},
                         .layout = skx_layout_for(SUFFIX_FIELDS, largest, POSITION_FIELD),
                         .order = {SUFFIX_FIELDS, less, are_tied, classify, words},
                         .key_fields = SUFFIX_FIELDS,
                         .memory = memory - memory / PERMUTER_SHARE,
                         .consume = name_part,
                         .context = &self};
    uint64_t largest_name = skx_name(header->suffixes, false);
    skx_frame frame;
    skx_status status = skx_frame_enter(&frame, crew, "words", keep_sorting, &self);
    if (skx_step(&frame, 0, &status))
        status = skx_permuter_open(&self.names, crew, words->periods * words->word, largest_name,
                                   memory / PERMUTER_SHARE, memory);
    if (skx_step(&frame, 0, &status))
        status = skx_tape_open(&words->shallow, crew, skx_layout_of_values(words->word + 1));
    if (skx_step(&frame, 85, &status))
        status = skx_sort(crew, &sort);
    if (skx_step(&frame, 0, &status))
        status = skx_tape_seal(&words->shallow);
    if (skx_step(&frame, 0, &status))
        status = skx_tape_open(&words->names, crew, skx_layout_of_values(largest_name));
    if (skx_step(&frame, 15, &status))
        status = skx_permuter_drain(&self.names, write_names, words);
    skx_frame_leave(&frame);
    skx_permuter_close(&self.names);
    return status == SKX_OK ? skx_tape_seal(&words->names) : status;
}

void skx_words_close(skx_words *words)
{
    skx_tape_close(&words->names);
    skx_tape_close(&words->shallow);
}
