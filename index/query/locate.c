/* Turns intervals of ranks into hits in text order. A hit's key is twice its position, plus one on
 * the reverse strand. Keys that fit in memory are sorted. More are marked in a bitmap, one window
 * of the text at a time, with a pass over the intervals for each window. */
#include "index/options.h"
#include "index/query/records.h"
#include "index/query/scan.h"
#include "io/error.h"
#include "io/radix.h"

#include <stdlib.h>

#define DEFAULT_MEMORY SKX_MIB(64)

enum { BLOCK = 256, STACK_KEYS = 512, MIN_MEMORY = 1024 };

typedef struct {
    const skx_index *index;
    skx_interval strands[2];
    skx_hit_sink *sink;
    void *context;
    bool cancelled;
    uint64_t record, record_start, record_end; /* of the latest hit */
    size_t count;
    skx_hit hits[BLOCK];
} hit_stream;

static void flush(hit_stream *locator)
{
    if (locator->count > 0 && !locator->cancelled)
        locator->cancelled = !locator->sink(locator->context, locator->hits, locator->count);
    locator->count = 0;
}

static void emit(hit_stream *locator, uint64_t key)
{
    const skx_index *index = locator->index;
    uint64_t position = key / 2;
    if (position >= locator->record_end) {
        locator->record = locator->record_end == 0
                              ? skx_record_at(index, position)
                              : skx_record_from(index, locator->record, position);
        locator->record_start = skx_record_start(index, locator->record);
        locator->record_end = skx_record_start(index, locator->record + 1);
    }
    locator->hits[locator->count++] =
        (skx_hit){position, locator->record, position - locator->record_start, key % 2};
    if (locator->count == BLOCK)
        flush(locator);
}

static uint64_t words_to_sort(uint64_t count)
{
    return count + skx_min(count, SKX_RADIX_SCRATCH);
}

static void emit_sorted(hit_stream *locator, uint64_t *keys)
{
    const skx_index *index = locator->index;
    size_t count = 0;
    for (unsigned strand = 0; strand < 2; strand++) {
        skx_interval ranks = locator->strands[strand];
        skx_expect_ranks(index, SKX_SCAN_POSITIONS, ranks.first, ranks.first + ranks.count);
        for (uint64_t i = 0; i < ranks.count; i++)
            keys[count++] = 2 * skx_index_position(index, ranks.first + i) + strand;
    }
    skx_radix_sort(keys, count, 0, (skx_radix_scratch){keys + count, words_to_sort(count) - count});
    for (size_t i = 0; i < count && !locator->cancelled; i++)
        emit(locator, keys[i]);
}

/* Marks the keys from `start` on that fit the bitmap. Returns the least key beyond, or SKX_NONE. */
static uint64_t mark_window(const hit_stream *locator, uint64_t start, uint64_t *bitmap,
                            size_t words)
{
    const uint64_t span = 64 * words, end = start + span;
    uint64_t least_excess = UINT64_MAX; /* over `end`; keys below it wrap to large values */
    for (unsigned strand = 0; strand < 2; strand++) {
        skx_interval interval = locator->strands[strand];
        skx_scan scan;
        skx_scan_start(&scan, locator->index, SKX_SCAN_POSITIONS, interval.first,
                       interval.first + interval.count);
        while (skx_scan_next(&scan)) {
            uint64_t *bits = scan.positions;
            size_t inside = 0;
            for (size_t i = 0, count = scan.count; i < count; i++) {
                uint64_t key = 2 * scan.positions[i] + strand;
                least_excess = skx_min(least_excess, key - end);
                bits[inside] = key - start;
                inside += key - start < span;
            }
            for (size_t i = 0; i < inside; i++)
                bitmap[bits[i] / 64] |= (uint64_t)1 << bits[i] % 64;
        }
    }
    return least_excess <= 2 * SKX_MAX_LENGTH ? end + least_excess : SKX_NONE;
}

