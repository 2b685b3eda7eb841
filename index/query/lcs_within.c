/* The longest substring that several genomes or records share.
 *
 * A window slides over the ranks, and holds only suffixes that share more than the best length so
 * far. As soon as it has enough groups, its least LCP value is a new best. Windows too narrow for
 * that are passed without a look at the suffix array, and they are nearly all. */
#include "index/gauge.h"
#include "index/options.h"
#include "index/query/minima.h"
#include "index/query/records.h"
#include "index/query/scan.h"
#include "index/query/search.h"
#include "io/ledger.h"

#include <inttypes.h>

typedef struct {
    const skx_index *index;
    skx_grouping by;
    uint64_t count;
    uint8_t *chosen; /* a bit for each group; NULL if all take part */
    uint64_t needed;
} group_set;

typedef struct {
    const group_set *groups;
    uint64_t left, right; /* the ranks whose groups are counted */
    uint64_t distinct;
    uint64_t *seen_until; /* for each group, one past its latest rank */
    skx_prefix best;
} rank_window;

static uint64_t genome_at(const skx_index *index, uint64_t position)
{
    uint64_t low = 0;
    for (uint64_t high = index->header.genomes; high - low > 1;) {
        uint64_t middle = (low + high) / 2;
        if (skx_record_start(index, skx_genome_first_record(index, middle)) <= position)
            low = middle;
        else
            high = middle;
    }
    return low;
}

/* SKX_NONE if the position's group takes no part. */
static uint64_t group_at(const group_set *groups, uint64_t position)
{
    uint64_t group = groups->by == SKX_BY_GENOME ? genome_at(groups->index, position)
                                                 : skx_record_at(groups->index, position);
    return !groups->chosen || groups->chosen[group / 8] >> group % 8 & 1 ? group : SKX_NONE;
}

static uint64_t group_of_rank(const group_set *groups, uint64_t rank)
{
    return group_at(groups, skx_index_position(groups->index, rank));
}

/* Takes the window's depth as the best, and drops the ranks that share no more than that. */
static void improve(rank_window *window)
{
    const skx_index *index = window->groups->index;
    uint64_t depth = skx_lcp_minimum(index, window->left + 1, window->right);
    depth = skx_min(depth, index->header.max_lcp);
    if (depth > window->best.length)
        window->best = (skx_prefix){depth, window->left};
    uint64_t left = skx_lcp_last_below(index, window->left + 1, window->right - 1, depth + 1);
    for (; window->left < left; window->left++) {
        uint64_t group = group_of_rank(window->groups, window->left);
        window->distinct -= group != SKX_NONE && window->seen_until[group] == window->left + 1;
    }
}

static void widen(rank_window *window, uint64_t right)
{
    while (window->right < right) {
        uint64_t group = group_of_rank(window->groups, window->right++);
        if (group == SKX_NONE)
            continue;
        window->distinct += window->seen_until[group] <= window->left;
        window->seen_until[group] = window->right;
        while (window->distinct >= window->groups->needed)
            improve(window);
    }
}

/* Counting every block would make the threads queue for the gauge. */
static bool count_block(skx_gauge *gauge, const skx_scan *scan)
{
    return scan->first % SKX_RESIDENT_RANKS >= SKX_SCAN_BLOCK ||
           skx_gauge_add(gauge, SKX_RESIDENT_RANKS);
}

/* Tries the windows that begin from `first` up to `end`; the last may reach far beyond. */
static skx_prefix scan_slice(const group_set *groups, uint64_t *seen_until, uint64_t first,
                             uint64_t end, skx_gauge *gauge)
{
    rank_window window = {.groups = groups, .left = first, .right = first};
    window.seen_until = seen_until;
    uint64_t left = first, best = 0, resident_from = first;
    skx_scan scan;
    skx_scan_start(&scan, groups->index, SKX_SCAN_LCP, first, groups->index->header.suffixes);
    while (left < end && skx_scan_next(&scan) && count_block(gauge, &scan))
        for (size_t i = 0; i < scan.count; i++) {
            uint64_t rank = scan.first + i;
            left = scan.lcp[i] <= best ? rank : left;
            if (rank + 1 - left < groups->needed)
                continue;
            if (left > window.left) {
                window.left = window.right = left;
                window.distinct = 0;
            }
            widen(&window, rank + 1);
            if (rank - resident_from >= SKX_RESIDENT_RANKS) {
                skx_forget_ranks(groups->index, SKX_SCAN_POSITIONS, resident_from, rank);
                resident_from = rank;
            }
            left = window.left;
            best = window.best.length;
        }
    return window.best;
}

