#include "index/matching/distance.h"

#include "index/query/extend.h"
#include "index/query/letters.h"
#include "index/query/records.h"

#include <stdlib.h>

enum { DIAGONALS = 4 * SKX_MAX_DIFFERENCES + 3 };

/* The text that an alignment may use. Breaks can only add differences, so ignoring them gives a
 * quick lower bound. */
typedef struct {
    uint64_t start, length;
    bool heeds_breaks;
} text_window;

static text_window loose_window(const skx_probe *probe, uint64_t start, uint64_t length)
{
    return (text_window){start, skx_min(length, probe->index->text.length - start), false};
}

static text_window exact_window(const skx_probe *probe, uint64_t start, uint64_t length)
{
    const skx_index *index = probe->index;
    if (!probe->has_breaks && skx_text_suffix_length(&index->text, start) >= length)
        return (text_window){start, length, false};
    uint64_t end = skx_record_start(index, skx_record_from(index, 0, start) + 1);
    return (text_window){start, skx_min(length, skx_excess(end, start)), true};
}

uint64_t skx_probe_unbroken(const skx_probe *probe, uint64_t at, uint64_t limit)
{
    skx_alphabet alphabet = (skx_alphabet)probe->index->header.alphabet;
    for (uint64_t i = at; probe->has_breaks && i < at + limit; i++) {
        char letter = probe->letters.bytes[probe->reverse ? probe->letters.length - 1 - i : i];
        if (skx_letter_code(alphabet, letter) == SKX_NO_SYMBOL)
            return i - at;
    }
    return limit;
}

/* How many symbols agree from `row` of the probe and `column` of the window. */
SKX_INLINE uint64_t slide(const skx_probe *probe, text_window window, uint64_t row, uint64_t column)
{
    const skx_text *text = &probe->index->text;
    uint64_t position = window.start + column;
    uint64_t length =
        skx_extend_right(text, probe->words, row, text->words, position,
                         skx_min(probe->letters.length - row, window.length - column));
    if (!window.heeds_breaks)
        return length;
    return skx_probe_unbroken(probe, row, skx_min(length, skx_text_suffix_length(text, position)));
}

SKX_INLINE unsigned count_mismatches(const skx_probe *probe, text_window window)
{
    if (window.length < probe->letters.length)
        return probe->most + 1;
    unsigned count = 0;
    for (uint64_t row = 0; count <= probe->most; row++, count++) {
        row += slide(probe, window, row, row);
        if (row == window.length)
            break;
    }
    return count;
}

skx_alignment skx_align_mismatches(const skx_probe *probe, uint64_t start)
{
    uint64_t length = probe->letters.length;
    unsigned count = count_mismatches(probe, loose_window(probe, start, length));
    if (count <= probe->most) {
        text_window window = exact_window(probe, start, length);
        if (window.heeds_breaks)
            count = count_mismatches(probe, window);
    }
    return (skx_alignment){count, length};
}

/* Landau and Vishkin's method. rows[d] is the last row that the edits so far reach on the diagonal
 * where column - row is d. An alignment may begin in any column up to `spread`. */
static skx_alignment align(const skx_probe *probe, text_window window, int64_t spread)
{
    const int64_t length = (int64_t)probe->letters.length, columns = (int64_t)window.length;
    int64_t storage[DIAGONALS], *rows = storage + probe->most + 1;
    memset(storage, -1, (size_t)(spread + 2 * probe->most + 3) * sizeof *rows); /* before row 0 */
    for (int64_t edits = 0; edits <= probe->most; edits++) {
        int64_t best = INT64_MAX, before = -1;
        for (int64_t d = -edits; d <= spread + edits && d <= columns; d++) {
            int64_t row = (rows[d] > rows[d + 1] ? rows[d] : rows[d + 1]) + 1;
            uint64_t from = skx_min((uint64_t)(row > before ? row : before),
                                    skx_min((uint64_t)length, (uint64_t)(columns - d)));
            before = rows[d];
            rows[d] = (int64_t)(from + slide(probe, window, from, from + (uint64_t)d));
            if (rows[d] == length && llabs(d) < llabs(best))
                best = d;
        }
        if (best != INT64_MAX)
            return (skx_alignment){(unsigned)edits, (uint64_t)(length + best)};
    }
    return (skx_alignment){probe->most + 1, 0};
}

skx_alignment skx_align_edits(const skx_probe *probe, uint64_t start)
{
    return align(probe, exact_window(probe, start, probe->letters.length + probe->most), 0);
}

bool skx_may_align(const skx_probe *probe, uint64_t first, uint64_t last)
{
    uint64_t spread = last - first;
    text_window window = loose_window(probe, first, spread + probe->letters.length + probe->most);
    return align(probe, window, (int64_t)spread).differences <= probe->most;
}
