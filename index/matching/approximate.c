/* Search with differences. A pattern is cut into one piece more than it may have differences, so
 * that every hit holds some piece unchanged. The pieces of many patterns are searched together. */
#include "index/matching/occurrences.h"
#include "index/options.h"
#include "index/query/letters.h"
#include "index/query/search.h"

#define DEFAULT_MEMORY SKX_MIB(64)

enum { GROUP = 64, MOST_PIECES = 2 * (SKX_MAX_DIFFERENCES + 1) };

typedef struct {
    const skx_index *index;
    bool searched[2]; /* forward, reverse */
    skx_ledger ledger;
    skx_hit_stream stream;

    uint64_t *words, word_capacity;
    skx_probe probes[GROUP][2];
    size_t piece_ends[GROUP];
    skx_piece pieces[MOST_PIECES];
} pattern_group;

static skx_status reserve_words(pattern_group *group, const skx_string *patterns, size_t count)
{
    uint64_t needed = SKX_TEXT_PADDING / 8;
    for (size_t i = 0; i < count; i++)
        needed += 2 * skx_packed_words(group->index, patterns[i].length);
    if (needed <= group->word_capacity)
        return SKX_OK;
    skx_release(group->words);
    group->word_capacity = needed;
    group->words = skx_allocate(&group->ledger, 8 * needed, "the patterns", group->stream.error);
    return group->words ? SKX_OK : SKX_ERROR_MEMORY;
}

static void pack_patterns(pattern_group *group, const skx_string *patterns, size_t count)
{
    uint64_t *words = group->words;
    for (size_t i = 0; i < count; i++) {
        uint64_t length = patterns[i].length, strand_words = skx_packed_words(group->index, length);
        skx_probe *probes = group->probes[i];
        probes[0] = probes[1] = (skx_probe){
            .index = group->index,
            .words = words,
            .letters = patterns[i],
            .has_breaks = !skx_pack_letters(group->index, patterns[i].bytes, length, words),
            .most = group->stream.options.differences};
        probes[1].words += strand_words;
        probes[1].reverse = true;
        if (group->searched[true])
            skx_reverse_complement(words, 0, length, words + strand_words);
        words += 2 * strand_words;
    }
}

static uint64_t piece_start(const skx_probe *probe, uint64_t number)
{
    return number * probe->letters.length / (probe->most + 1);
}

static void find_pieces(pattern_group *group, size_t count)
{
    skx_pattern wanted[MOST_PIECES];
    skx_interval found[MOST_PIECES];
    size_t total = 0;
    for (size_t i = 0; i < count; i++) {
        for (const skx_probe *probe = group->probes[i]; probe < group->probes[i] + 2; probe++) {
            for (unsigned j = 0; group->searched[probe->reverse] && j <= probe->most; j++) {
                uint64_t start = piece_start(probe, j), length = piece_start(probe, j + 1) - start;
                if (skx_probe_unbroken(probe, start, length) < length)
                    continue;
                wanted[total] = (skx_pattern){probe->words, start, length, 0, 0};
                group->pieces[total++] = (skx_piece){.probe = probe, .offset = start};
            }
        }
        group->piece_ends[i] = total;
    }
    if (total > 0)
        skx_find_intervals(group->index, wanted, total, found);
    for (size_t i = 0; i < total; i++) {
        group->pieces[i].found = found[i];
        skx_prefetch_piece(&group->pieces[i]);
    }
}

static skx_status search_group(pattern_group *group, const skx_string *patterns, size_t first,
                               size_t count)
{
    skx_status status = reserve_words(group, patterns + first, count);
    if (status != SKX_OK)
        return status;
    pack_patterns(group, patterns + first, count);
    find_pieces(group, count);
    for (size_t i = 0, from = 0; i < count && status == SKX_OK; from = group->piece_ends[i++])
        status = skx_stream_hits(&group->stream, first + i, group->probes[i], group->pieces + from,
                                 group->piece_ends[i] - from);
    return status;
}

static skx_status check_lengths(const skx_string *patterns, size_t count, unsigned differences,
                                skx_error *error)
{
    if (differences > SKX_MAX_DIFFERENCES)
        return skx_fail(error, SKX_ERROR_ARGUMENT, "a hit can have at most %d differences",
                        SKX_MAX_DIFFERENCES);
    for (size_t i = 0; i < count; i++)
        if (patterns[i].length <= differences)
            return skx_fail(error, SKX_ERROR_ARGUMENT,
                            "pattern %zu has no more letters than differences, and would match "
                            "everywhere",
                            i);
    return SKX_OK;
}

skx_status skx_search_approximate(const skx_index *index, const skx_string *patterns, size_t count,
                                  const skx_approximate_options *options,
                                  skx_approximate_sink *sink, void *context, skx_error *error)
{
    /* The stream keeps its keys within the budget, and the patterns are the caller's measure. */
    pattern_group group = {.index = index,
                           .ledger = {.limit = UINT64_MAX},
                           .stream = {.sink = sink, .context = context, .error = error}};
    skx_approximate_options *chosen = &group.stream.options;
    group.stream.ledger = &group.ledger;
    skx_status status = skx_take_options(chosen, sizeof *chosen, options, error);
    if (status == SKX_OK)
        status = skx_choose_strands(index, chosen->strands, &group.searched[false],
                                    &group.searched[true], error);
    if (status == SKX_OK)
        status = check_lengths(patterns, count, chosen->differences, error);
    if (status != SKX_OK)
        return status;
    chosen->memory = chosen->memory ? chosen->memory : DEFAULT_MEMORY;
    size_t step = skx_min(MOST_PIECES / (2 * (chosen->differences + 1)), GROUP);
    for (size_t first = 0; first < count && status == SKX_OK; first += step)
        status = search_group(&group, patterns, first, skx_min(count - first, step));
    if (status == SKX_OK)
        status = skx_flush_hits(&group.stream);
    skx_release(group.words);
    skx_release(group.stream.keys);
    return status;
}
