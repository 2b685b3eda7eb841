/* Checks the spans of other letters and of lower case, and the runs that follow from them. */
#include "index/verify/checks.h"
#include "index/verify/spans.h"

/* ---- Spans ---- */

static bool is_other_letter(const skx_header *header, uint64_t letter)
{
    const char *letters = header->alphabet == SKX_ALPHABET_DNA ? "BDHKMNRSVWYX-.*" : "X-.*";
    return letter > 0 && letter <= 'Z' && strchr(letters, (int)letter);
}

static skx_status check_spans(skx_task *task, skx_section_type type, uint64_t count)
{
    const skx_header *header = task->header;
    if (header->alphabet == SKX_ALPHABET_TEXT && count > 0)
        return skx_damaged(task, type, "plain text has none");
    skx_spans span = skx_spans_of(task, type, 0);
    uint64_t end_before = 0, letter_before = UINT64_MAX;
    for (uint64_t row = 0; row < count; row++, skx_spans_next(&span)) {
        if (span.start < end_before || span.start >= span.end || span.end > header->length)
            return skx_damaged(task, type, "span %" PRIu64 " is empty or out of place", row);
        if (span.start == end_before && span.letter == letter_before)
            return skx_damaged(task, type, "span %" PRIu64 " continues the one before", row);
        if (span.has_letters && !is_other_letter(header, span.letter))
            return skx_damaged(task, type, "span %" PRIu64 " has an impossible letter", row);
        end_before = span.end;
        letter_before = span.letter;
    }
    return SKX_OK;
}

static skx_status check_both_kinds_of_span(skx_task *task, void *context)
{
    (void)context;
    const skx_header *header = task->header;
    skx_status status = check_spans(task, SKX_SECTION_OTHER_LETTERS, header->other_spans);
    if (status == SKX_OK)
        status = check_spans(task, SKX_SECTION_LOWER_CASE, header->lower_spans);
    if (status != SKX_OK)
        return status;
    skx_spans lower = skx_spans_of(task, SKX_SECTION_LOWER_CASE, 0);
    skx_spans other = skx_spans_of(task, SKX_SECTION_OTHER_LETTERS, 0);
    for (; other.start != UINT64_MAX; skx_spans_next(&other)) {
        skx_spans_skip_to(&lower, other.start);
        if (other.letter < 'A' && lower.start < other.end)
            return skx_damaged(task, SKX_SECTION_LOWER_CASE,
                               "position %" PRIu64 " holds a sign, which has no case",
                               skx_max(lower.start, other.start));
    }
    return SKX_OK;
}

/* ---- Runs ---- */

/* Makes the runs anew, by cutting the records at the spans that match nothing. */
static skx_status check_run_bounds(skx_task *task, void *context)
{
    (void)context;
    const skx_header *header = task->header;
    uint64_t unmasked = header->flags & SKX_FLAG_SKIP_MASKED ? 0 : header->lower_spans;
    skx_spans other = skx_spans_of(task, SKX_SECTION_OTHER_LETTERS, 0);
    skx_spans masked = skx_spans_of(task, SKX_SECTION_LOWER_CASE, unmasked);
    skx_spans run = skx_spans_of(task, SKX_SECTION_RUNS, 0);
    skx_scan records = skx_scan_on_all(task, SKX_SECTION_RECORD_STARTS, header->entry_width);
    uint64_t position = 0, suffixes = 0;
    for (uint64_t row = 0; row <= header->records; row++)
        for (uint64_t record_end = skx_scan_next(&records); position < record_end;) {
            skx_spans_skip_to(&other, position);
            skx_spans_skip_to(&masked, position);
            const skx_spans *gap = other.start < masked.start ? &other : &masked;
            if (gap->start <= position) {
                position = gap->end;
                continue;
            }
            uint64_t end = skx_min(gap->start, record_end);
            if (run.start != position || run.end != end)
                return skx_damaged_part(task, "runs, record starts, other letters or lower case",
                                        "the run at position %" PRIu64 " is not listed as it is",
                                        position);
            skx_spans_next(&run);
            suffixes += end - position;
            position = end;
        }
    if (run.start != UINT64_MAX)
        return skx_damaged(task, SKX_SECTION_RUNS, "there are too many");
    if (suffixes != header->suffixes)
        return skx_damaged_part(task, "header", "the runs hold %" PRIu64 " suffixes, not %" PRIu64,
                                suffixes, header->suffixes);
    return SKX_OK;
}

static skx_status check_run_directory(skx_task *task, void *context)
{
    (void)context;
    const skx_header *header = task->header;
    skx_spans run = skx_spans_of(task, SKX_SECTION_RUNS, 0);
    skx_scan entries = skx_scan_on_all(task, SKX_SECTION_RUN_DIRECTORY, header->entry_width);
    uint64_t ended = 0;
    for (uint64_t k = 0; k < (header->length >> header->run_shift) + 2; k++) {
        for (; run.end <= k << header->run_shift; skx_spans_next(&run))
            ended++;
        if (skx_scan_next(&entries) != ended)
            return skx_damaged(task, SKX_SECTION_RUN_DIRECTORY,
                               "entry %" PRIu64 " should be %" PRIu64, k, ended);
    }
    return SKX_OK;
}

skx_status skx_check_runs(skx_verifier *verifier, skx_error *error)
{
    skx_status status = skx_sweep_once(verifier, check_both_kinds_of_span, NULL, error);
    if (status == SKX_OK)
        status = skx_sweep_once(verifier, check_run_bounds, NULL, error);
    if (status == SKX_OK)
        status = skx_sweep_once(verifier, check_run_directory, NULL, error);
    return status;
}
