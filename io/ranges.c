#include "io/ranges.h"

#include "io/bits.h"

enum { FIRST_CAPACITY = 64 };

static skx_status make_room(skx_range_set *set, skx_ledger *ledger, skx_error *error)
{
    if (set->count < set->capacity)
        return SKX_OK;
    uint64_t capacity = skx_max(FIRST_CAPACITY, 2 * set->count);
    skx_range *ranges =
        skx_reallocate(ledger, set->ranges, capacity * sizeof *ranges, "a table of ranges", error);
    if (!ranges)
        return SKX_ERROR_MEMORY;
    set->ranges = ranges;
    set->capacity = capacity;
    return SKX_OK;
}

skx_status skx_range_set_add(skx_range_set *set, skx_range range, skx_ledger *ledger,
                             skx_error *error)
{
    skx_status status = make_room(set, ledger, error);
    if (status != SKX_OK)
        return status;
    uint64_t first = 0; /* the ranges from here to `end` touch the new one */
    while (first < set->count && set->ranges[first].to < range.from)
        first++;
    uint64_t end = first;
    for (; end < set->count && set->ranges[end].from <= range.to; end++)
        range = (skx_range){skx_min(range.from, set->ranges[end].from),
                            skx_max(range.to, set->ranges[end].to)};
    memmove(set->ranges + first + 1, set->ranges + end, (set->count - end) * sizeof range);
    set->ranges[first] = range;
    set->count = set->count + 1 - (end - first);
    return SKX_OK;
}
