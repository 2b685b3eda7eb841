#include "builder/report.h"

#include <stdarg.h>
#include <stdio.h>

void skx_warn(const skx_builder *build, const char *format, ...)
{
    skx_error warning;
    char text[sizeof warning.message];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    if (skx_is_leader(build))
        skx_error_set(&warning, SKX_OK, "%s", text);
    else
        skx_error_set(&warning, SKX_OK, "rank %u: %s", build->fleet->member, text);
    if (build->options.warn)
        build->options.warn(build->options.context, warning.message);
}

void skx_write_report(const skx_builder *build, skx_build_report *to)
{
    const skx_header *header = &build->writer.header;
    const skx_scratch *scratch = &build->crew.scratch;
    bool is_done = build->writer.is_published;
    skx_build_report report = {
        .size = to->size,
        .route = build->plan.route,
        .io = build->crew.workers->queue.backend->kind,
        .threads = build->plan.threads,
        .ranks = build->fleet->members,
        .instruction_set = skx_isa_name(build->crew.isa),
        .memory = build->plan.budget,
        .length = header->length,
        .suffixes = header->suffixes,
        .index_bytes = is_done ? header->file_size : skx_plan_index_bytes(header).usual,
        .resumed_seconds = build->resume.resumed_seconds,
        .peak_memory_bytes = skx_peak_memory(),
        .peak_temp_bytes = is_done ? skx_scratch_disk_bytes(scratch)
                                   : skx_plan_temp_bytes(&build->plan, header, &build->crew).usual,
        .temp_bytes_written = scratch->bytes_written,
        .temp_bytes_uncompressed = scratch->bytes_uncompressed,
        .exchanged_bytes = build->fleet->bytes_combined,
        .checkpoints = build->resume.checkpoints.taken,
        .stage_count = build->watch.count,
        .level_count = build->dc3.level_count};
    for (unsigned i = 0; i < report.stage_count; i++) {
        report.stages[i] = build->watch.stages[i];
        report.seconds += report.stages[i].seconds;
        report.cpu_seconds += report.stages[i].cpu_seconds;
    }
    memcpy(report.levels, build->dc3.levels, sizeof report.levels);
    memcpy(to, &report, skx_min(to->size, sizeof report));
}
