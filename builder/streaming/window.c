#include "builder/streaming/window.h"

skx_window skx_window_on(const skx_writer *writer, skx_worker *worker, skx_section_type type)
{
    return (skx_window){.writer = writer,
                        .worker = worker,
                        .type = type,
                        .horizon = skx_header_section(&writer->header, type)->length};
}

void skx_window_close(skx_window *window)
{
    if (window->borrowed)
        skx_buffer_return(window->worker, window->borrowed);
    window->borrowed = NULL;
}

skx_status skx_window_cover(skx_window *window, uint64_t offset, uint64_t length)
{
    if (skx_window_holds(window, offset, length))
        return SKX_OK;
    if (!window->bytes) {
        skx_status status = skx_buffer_borrow(window->worker, &window->borrowed);
        if (status != SKX_OK)
            return status;
        window->bytes = window->borrowed->bytes;
        window->capacity = window->writer->crew->scratch.extent_bytes;
    }
    window->start = offset - offset % SKX_PAGE;
    window->end = skx_min(window->start + window->capacity, window->horizon);
    return skx_writer_read(window->writer, window->worker, window->type, window->start,
                           window->end - window->start, window->bytes);
}

skx_status skx_window_entries(skx_window *window, uint64_t first, size_t count, uint64_t *values)
{
    unsigned width = window->writer->header.entry_width;
    skx_status status = skx_window_cover(window, first * width, count * width);
    if (status != SKX_OK)
        return status;
    skx_array entries = skx_array_of(window->bytes + (first * width - window->start), width);
    for (size_t i = 0; i < count; i++)
        values[i] = skx_array_get(&entries, i);
    return SKX_OK;
}

skx_run_finder skx_run_finder_on(const skx_writer *writer, skx_worker *worker)
{
    return (skx_run_finder){.directory = skx_window_on(writer, worker, SKX_SECTION_RUN_DIRECTORY),
                            .runs = skx_window_on(writer, worker, SKX_SECTION_RUNS)};
}

skx_status skx_find_run(skx_run_finder *finder, uint64_t position)
{
    const skx_header *header = &finder->runs.writer->header;
    bool ascends = position >= finder->asked;
    finder->asked = position;
    if (ascends && position < finder->end)
        return SKX_OK;
    uint64_t run = 0;
    skx_status status =
        skx_window_entries(&finder->directory, position >> header->run_shift, 1, &run);
    for (run = skx_max(run, ascends ? finder->run : 0); status == SKX_OK; run++) {
        uint64_t bounds[] = {header->length, header->length};
        if (run < header->runs)
            status = skx_window_entries(&finder->runs, 2 * run, 2, bounds);
        finder->run = run;
        finder->start = bounds[0];
        finder->end = bounds[1];
        if (finder->end > position || run >= header->runs)
            break;
    }
    return status;
}

void skx_run_finder_close(skx_run_finder *finder)
{
    skx_window_close(&finder->directory);
    skx_window_close(&finder->runs);
}