static void emit_by_windows(hit_stream *locator, uint64_t *bitmap, size_t words)
{
    for (uint64_t start = 0; start != SKX_NONE && !locator->cancelled;) {
        uint64_t next = mark_window(locator, start, bitmap, words);
        for (size_t i = 0; i < words && !locator->cancelled; i++)
            for (; bitmap[i] != 0; bitmap[i] &= bitmap[i] - 1)
                emit(locator, start + 64 * i + (uint64_t)__builtin_ctzll(bitmap[i]));
        start = next;
    }
}

static skx_status emit_all(hit_stream *locator, uint64_t memory, skx_error *error)
{
    uint64_t count = locator->strands[0].count + locator->strands[1].count;
    if (count <= STACK_KEYS) {
        uint64_t keys[2 * STACK_KEYS];
        emit_sorted(locator, keys);
        return SKX_OK;
    }
    uint64_t bitmap_words =
        skx_min(memory / 8, skx_divide_up(2 * locator->index->header.length, 64));
    bool sorts = words_to_sort(count) <= bitmap_words;
    uint64_t *buffer = calloc(sorts ? words_to_sort(count) : bitmap_words, sizeof *buffer);
    if (!buffer)
        return skx_fail(error, SKX_ERROR_MEMORY, "no memory to sort the hits");
    if (sorts)
        emit_sorted(locator, buffer);
    else
        emit_by_windows(locator, buffer, bitmap_words);
    free(buffer);
    return SKX_OK;
}

skx_status skx_locate(const skx_index *index, const skx_found *found,
                      const skx_locate_options *options, skx_hit_sink *sink, void *context,
                      skx_error *error)
{
    skx_locate_options chosen;
    skx_status status = skx_take_options(&chosen, sizeof chosen, options, error);
    if (status != SKX_OK)
        return status;
    hit_stream locator; /* not zeroed as a whole, which would cost more than most calls */
    locator.index = index;
    locator.sink = sink;
    locator.context = context;
    locator.cancelled = false;
    locator.record_end = locator.count = 0;
    uint64_t wanted = chosen.max_hits ? chosen.max_hits : UINT64_MAX;
    for (unsigned strand = 0; strand < 2; strand++) {
        skx_interval interval = strand ? found->reverse : found->forward;
        status = skx_check_ranks(index, interval.first, interval.count, error);
        if (status != SKX_OK)
            return status;
        interval.count = skx_min(interval.count, wanted);
        wanted -= interval.count;
        locator.strands[strand] = interval;
    }
    status = emit_all(&locator, chosen.memory ? skx_max(chosen.memory, MIN_MEMORY) : DEFAULT_MEMORY,
                      error);
    flush(&locator);
    return locator.cancelled ? skx_cancelled(error) : status;
}

/* Hits arrive in text order, and so group after group. */
typedef struct {
    const skx_index *index;
    skx_grouping by;
    skx_tally_sink *sink;
    void *context;
    uint64_t group_end; /* the record after the latest group */
    size_t count;
    skx_tally tallies[BLOCK];
} tally_stream;

static bool count_hits(void *context, const skx_hit *hits, size_t count)
{
    tally_stream *counter = context;
    for (size_t i = 0; i < count; i++) {
        if (hits[i].record >= counter->group_end) {
            if (counter->count == BLOCK &&
                !counter->sink(counter->context, counter->tallies, BLOCK))
                return false;
            counter->count %= BLOCK;
            uint64_t group = hits[i].record;
            counter->group_end = group + 1;
            if (counter->by == SKX_BY_GENOME) {
                group = skx_genome_of(counter->index, group);
                counter->group_end = skx_genome_first_record(counter->index, group + 1);
            }
            counter->tallies[counter->count++] = (skx_tally){.group = group};
        }
        counter->tallies[counter->count - 1].hits++;
    }
    return true;
}

skx_status skx_count_by(const skx_index *index, const skx_found *found, skx_grouping by,
                        const skx_locate_options *options, skx_tally_sink *sink, void *context,
                        skx_error *error)
{
    tally_stream counter = {.index = index, .by = by, .sink = sink, .context = context};
    skx_status status = skx_settle_grouping(index, &counter.by, error);
    if (status == SKX_OK)
        status = skx_locate(index, found, options, count_hits, &counter, error);
    if (status == SKX_OK && counter.count > 0 && !sink(context, counter.tallies, counter.count))
        status = skx_cancelled(error);
    return status;
}