static skx_status scan_ranks(const group_set *groups, const skx_resources *resources,
                             skx_ledger *ledger, skx_prefix *best, skx_error *error)
{
    const uint64_t suffixes = groups->index->header.suffixes;
    const uint64_t stride = skx_round_up(groups->count, SKX_CACHE_LINE);
    uint64_t affordable = skx_excess(skx_ledger_available(ledger), SKX_KIB(8)) / (8 * stride);
    unsigned slices = (unsigned)skx_clamp(affordable, 1, resources->threads);
    uint64_t *seen = skx_allocate(ledger, 8 * stride * slices, "the list of groups", error);
    if (!seen)
        return SKX_ERROR_MEMORY;
    uint64_t step = skx_divide_up(suffixes, slices);
    skx_gauge gauge = skx_gauge_for(resources->progress, resources->context);
    skx_gauge_begin(&gauge, "suffixes", suffixes, 1);
#pragma omp parallel for ordered num_threads(slices) schedule(static, 1)
    for (uint64_t slice = 0; slice < slices; slice++) {
        skx_prefix found = scan_slice(groups, seen + slice * stride,
                                      skx_min(slice * step, suffixes), (slice + 1) * step, &gauge);
#pragma omp ordered
        if (found.length > best->length)
            *best = found;
    }
    skx_release(seen);
    return gauge.cancelled ? skx_cancelled(error) : SKX_OK;
}

/* What one group shares with itself is its longest run. */
static skx_prefix longest_run(const group_set *groups)
{
    const skx_text *text = &groups->index->text;
    uint64_t longest = 0, position = 0;
    for (uint64_t run = 0; run < text->run_count; run++) {
        uint64_t start = skx_text_run_start(text, run);
        uint64_t length = skx_text_suffix_length(text, start);
        if (length == 0 || length < longest || group_at(groups, start) == SKX_NONE)
            continue;
        uint64_t shared = length == longest ? skx_lce(groups->index, start, position) : 0;
        if (length > longest || (shared < length && skx_text_symbol(text, start + shared) <
                                                        skx_text_symbol(text, position + shared)))
            position = start;
        longest = length;
    }
    uint64_t rank = skx_rank(groups->index, position);
    return rank == SKX_NONE ? (skx_prefix){0} : (skx_prefix){longest, rank};
}

static skx_status choose_groups(group_set *groups, const skx_lcs_options *options,
                                skx_ledger *ledger, skx_error *error)
{
    const skx_index *index = groups->index;
    const char *kind = groups->by == SKX_BY_GENOME ? "genome" : "record";
    groups->count = groups->by == SKX_BY_GENOME ? index->header.genomes : index->header.records;
    uint64_t taking_part = options->groups ? 0 : groups->count;
    if (options->groups) {
        groups->chosen = skx_allocate(ledger, groups->count / 8 + 1, "the list of groups", error);
        if (!groups->chosen)
            return SKX_ERROR_MEMORY;
    }
    for (size_t i = 0; options->groups && i < options->group_count; i++) {
        uint64_t group = options->groups[i];
        if (group >= groups->count)
            return skx_fail(error, SKX_ERROR_ARGUMENT, "%s has no %s of number %" PRIu64,
                            index->path, kind, group);
        taking_part += !(groups->chosen[group / 8] >> group % 8 & 1);
        groups->chosen[group / 8] |= (uint8_t)(1U << group % 8);
    }
    if (options->at_least > taking_part)
        return skx_fail(error, SKX_ERROR_ARGUMENT,
                        "a substring cannot be in at least %" PRIu64 " of %" PRIu64 " %s%s",
                        options->at_least, taking_part, kind, taking_part == 1 ? "" : "s");
    groups->needed = options->at_least ? options->at_least : taking_part;
    return SKX_OK;
}

typedef struct {
    const group_set *groups;
    uint64_t latest_group;
    skx_hit_sink *sink;
    void *context;
} first_hit_filter;

static bool pass_first_hits(void *context, const skx_hit *hits, size_t count)
{
    first_hit_filter *filter = context;
    for (size_t i = 0; i < count; i++) {
        uint64_t group = group_at(filter->groups, hits[i].position);
        if (group != SKX_NONE && group != filter->latest_group &&
            !filter->sink(filter->context, &hits[i], 1))
            return false;
        filter->latest_group = group;
    }
    return true;
}

skx_status skx_lcs_within(const skx_index *index, const skx_lcs_options *options,
                          const skx_resources *resources, uint64_t *length, skx_hit_sink *sink,
                          void *context, skx_error *error)
{
    skx_lcs_options chosen;
    skx_resources given;
    skx_status status = skx_take_options(&chosen, sizeof chosen, options, error);
    if (status == SKX_OK)
        status = skx_settle_resources(&given, resources, error);
    if (status != SKX_OK)
        return status;
    skx_ledger ledger = {.limit = given.memory};
    group_set groups = {.index = index, .by = chosen.by};
    skx_prefix best = {0};
    status = skx_settle_grouping(index, &groups.by, error);
    if (status == SKX_OK)
        status = choose_groups(&groups, &chosen, &ledger, error);
    if (status == SKX_OK && groups.needed == 1)
        best = longest_run(&groups);
    else if (status == SKX_OK && groups.needed > 1)
        status = scan_ranks(&groups, &given, &ledger, &best, error);
    *length = status == SKX_OK ? best.length : 0;
    if (*length > 0) {
        skx_found found = {
            .forward = skx_lcp_interval(index, best.rank, best.length, 0, index->header.suffixes)};
        skx_locate_options locating = {.size = sizeof locating, .memory = given.memory};
        first_hit_filter filter = {&groups, SKX_NONE, sink, context};
        status = skx_locate(index, &found, &locating, pass_first_hits, &filter, error);
    }
    skx_release(groups.chosen);
    return status;
}
