/* Level 0 is the LCP array. Value k of each higher level covers a block of the level below. */
#include "index/query/minima.h"

enum { FANOUT = SKX_MINIMA_FANOUT };

static uint64_t tree_value(const skx_index *index, unsigned level, uint64_t i)
{
    return skx_array_get(&index->minima, index->minima_starts[level - 1] + i);
}

static uint64_t least_value(const skx_array *array, uint64_t first, uint64_t end)
{
    uint64_t least = UINT64_MAX;
    for (uint64_t i = first; i < end; i++)
        least = skx_min(least, skx_array_get(array, i));
    return least;
}

/* Lowers `least` to the least LCP value of a few ranks. Exceptions matter only where nothing else
 * is below them, and then they stand side by side. */
static uint64_t lower_by_ranks(const skx_index *index, uint64_t first, uint64_t end, uint64_t least)
{
    if (first == end)
        return least;
    uint8_t byte = SKX_LCP_ESCAPE;
    for (uint64_t rank = first; rank < end; rank++)
        byte = index->lcp_bytes[rank] < byte ? index->lcp_bytes[rank] : byte;
    if (byte < SKX_LCP_ESCAPE || least <= SKX_LCP_ESCAPE)
        return skx_min(least, byte);
    uint64_t exception = skx_index_exceptions_before(index, first);
    uint64_t exceptions_end = skx_min(exception + (end - first), index->header.exceptions);
    return skx_min(least, least_value(&index->exceptions, exception, exceptions_end));
}

static uint64_t lower_by_level(const skx_index *index, unsigned level, uint64_t first, uint64_t end,
                               uint64_t least)
{
    if (level == 0)
        return lower_by_ranks(index, first, end, least);
    uint64_t start = index->minima_starts[level - 1];
    return skx_min(least, least_value(&index->minima, start + first, start + end));
}

static uint64_t minimum_on(const skx_index *index, unsigned level, uint64_t first, uint64_t end)
{
    if (end - first <= FANOUT)
        return lower_by_level(index, level, first, end, UINT64_MAX);
    uint64_t first_block = skx_divide_up(first, FANOUT), end_block = end / FANOUT;
    uint64_t least = minimum_on(index, level + 1, first_block, end_block);
    /* A part of a block is read only if the whole block holds something less. */
    if (first % FANOUT != 0 && tree_value(index, level + 1, first_block - 1) < least)
        least = lower_by_level(index, level, first, first_block * FANOUT, least);
    if (end % FANOUT != 0 && tree_value(index, level + 1, end_block) < least)
        least = lower_by_level(index, level, end_block * FANOUT, end, least);
    return least;
}

uint64_t skx_lcp_minimum(const skx_index *index, uint64_t first, uint64_t end)
{
    return first < end ? minimum_on(index, 0, first, end) : UINT64_MAX;
}

/* The first of the values from `first` up to `end` that is below `depth`, or `end`. */
static uint64_t scan_right(const skx_index *index, unsigned level, uint64_t first, uint64_t end,
                           uint64_t depth)
{
    if (level > 0) {
        while (first < end && tree_value(index, level, first) >= depth)
            first++;
        return first;
    }
    uint64_t exception = SKX_NONE;
    for (; first < end && index->lcp_bytes[first] >= skx_min(depth, SKX_LCP_ESCAPE); first++) {
        if (depth <= SKX_LCP_ESCAPE)
            continue;
        if (exception == SKX_NONE)
            exception = skx_index_exceptions_before(index, first);
        if (skx_index_exception(index, exception++) < depth)
            break;
    }
    return first;
}

/* One past the last of the values from `first` up to `end` that is below `depth`, or `first`. */
static uint64_t scan_left(const skx_index *index, unsigned level, uint64_t first, uint64_t end,
                          uint64_t depth)
{
    if (level > 0) {
        while (first < end && tree_value(index, level, end - 1) >= depth)
            end--;
        return end;
    }
    uint64_t exception = SKX_NONE;
    for (; first < end && index->lcp_bytes[end - 1] >= skx_min(depth, SKX_LCP_ESCAPE); end--) {
        if (depth <= SKX_LCP_ESCAPE)
            continue;
        if (exception == SKX_NONE)
            exception = skx_index_exceptions_before(index, end);
        if (skx_index_exception(index, --exception) < depth)
            break;
    }
    return end;
}

/* Like scan_right, but lets the level above skip whole blocks. */
static uint64_t seek_right(const skx_index *index, unsigned level, uint64_t first, uint64_t end,
                           uint64_t depth)
{
    uint64_t edge = skx_min(skx_round_up(first + 1, FANOUT), end);
    uint64_t found = scan_right(index, level, first, edge, depth);
    if (found < edge || edge == end)
        return found;
    first = FANOUT * seek_right(index, level + 1, edge / FANOUT, end / FANOUT, depth);
    return scan_right(index, level, first, skx_min(first + FANOUT, end), depth);
}

static uint64_t seek_left(const skx_index *index, unsigned level, uint64_t first, uint64_t end,
                          uint64_t depth)
{
    uint64_t edge = skx_max(skx_excess(end, 1) / FANOUT * FANOUT, first);
    uint64_t found = scan_left(index, level, edge, end, depth);
    if (found > edge || edge == first)
        return found;
    end = FANOUT * seek_left(index, level + 1, skx_divide_up(first, FANOUT), edge / FANOUT, depth);
    return scan_left(index, level, skx_max(skx_excess(end, FANOUT), first), end, depth);
}

uint64_t skx_lcp_first_below(const skx_index *index, uint64_t first, uint64_t end, uint64_t depth)
{
    return seek_right(index, 0, first, end, depth);
}

uint64_t skx_lcp_last_below(const skx_index *index, uint64_t floor, uint64_t last, uint64_t depth)
{
    return seek_left(index, 0, floor + 1, last + 1, depth) - 1;
}
