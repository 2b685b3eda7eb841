/* Checks that the tables of LCP values agree with each other. Whether they are true comes later. */
#include "index/verify/checks.h"
#include "index/verify/ranks.h"

typedef struct {
    uint64_t starts[SKX_MAX_MINIMA_LEVELS + 1];
    unsigned level;
    _Atomic uint64_t largest;
} minima_tree;

static skx_status check_directory(skx_task *task, void *context)
{
    (void)context;
    uint64_t count = task->end - task->first;
    skx_scan bytes = skx_scan_on(task, SKX_SECTION_LCP_BYTES, 1, task->first, count);
    skx_scan entries =
        skx_scan_on(task, SKX_SECTION_EXCEPTION_DIRECTORY, task->header->entry_width,
                    task->first / SKX_EXCEPTION_BLOCK, count / SKX_EXCEPTION_BLOCK + 2);
    uint64_t escapes = skx_scan_next(&entries);
    for (uint64_t rank = task->first; rank < task->end; rank += SKX_EXCEPTION_BLOCK) {
        escapes +=
            skx_count_escapes(skx_scan_take(&bytes, SKX_EXCEPTION_BLOCK), SKX_EXCEPTION_BLOCK);
        if (skx_scan_next(&entries) != escapes)
            return skx_damaged_part(task, "exception directory or LCP bytes",
                                    "they count the exceptions from rank %" PRIu64 " differently",
                                    rank);
    }
    return SKX_OK;
}

static skx_status check_exceptions(skx_task *task, void *context)
{
    (void)context;
    skx_scan values = skx_scan_on(task, SKX_SECTION_EXCEPTIONS, task->header->lcp_width,
                                  task->first, task->end - task->first);
    for (uint64_t number = task->first; number < task->end; number++)
        if (skx_scan_next(&values) < SKX_LCP_ESCAPE)
            return skx_damaged(task, SKX_SECTION_EXCEPTIONS, "number %" PRIu64 " is too small",
                               number);
    return SKX_OK;
}

static void read_level_below(skx_task *task, const minima_tree *tree, uint64_t *values)
{
    uint64_t count = task->end - task->first;
    if (tree->level == 0) {
        skx_task_read_lcps(task, task->first, count, values);
        return;
    }
    skx_scan below = skx_scan_on(task, SKX_SECTION_MINIMA, task->header->lcp_width,
                                 tree->starts[tree->level - 1] + task->first, count);
    for (uint64_t i = 0; i < count; i++)
        values[i] = skx_scan_next(&below);
}

/* The items are the values of the level below. */
static skx_status check_minima(skx_task *task, void *context)
{
    minima_tree *tree = context;
    uint64_t *values = task->scratch, count = task->end - task->first, largest = 0;
    read_level_below(task, tree, values);
    skx_scan minima = skx_scan_on(task, SKX_SECTION_MINIMA, task->header->lcp_width,
                                  tree->starts[tree->level] + task->first / SKX_MINIMA_FANOUT,
                                  SKX_TASK_ITEMS / SKX_MINIMA_FANOUT);
    for (uint64_t first = 0; first < count; first += SKX_MINIMA_FANOUT) {
        uint64_t least = UINT64_MAX;
        for (uint64_t i = first; i < skx_min(first + SKX_MINIMA_FANOUT, count); i++) {
            least = skx_min(least, values[i]);
            largest = skx_max(largest, values[i]);
        }
        if (skx_scan_next(&minima) != least)
            return skx_damaged_part(
                task, tree->level == 0 ? "LCP bytes, exceptions or minima" : "minima",
                "value %" PRIu64 " of level %u is not the least of those below it",
                (task->first + first) / SKX_MINIMA_FANOUT, tree->level + 1);
    }
    uint64_t known = tree->largest;
    while (known < largest && !atomic_compare_exchange_weak(&tree->largest, &known, largest))
        continue;
    return SKX_OK;
}

static skx_status check_largest(skx_task *task, void *context)
{
    uint64_t largest = ((minima_tree *)context)->largest;
    if (largest != task->header->max_lcp)
        return skx_damaged_part(task, "header, LCP bytes or exceptions",
                                "the largest LCP value is %" PRIu64 ", not %" PRIu64, largest,
                                task->header->max_lcp);
    return SKX_OK;
}

skx_status skx_check_lcp_tables(skx_verifier *verifier, skx_error *error)
{
    const skx_header *header = &verifier->header;
    skx_status status =
        skx_sweep(verifier, header->suffixes, 16 * SKX_TASK_ITEMS, check_directory, NULL, error);
    if (status == SKX_OK)
        status =
            skx_sweep(verifier, header->exceptions, SKX_TASK_ITEMS, check_exceptions, NULL, error);
    minima_tree tree = {.level = 0};
    unsigned levels = skx_minima_levels(header->suffixes, tree.starts);
    for (uint64_t below = header->suffixes; tree.level < levels && status == SKX_OK; tree.level++) {
        status = skx_sweep(verifier, below, SKX_TASK_ITEMS, check_minima, &tree, error);
        below = skx_divide_up(below, SKX_MINIMA_FANOUT);
    }
    return status == SKX_OK ? skx_sweep_once(verifier, check_largest, &tree, error) : status;
}
