#include "index/verify/segment.h"

#include "index/verify/spans.h"

enum { TASK_UNITS = 1 << 14 };

skx_status skx_segment_init(skx_segment *segment, skx_verifier *verifier, skx_error *error)
{
    unsigned bits = verifier->header.symbol_bits;
    uint64_t unit_bytes = (bits + 1) * sizeof *segment->units;
    uint64_t units = verifier->header.length / SKX_UNIT + 1, count = 1;
    if (units * unit_bytes > verifier->room / 16 * 15)
        count = skx_divide_up(units, skx_max(verifier->room / 2 / unit_bytes, 1));
    uint64_t span = skx_divide_up(units, count) * SKX_UNIT;
    *segment = (skx_segment){.count = skx_divide_up(units * SKX_UNIT, span),
                             .span = span,
                             .bytes = (span / SKX_UNIT + 1) * unit_bytes,
                             .symbol_bits = bits};
    segment->units = skx_allocate(&verifier->ledger, segment->bytes, "the text", error);
    return segment->units ? SKX_OK : SKX_ERROR_MEMORY;
}

void skx_segment_free(skx_segment *segment)
{
    skx_release(segment->units);
}

/* A bit for each position below `end`, of the unit that begins at `first`. */
static uint64_t bits_below(uint64_t first, uint64_t end)
{
    return skx_low_mask((unsigned)skx_min(skx_excess(end, first), SKX_UNIT));
}

/* The items are units. */
static skx_status load_units(skx_task *task, void *context)
{
    const skx_segment *segment = context;
    uint64_t bits = segment->symbol_bits, first = segment->first + task->first * SKX_UNIT;
    skx_spans run = skx_spans_of_runs_from(task, first);
    skx_scan text = skx_scan_on(task, SKX_SECTION_TEXT, 8, first / SKX_UNIT * bits,
                                (task->end - task->first) * bits);
    for (uint64_t number = task->first; number < task->end; number++, first += SKX_UNIT) {
        uint64_t *unit = segment->units + number * (bits + 1), joints = 0;
        const uint8_t *words = skx_scan_take(&text, 8 * bits);
        for (uint64_t i = 0; i < bits; i++)
            unit[i] = skx_load64(words + 8 * i);
        for (; run.start < first + SKX_UNIT; skx_spans_next(&run)) {
            joints |= bits_below(first, run.end - 1) & ~bits_below(first, run.start);
            if (run.end > first + SKX_UNIT)
                break;
        }
        unit[bits] = joints;
    }
    return SKX_OK;
}

skx_status skx_segment_load(skx_segment *segment, const skx_verifier *verifier, uint64_t number,
                            skx_error *error)
{
    if (segment->end == (number + 1) * segment->span)
        return SKX_OK;
    segment->first = number * segment->span;
    segment->end = segment->first + segment->span;
    return skx_sweep(verifier, segment->span / SKX_UNIT + 1, TASK_UNITS, load_units, segment,
                     error);
}
