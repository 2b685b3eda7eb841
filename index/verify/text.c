/* Checks the packed text, and counts its symbols. */
#include "index/verify/checks.h"
#include "index/verify/spans.h"

enum { PROTEIN_CODES = 26, PROTEIN_X = 'X' - 'A', TASK_POSITIONS = 1 << 20 };
enum { PIECE = 1 << 14, LANES = 4 };

_Static_assert((int)PIECE <= (int)SKX_SCAN_BYTES, "a piece of bytes is taken at once");

/* The codes of some consecutive positions. */
typedef struct {
    const uint8_t *words;
    uint64_t first, end;
    unsigned bits;
} piece;

static unsigned code_at(const piece *text, uint64_t position)
{
    return (unsigned)(skx_checked_bits(text->words, (position - text->first) * text->bits) >>
                      (64 - text->bits));
}

/* In lanes, so that equal codes in a row do not wait for one counter. */
static void count_codes(piece text, uint64_t first, uint64_t end,
                        uint32_t counts[LANES][SKX_MAX_CODES])
{
    for (; first + 2 * LANES <= end; first += 2 * LANES) {
        uint64_t codes = skx_checked_bits(text.words, (first - text.first) * text.bits);
        for (unsigned i = 0; i < 2 * LANES; i++, codes <<= text.bits)
            counts[i % LANES][codes >> (64 - text.bits)]++;
    }
    for (; first < end; first++)
        counts[0][code_at(&text, first)]++;
}

static skx_status check_zeros(skx_task *task, const piece *text, uint64_t first, uint64_t end)
{
    for (uint64_t position = skx_max(first, text->first); position < skx_min(end, text->end);
         position++)
        if (code_at(text, position) != 0)
            return skx_damaged_part(task, "text or other letters",
                                    "position %" PRIu64 " should have code 0", position);
    return SKX_OK;
}

static skx_status check_codes(skx_task *task, const piece *text, skx_spans *other)
{
    for (; other->start < text->end; skx_spans_next(other)) {
        if (check_zeros(task, text, other->start, other->end) != SKX_OK)
            return SKX_ERROR_DAMAGED;
        if (other->end > text->end)
            break;
    }
    if (task->header->alphabet != SKX_ALPHABET_PROTEIN)
        return SKX_OK;
    for (uint64_t position = text->first; position < text->end; position++) {
        unsigned code = code_at(text, position);
        if (code >= PROTEIN_CODES || code == PROTEIN_X)
            return skx_damaged(task, SKX_SECTION_TEXT,
                               "position %" PRIu64 " has the code of no symbol", position);
    }
    return SKX_OK;
}

/* The other letters have no directory, so this searches them. */
static skx_spans other_letters_from(skx_task *task, uint64_t position)
{
    uint64_t low = 0, high = task->header->other_spans;
    while (low < high) {
        uint64_t middle = low + (high - low) / 2;
        skx_scan end = skx_scan_on(task, SKX_SECTION_OTHER_LETTERS, task->header->entry_width,
                                   3 * middle + 1, 1);
        if (skx_scan_next(&end) <= position)
            low = middle + 1;
        else
            high = middle;
        task->scans--;
    }
    return skx_spans_of(task, SKX_SECTION_OTHER_LETTERS, low);
}

static skx_status check_positions(skx_task *task, void *context)
{
    unsigned bits = task->header->symbol_bits;
    skx_spans other = other_letters_from(task, task->first);
    skx_spans run = skx_spans_of_runs_from(task, task->first);
    skx_scan words = skx_scan_on(task, SKX_SECTION_TEXT, 8, task->first * bits / 64, UINT64_MAX);
    uint32_t counts[LANES][SKX_MAX_CODES] = {{0}};
    for (uint64_t first = task->first; first < task->end; first += PIECE) {
        piece text = {skx_scan_take(&words, PIECE * bits / 8), first,
                      skx_min(first + PIECE, task->end), bits};
        if (check_codes(task, &text, &other) != SKX_OK)
            return SKX_ERROR_DAMAGED;
        for (; run.start < text.end; skx_spans_next(&run)) {
            count_codes(text, skx_max(run.start, first), skx_min(run.end, text.end), counts);
            if (run.end > text.end)
                break;
        }
    }
    uint64_t *totals = context;
    for (unsigned code = 0; code < 1U << bits; code++)
        for (unsigned lane = 0; lane < LANES; lane++)
            __atomic_fetch_add(&totals[code], counts[lane][code], __ATOMIC_RELAXED);
    return SKX_OK;
}

static skx_status check_tail(skx_task *task, void *context)
{
    (void)context;
    uint64_t used = task->header->length * task->header->symbol_bits;
    skx_scan words = skx_scan_on(task, SKX_SECTION_TEXT, 8, used / 64, UINT64_MAX);
    uint64_t seen = skx_scan_next(&words) << used % 64;
    for (unsigned i = 0; i < SKX_TEXT_PADDING / 8; i++)
        seen |= skx_scan_next(&words);
    return seen ? skx_damaged(task, SKX_SECTION_TEXT, "the bits after its end are not zero")
                : SKX_OK;
}

skx_status skx_check_text(skx_verifier *verifier, uint64_t counts[SKX_MAX_CODES], skx_error *error)
{
    skx_status status = skx_sweep(verifier, verifier->header.length, TASK_POSITIONS,
                                  check_positions, counts, error);
    return status == SKX_OK ? skx_sweep_once(verifier, check_tail, NULL, error) : status;
}
