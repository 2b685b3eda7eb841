/* Checks the inverse sample against the suffix array, in slices that fit the room. */
#include "index/verify/checks.h"
#include "index/verify/ranks.h"

enum { UNSAMPLED = UINT8_MAX };

static const uint16_t residues[SKX_INVERSE_RESIDUES] = {
    0,   1,   2,   3,   4,   5,   6,   13,  26,  39,  52,  65,  78,
    91,  118, 145, 172, 199, 226, 253, 280, 307, 334, 361, 388, 415,
    429, 443, 457, 471, 485, 499, 513, 514, 515, 516, 517, 518, 519};

typedef struct {
    uint8_t slots[SKX_INVERSE_PERIOD]; /* a residue's number, or UNSAMPLED */
    uint64_t first, periods;           /* the slice's first position, and its extent */
    uint8_t *bytes;
} slice;

typedef struct {
    uint64_t positions[SKX_TASK_ITEMS];
    uint16_t chosen[SKX_TASK_ITEMS];
} workspace;

static uint64_t entry_of(const slice *sample, uint64_t offset)
{
    return offset / SKX_INVERSE_PERIOD * SKX_INVERSE_RESIDUES +
           sample->slots[offset % SKX_INVERSE_PERIOD];
}

/* Strikes out each entry that it finds right, by setting it to all ones. */
static skx_status strike_ranks(skx_task *task, void *context)
{
    const slice *sample = context;
    workspace *work = task->scratch;
    unsigned width = task->header->entry_width;
    uint64_t count = task->end - task->first, chosen = 0;
    uint64_t first = sample->first, extent = sample->periods * SKX_INVERSE_PERIOD;
    skx_task_read_positions(task, task->first, count, work->positions);
    for (uint64_t i = 0; i < count; i++) {
        uint64_t offset = work->positions[i] - first;
        work->chosen[chosen] = (uint16_t)i;
        chosen +=
            (uint64_t)(offset < extent) & (sample->slots[offset % SKX_INVERSE_PERIOD] != UNSAMPLED);
    }
    for (uint64_t k = 0; k < chosen; k++)
        __builtin_prefetch(sample->bytes +
                           width * entry_of(sample, work->positions[work->chosen[k]] - first));
    for (uint64_t k = 0; k < chosen; k++) {
        uint64_t position = work->positions[work->chosen[k]], rank = task->first + work->chosen[k];
        uint8_t *entry = sample->bytes + width * entry_of(sample, position - first);
        if (memcmp(entry, &rank, width) != 0)
            return skx_damaged(task, SKX_SECTION_INVERSE_SAMPLE,
                               "position %" PRIu64 " should have rank %" PRIu64, position, rank);
        memset(entry, 0xff, width);
    }
    return SKX_OK;
}

static skx_status check_all_struck(skx_task *task, void *context)
{
    const slice *sample = context;
    skx_array entries = skx_array_of(sample->bytes, task->header->entry_width);
    for (uint64_t entry = task->first; entry < task->end; entry++)
        if (skx_array_get(&entries, entry) != entries.mask)
            return skx_damaged(task, SKX_SECTION_INVERSE_SAMPLE,
                               "position %" PRIu64 " has a rank, but no suffix begins there",
                               sample->first + entry / SKX_INVERSE_RESIDUES * SKX_INVERSE_PERIOD +
                                   residues[entry % SKX_INVERSE_RESIDUES]);
    return SKX_OK;
}

skx_status skx_check_inverse(skx_verifier *verifier, skx_error *error)
{
    const skx_header *header = &verifier->header;
    uint64_t offset = skx_header_section(header, SKX_SECTION_INVERSE_SAMPLE)->offset;
    uint64_t period_bytes = (uint64_t)SKX_INVERSE_RESIDUES * header->entry_width;
    uint64_t periods = skx_divide_up(header->length, SKX_INVERSE_PERIOD);
    uint64_t capacity = skx_clamp(verifier->room / period_bytes, 1, periods);
    slice sample = {.bytes = skx_allocate(&verifier->ledger, capacity * period_bytes,
                                          "the inverse sample", error)};
    memset(sample.slots, UNSAMPLED, sizeof sample.slots);
    for (unsigned i = 0; i < SKX_INVERSE_RESIDUES; i++)
        sample.slots[residues[i]] = (uint8_t)i;

    skx_status status = sample.bytes ? SKX_OK : SKX_ERROR_MEMORY;
    for (uint64_t done = 0; done < periods && status == SKX_OK; done += capacity) {
        sample.first = done * SKX_INVERSE_PERIOD;
        sample.periods = skx_min(capacity, periods - done);
        status = skx_sweep_read(verifier, offset + done * period_bytes,
                                sample.periods * period_bytes, sample.bytes, error);
        if (status == SKX_OK)
            status =
                skx_sweep(verifier, header->suffixes, SKX_TASK_ITEMS, strike_ranks, &sample, error);
        if (status == SKX_OK)
            status = skx_sweep(verifier, sample.periods * SKX_INVERSE_RESIDUES, SKX_TASK_ITEMS,
                               check_all_struck, &sample, error);
    }
    skx_release(sample.bytes);
    return status;
}
