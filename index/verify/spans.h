/* Walks the rows of the other letters, the lower case or the runs. */
#ifndef SKX_INDEX_VERIFY_SPANS_H
#define SKX_INDEX_VERIFY_SPANS_H

#include "index/verify/sweep.h"

typedef struct {
    skx_scan rows;
    uint64_t left;
    bool has_letters;
    uint64_t start, end, letter; /* start and end are UINT64_MAX after the last */
} skx_spans;

static inline void skx_spans_next(skx_spans *spans)
{
    if (spans->left == 0) {
        spans->start = spans->end = UINT64_MAX;
        return;
    }
    spans->left--;
    spans->start = skx_scan_next(&spans->rows);
    spans->end = skx_scan_next(&spans->rows);
    spans->letter = spans->has_letters ? skx_scan_next(&spans->rows) : 0;
}

/* Stands on row `first`. */
static inline skx_spans skx_spans_of(skx_task *task, skx_section_type type, uint64_t first)
{
    unsigned width = task->header->entry_width, columns = type == SKX_SECTION_OTHER_LETTERS ? 3 : 2;
    uint64_t rows = skx_header_section(task->header, type)->length / width / columns;
    skx_spans spans = {.rows = skx_scan_on(task, type, width, first * columns, UINT64_MAX),
                       .left = skx_excess(rows, first),
                       .has_letters = columns == 3};
    skx_spans_next(&spans);
    return spans;
}

/* Goes on to the first span that ends after `position`. */
static inline void skx_spans_skip_to(skx_spans *spans, uint64_t position)
{
    while (spans->end <= position)
        skx_spans_next(spans);
}

/* Stands on the first run that ends after `position`. The run directory must have been checked. */
static inline skx_spans skx_spans_of_runs_from(skx_task *task, uint64_t position)
{
    const skx_header *header = task->header;
    skx_scan directory = skx_scan_on(task, SKX_SECTION_RUN_DIRECTORY, header->entry_width,
                                     skx_min(position, header->length) >> header->run_shift, 1);
    skx_spans runs = skx_spans_of(task, SKX_SECTION_RUNS, skx_scan_next(&directory));
    skx_spans_skip_to(&runs, position);
    return runs;
}

#endif
