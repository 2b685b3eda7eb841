/* Reads sections of the index being written, a stretch at a time, for a route that cannot hold
 * them.
 */
#ifndef SKX_BUILDER_STREAMING_WINDOW_H
#define SKX_BUILDER_STREAMING_WINDOW_H

#include "index/writer.h"

typedef struct {
    const skx_writer *writer;
    skx_worker *worker;
    skx_section_type type;
    uint64_t horizon; /* nothing is read from here on; its user may lower it */
    skx_buffer *borrowed;
    uint8_t
        *bytes; /* its user may set this and `capacity`, in whole pages; else they are borrowed */
    uint64_t capacity;
    uint64_t start, end; /* of what it holds */
} skx_window;

/* A zeroed window may be closed. */
skx_window skx_window_on(const skx_writer *writer, skx_worker *worker, skx_section_type type);
void skx_window_close(skx_window *window);

static inline bool skx_window_holds(const skx_window *window, uint64_t offset, uint64_t length)
{
    return window->start <= offset && offset + length <= window->end;
}

/* Makes sure that it holds these bytes, which are at most a page short of its capacity. */
SKX_CHECK skx_status skx_window_cover(skx_window *window, uint64_t offset, uint64_t length);

/* Reads entries `first` to `first + count`, at most a few batches. */
SKX_CHECK skx_status skx_window_entries(skx_window *window, uint64_t first, size_t count,
                                        uint64_t *values);

/* Finds runs, quickly for positions that ascend. */
typedef struct {
    skx_window directory, runs;
    uint64_t asked;      /* the last position */
    uint64_t run;        /* the first that ends after it */
    uint64_t start, end; /* of that run; both are the text's length if there is none */
} skx_run_finder;

skx_run_finder skx_run_finder_on(const skx_writer *writer, skx_worker *worker);
SKX_CHECK skx_status skx_find_run(skx_run_finder *finder, uint64_t position);
void skx_run_finder_close(skx_run_finder *finder);

#endif
