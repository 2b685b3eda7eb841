/* The maximal matches from one start of the query, in a time that depends on their number and not
 * on how often the query's next symbols occur. */
#include "index/matching/finder.h"
#include "index/query/minima.h"

enum { FEW = 16 /* occurrences that are cheaper to look at than to skip */ };

static void put_match(skx_mem_finder *finder, skx_mem match)
{
    skx_tray *tray = finder->tray;
    if (tray->count == tray->capacity)
        finder->stopped = !skx_tray_empty(tray);
    ((skx_mem *)tray->items)[tray->count++] = match;
}

static skx_pattern pattern_from(const skx_mem_finder *finder, uint64_t at, uint64_t length)
{
    return skx_anchored_pattern(&finder->anchor, finder->search->packed->words, at, length);
}

static void put_occurrence(skx_mem_finder *finder, const skx_mem *start, uint64_t position)
{
    const skx_mem_search *search = finder->search;
    uint64_t limit = skx_min(start->run->end - start->at,
                             skx_text_suffix_length(&search->index->text, position));
    uint64_t length = skx_anchored_extend(search->index, &finder->anchor, search->packed->words,
                                          start->at, position, limit);
    skx_anchor_offer(&finder->anchor, start->at, position, length);
    put_match(finder, (skx_mem){start->run, start->at, position, length});
}

static bool extends_left(const skx_mem_search *search, const skx_mem *start, uint64_t position)
{
    const skx_text *text = &search->index->text;
    return start->at > start->run->start && position > 0 &&
           skx_extend_left(text, search->packed->words, start->at, text->words, position, 1) == 1 &&
           skx_text_run_offset(text, position) > 0;
}

/* The occurrences of `depth` symbols from the start, together with the symbol before them. */
static skx_interval find_extended(const skx_mem_finder *finder, const skx_mem *start,
                                  uint64_t depth)
{
    skx_interval extended = {0};
    if (start->at > start->run->start) {
        skx_pattern pattern = pattern_from(finder, start->at - 1, depth + 1);
        skx_find_intervals(finder->search->index, &pattern, 1, &extended);
    }
    return extended;
}

/* The suffixes of `extended`, less their first symbol, are among those of `all` and in the same
 * order. So the two go in step up to the first that is not extended, and never after it: a
 * galloping search finds how far. */
static uint64_t count_in_step(const skx_index *index, skx_interval all, skx_interval extended)
{
    uint64_t low = 0, high = skx_min(all.count, extended.count);
    for (uint64_t stride = 0; low < high;) {
        uint64_t probe = low + skx_min(stride, (high - low) / 2);
        if (skx_index_position(index, all.first + probe) ==
            skx_index_position(index, extended.first + probe) + 1) {
            low = probe + 1;
            stride = 2 * stride + 1;
        } else {
            high = probe;
        }
    }
    return low;
}

/* `all` are the occurrences of `depth` symbols. Returns how many of them begin a match. */
static uint64_t put_left_maximal(skx_mem_finder *finder, const skx_mem *start, skx_interval all,
                                 uint64_t depth)
{
    const skx_index *index = finder->search->index;
    uint64_t count = 0;
    if (all.count <= FEW) {
        for (uint64_t rank = all.first; rank < all.first + all.count; rank++) {
            uint64_t position = skx_index_position(index, rank);
            if (!extends_left(finder->search, start, position)) {
                put_occurrence(finder, start, position);
                count++;
            }
        }
        return count;
    }
    skx_interval extended = find_extended(finder, start, depth);
    for (; all.count > extended.count && !finder->stopped; count++) {
        uint64_t skipped = count_in_step(index, all, extended);
        put_occurrence(finder, start, skx_index_position(index, all.first + skipped));
        all = (skx_interval){all.first + skipped + 1, all.count - skipped - 1};
        extended = (skx_interval){extended.first + skipped, extended.count - skipped};
    }
    return count;
}

/* The occurrences of the shortest part of `longest` that is long and rare enough, if any is. */
static skx_interval find_rare(const skx_mem_search *search, skx_prefix longest, uint64_t *depth)
{
    const skx_index *index = search->index;
    uint64_t most = search->max_occurrences, floor = skx_excess(longest.rank, most);
    uint64_t end = skx_min(longest.rank + most + 1, index->header.suffixes);
    skx_interval rare = {0};
    uint64_t low = search->min_length, high = longest.length + 1;
    for (uint64_t probe = longest.length; low < high && rare.count < most;
         probe = (low + high) / 2) {
        skx_interval found = skx_lcp_interval(index, longest.rank, probe, floor, end);
        if (found.count <= most) {
            rare = found;
            *depth = high = probe;
        } else {
            low = probe + 1;
        }
    }
    return rare;
}

static void put_rare(skx_mem_finder *finder, const skx_mem *start, skx_prefix longest)
{
    const skx_mem_search *search = finder->search;
    const skx_index *index = search->index;
    if (longest.length < search->min_length)
        return;
    skx_anchor_offer(&finder->anchor, start->at, skx_index_position(index, longest.rank),
                     longest.length);
    uint64_t depth = 0;
    skx_interval rare = find_rare(search, longest, &depth);
    uint64_t kept = put_left_maximal(finder, start, rare, depth);
    if (!search->counts_dropped)
        return;
    skx_interval all =
        skx_lcp_interval(index, longest.rank, search->min_length, 0, index->header.suffixes);
    if (all.count > rare.count)
        finder->dropped +=
            skx_excess(all.count, find_extended(finder, start, search->min_length).count + kept);
}

/* Follows leads from `first` on, until their starts fill a batch. Returns the next lead. */
static size_t follow_batch(skx_mem_finder *finder, size_t first)
{
    const skx_mem_search *search = finder->search;
    bool limited = search->max_occurrences < search->index->header.suffixes;
    skx_pattern patterns[SKX_SEARCH_BATCH];
    skx_interval intervals[SKX_SEARCH_BATCH];
    skx_prefix prefixes[SKX_SEARCH_BATCH];
    size_t end = first, count = 0;
    for (; end < finder->lead_count && count < SKX_SEARCH_BATCH; end++) {
        const skx_mem *lead = &finder->leads[end];
        if (lead->length == 0)
            patterns[count++] = pattern_from(
                finder, lead->at, limited ? lead->run->end - lead->at : search->min_length);
    }
    if (count > 0 && limited)
        skx_find_prefixes(search->index, patterns, count, search->min_length, prefixes);
    else if (count > 0)
        skx_find_intervals(search->index, patterns, count, intervals);
    for (size_t i = first, searched = 0; i < end; i++) {
        const skx_mem *lead = &finder->leads[i];
        if (lead->length > 0)
            put_match(finder, *lead);
        else if (searched < count && limited)
            put_rare(finder, lead, prefixes[searched++]);
        else if (searched < count)
            put_left_maximal(finder, lead, intervals[searched++], search->min_length);
    }
    return end;
}

void skx_follow_leads(skx_mem_finder *finder)
{
    for (size_t next = 0; next < finder->lead_count && !finder->stopped;)
        next = follow_batch(finder, next);
    finder->lead_count = 0;
}
