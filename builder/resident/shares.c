#include "builder/resident/shares.h"

#include "builder/resident/item.h"

/* Of one suffix, in like units: sorting its key; comparing on if that leaves it tied; each step of
 * such a comparison. */
enum { KEY_COST = 8, TIE_COST = 8, STEP_COST = 4, KEY_BITS = 48, STEP_BITS = 512 };

static uint64_t table_bytes(const skx_costs *costs)
{
    return sizeof *costs->cells << costs->bits;
}

skx_status skx_costs_open(skx_costs *costs, skx_crew *crew, unsigned bits)
{
    *costs = (skx_costs){.bits = bits};
    if (crew->fleet->members == 1)
        return SKX_OK;
    costs->cells = skx_crew_allocate(crew, table_bytes(costs), "the shares");
    return costs->cells ? SKX_OK : SKX_ERROR_MEMORY;
}

void skx_costs_keep(skx_archive *archive, skx_costs *costs)
{
    SKX_KEEP(archive, costs->bits);
    costs->cells = skx_keep_buffer(archive, costs->cells, table_bytes(costs));
}

void skx_costs_note(const skx_costs *costs, const skx_text *text, const uint64_t *items,
                    size_t count)
{
    if (!costs->cells)
        return;
    uint64_t cost = count * KEY_COST;
    for (size_t i = 1; i < count; i++) {
        uint64_t shared_bits = skx_item_lcp(items[i]) * text->symbol_bits;
        cost += (shared_bits >= KEY_BITS ? TIE_COST : 0) + shared_bits / STEP_BITS * STEP_COST;
    }
    uint64_t cell = skx_suffix_head(text, skx_item_position(items[0])) >> (64 - costs->bits);
    __atomic_fetch_add(&costs->cells[cell].suffixes, count, __ATOMIC_RELAXED);
    __atomic_fetch_add(&costs->cells[cell].cost, cost, __ATOMIC_RELAXED);
}

skx_status skx_costs_combine(const skx_costs *costs, skx_crew *crew)
{
    return skx_crew_combine(crew, costs->cells, table_bytes(costs), SKX_SUM);
}

/* In integers, so that all members come to the same result. */
static uint64_t cost_of(const uint64_t *starts, unsigned bits, const skx_costs *costs,
                        uint64_t cell)
{
    uint64_t size = starts[cell + 1] - starts[cell];
    if (!costs) {
        uint64_t usual = (starts[(uint64_t)1 << bits] >> bits) + 1;
        return size * KEY_COST + skx_excess(size, 2 * usual) * TIE_COST;
    }
    uint64_t noted = cell << costs->bits >> bits;
    uint64_t suffixes = costs->cells[noted].suffixes;
    uint64_t sixteenths = suffixes ? 16 * costs->cells[noted].cost / suffixes : 16 * KEY_COST;
    return skx_divide_up(size * sixteenths, 16);
}

skx_range skx_share_of_cells(const skx_fleet *fleet, const uint64_t *starts, unsigned bits,
                             const skx_costs *costs)
{
    uint64_t count = (uint64_t)1 << bits;
    skx_range cells = {fleet->member == 0 ? 0 : count, count};
    if (fleet->members == 1)
        return cells;
    uint64_t total = 0;
    for (uint64_t cell = 0; cell < count; cell++)
        total += cost_of(starts, bits, costs, cell);
    skx_range share = skx_fleet_share(fleet, total);
    /* A cell goes to the member in whose share its middle lies. */
    for (uint64_t cell = 0, before = 0; cell < count; cell++) {
        uint64_t cost = cost_of(starts, bits, costs, cell);
        if (cost > 0 && before + cost / 2 >= share.from)
            cells.from = skx_min(cells.from, cell);
        if (cost > 0 && before + cost / 2 >= share.to)
            cells.to = skx_min(cells.to, cell);
        before += cost;
    }
    return cells;
}
