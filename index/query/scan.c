#include "index/query/scan.h"

#include "io/error.h"

#include <inttypes.h>

void skx_load_positions(const skx_index *index, uint64_t first, size_t count, uint64_t *positions)
{
    const skx_array array = index->suffix_array;
    const uint64_t last = index->header.length - 1;
    for (size_t i = 0; i < count; i++)
        positions[i] = skx_min(skx_array_get(&array, first + i), last);
}

void skx_load_lcp(const skx_index *index, uint64_t first, size_t count, uint64_t *values)
{
    const uint8_t *bytes = index->lcp_bytes + first;
    for (size_t i = 0; i < count; i++)
        values[i] = bytes[i];
    const uint8_t *escape = memchr(bytes, SKX_LCP_ESCAPE, count), *end = bytes + count;
    uint64_t exception = escape ? skx_index_exceptions_before(index, first) : 0;
    for (; escape; escape = memchr(escape, SKX_LCP_ESCAPE, (size_t)(end - escape)))
        for (; escape < end && *escape == SKX_LCP_ESCAPE; escape++)
            values[escape - bytes] = skx_index_exception(index, exception++);
}

typedef void page_adviser(const skx_index *index, const void *from, uint64_t bytes);

static void advise_ranks(const skx_index *index, skx_scan_arrays arrays, uint64_t first,
                         uint64_t end, page_adviser *advise)
{
    if (arrays & SKX_SCAN_POSITIONS) {
        const skx_array *array = &index->suffix_array;
        advise(index, array->bytes + first * array->width, (end - first) * array->width);
    }
    if (arrays & SKX_SCAN_LCP) {
        const skx_array *array = &index->exceptions;
        uint64_t to = skx_min(skx_index_exceptions_before(index, end), index->header.exceptions);
        uint64_t from = skx_min(skx_index_exceptions_before(index, first), to);
        advise(index, array->bytes + from * array->width, (to - from) * array->width);
        advise(index, index->lcp_bytes + first, end - first);
    }
}

void skx_expect_ranks(const skx_index *index, skx_scan_arrays arrays, uint64_t first, uint64_t end)
{
    advise_ranks(index, arrays, first, end, skx_index_expect);
}

void skx_forget_ranks(const skx_index *index, skx_scan_arrays arrays, uint64_t first, uint64_t end)
{
    advise_ranks(index, arrays, first, end, skx_index_forget);
}

void skx_scan_start(skx_scan *scan, const skx_index *index, skx_scan_arrays arrays, uint64_t first,
                    uint64_t end)
{
    scan->first = scan->resident_from = first;
    scan->count = 0;
    scan->index = index;
    scan->arrays = arrays;
    scan->end = end;
}

bool skx_scan_next(skx_scan *scan)
{
    scan->first += scan->count;
    if (scan->first - scan->resident_from >= SKX_RESIDENT_RANKS) {
        skx_forget_ranks(scan->index, scan->arrays, scan->resident_from, scan->first);
        scan->resident_from = scan->first;
    }
    if (scan->first == scan->resident_from)
        skx_expect_ranks(scan->index, scan->arrays, scan->first,
                         skx_min(scan->first + SKX_RESIDENT_RANKS, scan->end));
    scan->count = skx_min(scan->end - scan->first, SKX_SCAN_BLOCK);
    if (scan->arrays & SKX_SCAN_POSITIONS)
        skx_load_positions(scan->index, scan->first, scan->count, scan->positions);
    if (scan->arrays & SKX_SCAN_LCP)
        skx_load_lcp(scan->index, scan->first, scan->count, scan->lcp);
    return scan->count > 0;
}

skx_status skx_check_ranks(const skx_index *index, uint64_t first, uint64_t count, skx_error *error)
{
    uint64_t suffixes = index->header.suffixes;
    if (first > suffixes || count > suffixes - first)
        return skx_fail(error, SKX_ERROR_ARGUMENT,
                        "%" PRIu64 " ranks from %" PRIu64 " are out of range: %s has %" PRIu64
                        " suffixes",
                        count, first, index->path, suffixes);
    return SKX_OK;
}

skx_status skx_read_suffix_array(const skx_index *index, uint64_t first, size_t count,
                                 uint64_t *positions, skx_error *error)
{
    skx_status status = skx_check_ranks(index, first, count, error);
    if (status == SKX_OK)
        skx_load_positions(index, first, count, positions);
    return status;
}

skx_status skx_read_lcp(const skx_index *index, uint64_t first, size_t count, uint64_t *values,
                        skx_error *error)
{
    skx_status status = skx_check_ranks(index, first, count, error);
    if (status == SKX_OK)
        skx_load_lcp(index, first, count, values);
    return status;
}
