#include "index/verify/ranks.h"

enum { PIECE = 4096, STRETCH = 64 };

_Static_assert(SKX_TASK_ITEMS + SKX_EXCEPTION_BLOCK <= SKX_SCAN_BYTES &&
                   5 * PIECE <= SKX_SCAN_BYTES,
               "each is taken at once");

SKX_INLINE void widen(const uint8_t *bytes, unsigned width, uint64_t count, uint64_t *values)
{
    for (uint64_t i = 0; i < count; i++) {
        uint32_t low;
        memcpy(&low, bytes + i * width, sizeof low);
        values[i] = width == 4 ? low : low | (uint64_t)bytes[i * width + 4] << 32;
    }
}

void skx_task_read_positions(skx_task *task, uint64_t first, uint64_t count, uint64_t *positions)
{
    unsigned width = task->header->entry_width;
    skx_scan entries = skx_scan_on(task, SKX_SECTION_SUFFIX_ARRAY, width, first, count);
    for (uint64_t done = 0; done < count; done += PIECE) {
        uint64_t piece = skx_min(count - done, PIECE);
        const uint8_t *bytes = skx_scan_take(&entries, piece * width);
        if (width == 4)
            widen(bytes, 4, piece, positions + done);
        else
            widen(bytes, 5, piece, positions + done);
    }
    task->scans--;
}

/* Most stretches have no escape. In the others, a branch on each byte would often be mispredicted.
 */
static void put_exceptions(const uint8_t *bytes, uint64_t count, skx_scan *exceptions,
                           uint64_t *lcps)
{
    uint64_t width = exceptions->width, mask = exceptions->mask;
    for (uint64_t first = 0; first < count; first += STRETCH) {
        uint64_t end = skx_min(first + STRETCH, count);
        uint64_t escapes = skx_count_escapes(bytes + first, end - first);
        const uint8_t *next = skx_scan_take(exceptions, escapes * width);
        for (uint64_t i = first; i < end && escapes > 0; i++) {
            uint64_t escaped = -(uint64_t)(bytes[i] == SKX_LCP_ESCAPE);
            lcps[i] = (skx_load64(next) & mask & escaped) | (bytes[i] & ~escaped);
            next += width & escaped;
        }
    }
}

void skx_task_read_lcps(skx_task *task, uint64_t first, uint64_t count, uint64_t *lcps)
{
    const skx_header *header = task->header;
    unsigned open = task->scans;
    uint64_t lead = first % SKX_EXCEPTION_BLOCK;
    skx_scan section = skx_scan_on(task, SKX_SECTION_LCP_BYTES, 1, first - lead, lead + count);
    const uint8_t *bytes = skx_scan_take(&section, lead + count) + lead;
    for (uint64_t i = 0; i < count; i++)
        lcps[i] = bytes[i];
    uint64_t escapes = skx_count_escapes(bytes, count);
    if (escapes > 0) {
        skx_scan directory = skx_scan_on(task, SKX_SECTION_EXCEPTION_DIRECTORY, header->entry_width,
                                         first / SKX_EXCEPTION_BLOCK, 1);
        uint64_t before = skx_scan_next(&directory) + skx_count_escapes(bytes - lead, lead);
        skx_scan exceptions =
            skx_scan_on(task, SKX_SECTION_EXCEPTIONS, header->lcp_width, before, escapes);
        put_exceptions(bytes, count, &exceptions, lcps);
    }
    task->scans = open;
}
