/* A match that is to equal the best so far must cover a window of that length. If the query from
 * some position to the window's end does not occur, no such match starts at or before that
 * position. So one search for the window's second half skips the first, as a rule; and where that
 * half does occur, a galloping search finds the first start from which the window's end can be
 * reached.
 *
 * Each search is told of the last match that overlaps it, and compares only the symbols beyond. So
 * the time stays near-linear where the query repeats itself, or the text.
 *
 * A lane walks one stretch of the query. A thread runs many, to search in batches. */
#include "index/query/longest.h"

#include "index/options.h"
#include "index/query/search.h"

#include <pthread.h>

enum {
    LANES = SKX_SEARCH_BATCH,
    STRETCHES_PER_LANE = 4,
    SHORTEST_STRETCH = 1 << 8,
    LONGEST_STRETCH = 1 << 16,
    SEED_SURPLUS_BITS = 4 /* a seed of chance letters occurs once in 2^4 times */
};

typedef struct {
    const skx_index *index;
    const skx_packed *packed;
    uint64_t stretch, seed;
    _Atomic uint64_t claimed, best;
    _Atomic skx_status status;

    pthread_mutex_t lock; /* guards the consumer, and changes of `best` and `status` */
    skx_longest_consumer *consume;
    void *context;
    skx_error *error;
} longest_hunt;

typedef struct {
    const skx_query_run *run;
    uint64_t start, stop; /* the starts that are still to be judged */

    uint64_t window_end; /* 0 if a new window is due */
    uint64_t reaching;   /* the least start that is known to reach it; itself at first */
    uint64_t stride;     /* of the gallop */
    uint64_t probe;      /* the start that is being searched from */

    uint64_t match_start, match_end, match_position; /* of the latest whole match */
} query_lane;

static void cancel(longest_hunt *hunt)
{
    pthread_mutex_lock(&hunt->lock);
    if (hunt->status == SKX_OK)
        hunt->status = skx_cancelled(hunt->error);
    pthread_mutex_unlock(&hunt->lock);
}

/* Stretches grow with the best match, since each begins by comparing that many symbols. */
static bool claim_stretch(longest_hunt *hunt, query_lane *lane, uint64_t best)
{
    const skx_packed *packed = hunt->packed;
    uint64_t length = skx_max(hunt->stretch, best);
    uint64_t start = atomic_fetch_add(&hunt->claimed, length);
    uint64_t run = skx_packed_run_after(packed, start);
    if (run == packed->run_count)
        return false;
    if (!skx_gauge_add(packed->gauge, length))
        cancel(hunt);
    *lane = (query_lane){.run = packed->runs + run, .start = start, .stop = start + length};
    return true;
}

/* Moves to the next window that lies within a run. Returns false when the query is used up. */
static bool open_window(longest_hunt *hunt, query_lane *lane, uint64_t best)
{
    const skx_query_run *last_run = hunt->packed->runs + hunt->packed->run_count - 1;
    for (;;) {
        if (lane->start >= lane->stop && !claim_stretch(hunt, lane, best))
            return false;
        lane->start = skx_max(lane->start, lane->run->start);
        /* What ends no later than the latest match is a part of it. */
        lane->window_end = skx_max(lane->start + best, lane->match_end + 1);
        if (lane->start < lane->stop && lane->window_end <= lane->run->end)
            break;
        if (lane->run == last_run)
            lane->start = lane->stop;
        else
            lane->start = (++lane->run)->start;
    }
    lane->reaching = lane->window_end;
    lane->stride = 0;
    return true;
}

/* From the first start, seeks the whole match; from a later one, only the window's end. */
static skx_pattern next_probe(const longest_hunt *hunt, query_lane *lane)
{
    uint64_t room = lane->reaching - lane->start;
    if (lane->reaching == lane->window_end)
        lane->probe = lane->start + skx_excess(room, skx_max(hunt->seed, room / 2));
    else
        lane->probe = lane->start + skx_min(lane->stride, room / 2);
    uint64_t end = lane->probe == lane->start ? lane->run->end : lane->window_end;
    return (skx_pattern){.words = hunt->packed->words,
                         .start = lane->probe,
                         .length = end - lane->probe,
                         .known = skx_excess(lane->match_end, lane->probe),
                         .twin = lane->match_position + (lane->probe - lane->match_start)};
}

static void offer(longest_hunt *hunt, const skx_longest_match *match)
{
    pthread_mutex_lock(&hunt->lock);
    if (match->length >= hunt->best && hunt->status == SKX_OK) {
        hunt->best = match->length;
        hunt->status = hunt->consume(hunt->context, match, hunt->error);
    }
    pthread_mutex_unlock(&hunt->lock);
}

static void take_result(longest_hunt *hunt, query_lane *lane, skx_prefix found)
{
    bool reaches = lane->probe + found.length >= lane->window_end;
    bool is_whole = lane->probe == lane->start;
    if (reaches && !is_whole) {
        lane->reaching = lane->probe;
        return;
    }
    if (is_whole) {
        lane->match_start = lane->probe;
        lane->match_end = lane->probe + found.length;
        lane->match_position = skx_index_position(hunt->index, found.rank);
        if (found.length >= hunt->best)
            offer(hunt, &(skx_longest_match){lane->run, lane->probe, found.length, found.rank});
    }
    lane->start = lane->probe + 1;
    lane->stride = skx_min(2 * lane->stride + 1, lane->window_end);
    if (reaches || lane->reaching == lane->window_end || lane->start > lane->reaching ||
        lane->start >= lane->stop)
        lane->window_end = 0;
}

static void run_lanes(longest_hunt *hunt)
{
    query_lane lanes[LANES] = {0};
    skx_pattern probes[LANES];
    skx_prefix results[LANES];
    for (size_t count = LANES; count > 0 && hunt->status == SKX_OK;) {
        uint64_t best = hunt->best;
        for (size_t i = 0; i < count;)
            if (lanes[i].window_end != 0 || open_window(hunt, &lanes[i], best)) {
                probes[i] = next_probe(hunt, &lanes[i]);
                i++;
            } else {
                lanes[i] = lanes[--count];
            }
        skx_find_prefixes(hunt->index, probes, count, best, results);
        for (size_t i = 0; i < count; i++)
            take_result(hunt, &lanes[i], results[i]);
    }
}

skx_status skx_find_longest(const skx_index *index, const skx_packed *packed, uint64_t min_length,
                            unsigned threads, skx_longest_consumer *consume, void *context,
                            skx_error *error)
{
    if (index->header.suffixes == 0 || packed->run_count == 0)
        return SKX_OK;
    uint64_t even = packed->length / ((uint64_t)threads * LANES * STRETCHES_PER_LANE);
    longest_hunt hunt = {.index = index,
                         .packed = packed,
                         .stretch = skx_clamp(even, SHORTEST_STRETCH, LONGEST_STRETCH),
                         .seed = skx_rare_length(index, SEED_SURPLUS_BITS),
                         .best = skx_max(min_length, 1),
                         .lock = PTHREAD_MUTEX_INITIALIZER,
                         .consume = consume,
                         .context = context,
                         .error = error};
#pragma omp parallel num_threads(threads) if (packed->length > LANES * SHORTEST_STRETCH)
    run_lanes(&hunt);
    return hunt.status;
}
