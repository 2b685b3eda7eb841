#include "index/verify/segment.h"

#include "index/verify/spans.h"

/* So many positions fill whole words of both arrays. */
enum { UNIT = 64, MARGINS = 3 * UNIT, TASK_POSITIONS = 1 << 20 };

skx_status skx_segment_init(skx_segment *segment, skx_verifier *verifier, skx_error *error)
{
    unsigned bits = verifier->header.symbol_bits;
    uint64_t unit_bytes = (bits + 1) * UNIT / 8;
    uint64_t units = verifier->header.length / UNIT + 1, count = 1;
    if (units * unit_bytes > verifier->room / 16 * 15)
        count = skx_divide_up(units, skx_max(verifier->room / 2 / unit_bytes, 1));
    uint64_t span = skx_divide_up(units, count) * UNIT;
    *segment = (skx_segment){.count = skx_divide_up(units * UNIT, span),
                             .span = span,
                             .bytes = (span + MARGINS) / UNIT * unit_bytes,
                             .symbol_bits = bits};
    segment->text = skx_allocate(&verifier->ledger, segment->bytes, "the text", error);
    if (!segment->text)
        return SKX_ERROR_MEMORY;
    segment->joints = (uint8_t *)segment->text + (span + MARGINS) * bits / 8;
    return SKX_OK;
}

void skx_segment_free(skx_segment *segment)
{
    skx_release(segment->text);
}

static void set_bits(uint8_t *bytes, uint64_t first, uint64_t end)
{
    if (first >= end)
        return;
    uint64_t low = first / 8, high = (end - 1) / 8;
    uint8_t from_first = (uint8_t)(0xff << first % 8), to_end = 0xff >> (7 - (end - 1) % 8);
    if (low == high) {
        bytes[low] |= from_first & to_end;
        return;
    }
    bytes[low] |= from_first;
    memset(bytes + low + 1, 0xff, high - low - 1);
    bytes[high] |= to_end;
}

/* The items are positions, counted from the segment's base. */
static skx_status load_piece(skx_task *task, void *context)
{
    const skx_segment *segment = context;
    uint64_t base = segment->base, first = base + task->first, end = base + task->end;
    memset(segment->joints + task->first / 8, 0, (end - first) / 8);
    for (skx_spans run = skx_spans_of_runs_from(task, first); run.start < end; skx_spans_next(&run))
        set_bits(segment->joints, skx_max(run.start + 1, first) - base,
                 skx_clamp(run.end, first, end) - base);

    const skx_section *text = skx_header_section(task->header, SKX_SECTION_TEXT);
    uint64_t bits = segment->symbol_bits, offset = first * bits / 8;
    return skx_task_read(task, text->offset + offset,
                         skx_excess(skx_min(end * bits / 8, text->length), offset),
                         segment->text + task->first * bits / 64);
}

skx_status skx_segment_load(skx_segment *segment, const skx_verifier *verifier, uint64_t number,
                            skx_error *error)
{
    if (segment->end == (number + 1) * segment->span)
        return SKX_OK;
    segment->first = number * segment->span;
    segment->end = segment->first + segment->span;
    segment->base = skx_excess(segment->first, UNIT);
    return skx_sweep(verifier, segment->span + MARGINS, TASK_POSITIONS, load_piece, segment, error);
}
