/* Checks the prefix table. It is known to rise, so it is right if every rank lies in the range of
 * its suffix's key. Of neighbours whose LCP covers the key, the first and the last suffice. */
#include "index/verify/checks.h"
#include "index/verify/ranks.h"

enum { AHEAD = 32 };

typedef struct {
    uint64_t positions[SKX_TASK_ITEMS], keys[SKX_TASK_ITEMS];
    uint16_t chosen[SKX_TASK_ITEMS];
} workspace;

_Static_assert(sizeof(workspace) <= SKX_SCRATCH_BYTES, "the workspace is the task's scratch");

/* Moves the positions that need a look to the front, and returns how many they are. */
static uint64_t choose_ranks(skx_task *task, skx_segment text, workspace *work)
{
    uint64_t count = task->end - task->first, chosen = 0;
    uint64_t depth = skx_divide_up(task->header->prefix_bits, text.symbol_bits);
    skx_task_read_positions(task, task->first, count, work->positions);
    skx_scan section = skx_scan_on(task, SKX_SECTION_LCP_BYTES, 1, task->first, count + 1);
    const uint8_t *lcps = skx_scan_take(&section, count + 1);
    for (uint64_t i = 0; i < count; i++) {
        uint64_t position = work->positions[i];
        work->positions[chosen] = position;
        work->chosen[chosen] = (uint16_t)i;
        chosen +=
            (uint64_t)(skx_min(lcps[i], lcps[i + 1]) < depth) & skx_segment_holds(&text, position);
    }
    return chosen;
}

static uint64_t key_at(const skx_segment *text, uint64_t position, unsigned prefix_bits)
{
    uint64_t codes = skx_segment_codes(text, position), joints = skx_segment_joints(text, position);
    uint64_t left = SKX_UNIT - position % SKX_UNIT, left_bits = left * text->symbol_bits;
    if (left_bits < prefix_bits) {
        codes = (codes & ~(UINT64_MAX >> left_bits)) |
                skx_segment_codes(text, position + left) >> left_bits;
        joints |= skx_segment_joints(text, position + left) << left;
    }
    uint64_t length = 1 + (uint64_t)__builtin_ctzll(~joints | (uint64_t)1 << prefix_bits);
    uint64_t kept = skx_min(length * text->symbol_bits, prefix_bits);
    return codes >> (64 - kept) << (prefix_bits - kept);
}

static skx_status check_ranks(skx_task *task, void *context)
{
    const skx_segment text = *(const skx_segment *)context;
    workspace *work = task->scratch;
    uint64_t chosen = choose_ranks(task, text, work);
    if (chosen == 0)
        return SKX_OK;
    for (uint64_t k = 0; k < chosen; k++) {
        skx_segment_prefetch(&text, work->positions[skx_min(k + AHEAD, chosen - 1)]);
        work->keys[k] = key_at(&text, work->positions[k], task->header->prefix_bits);
    }
    uint64_t key = work->keys[0];
    skx_scan entries = skx_scan_on(task, SKX_SECTION_PREFIX_TABLE, task->header->entry_width, key,
                                   work->keys[chosen - 1] - key + 2);
    uint64_t low = skx_scan_next(&entries), high = skx_scan_next(&entries);
    for (uint64_t k = 0; k < chosen; k++) {
        for (; key < work->keys[k]; key++) {
            low = high;
            high = skx_scan_next(&entries);
        }
        uint64_t rank = task->first + work->chosen[k];
        if (rank < low || rank >= high)
            return skx_damaged(task, SKX_SECTION_PREFIX_TABLE,
                               "the range of key %" PRIu64 " lacks rank %" PRIu64, key, rank);
    }
    return SKX_OK;
}

skx_status skx_check_prefixes(skx_verifier *verifier, skx_segment *segment, skx_error *error)
{
    skx_status status = SKX_OK;
    for (uint64_t number = 0; number < segment->count && status == SKX_OK; number++) {
        status = skx_segment_load(segment, verifier, number, error);
        if (status == SKX_OK)
            status = skx_sweep(verifier, verifier->header.suffixes, SKX_TASK_ITEMS, check_ranks,
                               segment, error);
    }
    return status;
}
