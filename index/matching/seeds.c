/* Seeds are so close that every match holds a whole one. Each occurrence of a seed is extended both
 * ways, unless it reaches back to the seed before, which has then found it.
 *
 * That would be quadratic in repeats, where most occurrences give nothing. So a frequent seed only
 * names the starts that it stands for, and starts.c searches from each of them. */
#include "index/matching/finder.h"

enum {
    SEED_SURPLUS_BITS = 2, /* a seed of chance letters occurs once in 2^2 times */
    AHEAD = 12             /* occurrences whose text is on its way to the cache */
};

void skx_choose_seeds(skx_mem_search *search)
{
    uint64_t rare = skx_rare_length(search->index, SEED_SURPLUS_BITS);
    uint64_t seed = skx_min(skx_max(rare, search->min_length / 3), search->min_length);
    search->step = skx_min(search->min_length - seed + 1, SKX_LONGEST_STEP);
    search->seed = search->min_length - search->step + 1;
}

static void prefetch_occurrence(const skx_index *index, uint64_t rank)
{
    skx_text_prefetch(&index->text, skx_index_position(index, rank));
}

/* Tells whether the seed at `at` is the first of a match, given that it occurs at `position`. */
SKX_INLINE bool extend_seed(skx_mem_finder *finder, const skx_query_run *run, uint64_t at,
                            uint64_t position, skx_mem *match)
{
    const skx_mem_search *search = finder->search;
    const skx_text *text = &search->index->text;
    const uint64_t *words = search->packed->words;
    /* Most occurrences fail even if the text's breaks are ignored, which saves looking them up. */
    uint64_t left = skx_extend_left(text, words, at, text->words, position,
                                    skx_min(skx_min(search->step, at - run->start), position));
    uint64_t needed = search->min_length - left, beyond = skx_excess(needed, search->seed);
    if (needed > skx_min(run->end - at, text->length - position) ||
        (beyond > 0 && skx_extend_right(text, words, at + search->seed, text->words,
                                        position + search->seed, beyond) < beyond))
        return false;
    left = skx_min(left, skx_text_run_offset(text, position));
    if (left == search->step)
        return false;
    uint64_t limit = skx_min(run->end - at, skx_text_suffix_length(text, position));
    uint64_t right =
        skx_anchored_extend(search->index, &finder->anchor, words, at, position, limit);
    *match = (skx_mem){run, at - left, position - left, left + right};
    skx_anchor_offer(&finder->anchor, match->at, match->position, match->length);
    return match->length >= search->min_length;
}

static size_t extend_occurrences(skx_mem_finder *finder, const skx_query_run *run, uint64_t at,
                                 skx_interval found)
{
    const skx_index *index = finder->search->index;
    size_t count = 0;
    for (uint64_t rank = found.first, end = rank + found.count; rank < end; rank++) {
        if (rank + AHEAD < end)
            prefetch_occurrence(index, rank + AHEAD);
        count +=
            extend_seed(finder, run, at, skx_index_position(index, rank), &finder->unsorted[count]);
    }
    return count;
}

/* A counting sort by start, which keeps the suffix order within each. */
static void add_matches(skx_mem_finder *finder, uint64_t first_start, size_t count)
{
    skx_mem *leads = finder->leads + finder->lead_count;
    const skx_mem *matches = finder->unsorted;
    finder->lead_count += count;
    if (count == 1) {
        *leads = *matches;
        return;
    }
    uint64_t places[SKX_LONGEST_STEP + 1] = {0};
    for (size_t i = 0; i < count; i++)
        places[matches[i].at - first_start + 1]++;
    skx_accumulate(places, finder->search->step);
    for (size_t i = 0; i < count; i++)
        leads[places[matches[i].at - first_start]++] = matches[i];
}

static void add_start(skx_mem_finder *finder, const skx_query_run *run, uint64_t start)
{
    finder->leads[finder->lead_count++] = (skx_mem){.run = run, .at = start};
}

static void add_starts_of(skx_mem_finder *finder, const skx_query_run *run, uint64_t first_start,
                          size_t count)
{
    bool begins_match[SKX_LONGEST_STEP] = {0};
    for (size_t i = 0; i < count; i++)
        begins_match[finder->unsorted[i].at - first_start] = true;
    for (uint64_t i = 0; i < finder->search->step; i++)
        if (begins_match[i])
            add_start(finder, run, first_start + i);
}

static void take_seed(skx_mem_finder *finder, const skx_query_run *run, uint64_t at,
                      skx_interval found)
{
    const skx_mem_search *search = finder->search;
    uint64_t first_start = at + 1 - search->step;
    if (finder->lead_count + SKX_MOST_OCCURRENCES > SKX_COUNT_OF(finder->leads))
        skx_follow_leads(finder);
    if (found.count > search->step * SKX_OCCURRENCES_PER_START) {
        for (uint64_t i = first_start; i <= at && i + search->min_length <= run->end; i++)
            add_start(finder, run, i);
        return;
    }
    size_t count = extend_occurrences(finder, run, at, found);
    if (count > 0 && found.count <= search->max_occurrences)
        add_matches(finder, first_start, count);
    else if (count > 0) /* only a search can tell how often each of them occurs */
        add_starts_of(finder, run, first_start, count);
}

static void take_seeds(skx_mem_finder *finder, const skx_pattern *seeds,
                       const skx_query_run *const *runs, size_t count)
{
    const skx_index *index = finder->search->index;
    skx_interval found[SKX_SEARCH_BATCH];
    skx_find_intervals(index, seeds, count, found);
    for (size_t i = 0; i < count; i++)
        for (uint64_t j = 0; found[i].count > 1 && j < skx_min(found[i].count, AHEAD); j++)
            prefetch_occurrence(index, found[i].first + j);
    for (size_t i = 0; i < count; i++)
        if (found[i].count > 0)
            take_seed(finder, runs[i], seeds[i].start, found[i]);
}

void skx_find_mems(skx_mem_search *search, skx_mem_finder *finder, uint64_t from, uint64_t to,
                   skx_tray *tray)
{
    const skx_packed *packed = search->packed;
    skx_pattern seeds[SKX_SEARCH_BATCH];
    const skx_query_run *runs[SKX_SEARCH_BATCH];
    size_t count = 0;
    finder->search = search;
    finder->tray = tray;
    finder->dropped = 0;
    for (uint64_t i = skx_packed_run_after(packed, from);
         i < packed->run_count && packed->runs[i].start < to; i++) {
        const skx_query_run *run = &packed->runs[i];
        uint64_t at = run->start + search->step - 1;
        at += skx_round_up(skx_excess(from, at), search->step);
        for (; at < to && search->seed <= skx_excess(run->end, at) && !finder->stopped;
             at += search->step) {
            seeds[count] = skx_anchored_pattern(&finder->anchor, packed->words, at, search->seed);
            runs[count++] = run;
            if (count == SKX_SEARCH_BATCH) {
                take_seeds(finder, seeds, runs, count);
                count = 0;
            }
        }
    }
    if (count > 0)
        take_seeds(finder, seeds, runs, count);
    skx_follow_leads(finder);
    search->dropped += finder->dropped;
}
