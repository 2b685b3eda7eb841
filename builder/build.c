#include "builder/build.h"

#include "builder/output.h"
#include "builder/pack/pack.h"
#include "builder/tables/prefix_table.h"
#include "builder/tables/suffix_table.h"
#include "index/options.h"
#include "io/error.h"

#include <stdio.h>
#include <stdlib.h>

static skx_status check_options(const skx_build_options *options, skx_error *error)
{
    const char *fault = NULL;
    if (!options->output || !*options->output)
        fault = "the index has no name";
    else if (!options->inputs || options->input_count == 0)
        fault = "there is no input";
    else if ((unsigned)options->alphabet > SKX_ALPHABET_TEXT)
        fault = "unknown alphabet";
    else if ((unsigned)options->route > SKX_ROUTE_DC3)
        fault = "unknown route";
    else if ((unsigned)options->io > SKX_IO_PREAD)
        fault = "unknown I/O back end";
    return fault ? skx_fail(error, SKX_ERROR_ARGUMENT, "%s", fault) : SKX_OK;
}

static void warn_of_fewer_threads(const skx_builder *build)
{
    const skx_plan *plan = &build->plan;
    char message[160];
    if (plan->threads == plan->threads_wanted || !build->options.warn)
        return;
    (void)snprintf(message, sizeof message, "using %u of %u threads: %s", plan->threads,
                   plan->threads_wanted,
                   plan->threads < plan->team.threads ? "the memory budget feeds no more"
                                                      : plan->team.why_fewer);
    build->options.warn(build->options.context, message);
}

/* Whatever can fail before the input is read, fails here. */
static skx_status set_up(skx_builder *build, skx_error *error)
{
    const skx_build_options *options = &build->options;
    skx_status status = check_options(options, error);
    if (status == SKX_OK)
        status = skx_check_output(options, error);
    if (status == SKX_OK)
        status = skx_plan_threads(&build->plan, options, error);
    if (status != SKX_OK)
        return status;
    skx_folder_of(options->output, build->output_folder);
    skx_crew_options crew = build->tuning.crew;
    crew.threads = build->plan.threads;
    crew.memory = build->plan.ledger_limit;
    crew.io = options->io;
    crew.temp_dir = options->temp_dir ? options->temp_dir : build->output_folder;
    crew.progress = options->progress;
    crew.context = options->context;
    build->dc3.crew = &build->crew;
    status = skx_crew_open(&build->crew, &crew, error);
    if (status == SKX_OK)
        status = skx_writer_open(&build->writer, &build->crew, options->output);
    return status == SKX_OK ? skx_scratch_make_file(&build->crew.scratch, error) : status;
}

static skx_status pack(skx_builder *build)
{
    skx_begin_stage(build, "pack");
    return skx_pack(&build->crew, &build->writer, &build->options, build->tuning.entry_width,
                    build->crew.error);
}

static skx_status plan(skx_builder *build)
{
    skx_status status =
        skx_plan_route(&build->plan, build->options.route, &build->writer.header, &build->crew);
    if (status == SKX_OK) {
        skx_crew_reduce(&build->crew, build->plan.threads);
        warn_of_fewer_threads(build);
    }
    return status;
}

static skx_status route_without_suffixes(skx_builder *build)
{
    skx_prefix_piece prefixes;
    skx_prefix_piece_open(&prefixes, &build->writer, build->crew.workers, 0);
    skx_prefix_piece_fill(&prefixes, skx_prefix_entries(&build->writer.header), 0);
    skx_status status = skx_prefix_piece_close(&prefixes, SKX_OK);
    skx_suffix_table suffixes = {0};
    if (status == SKX_OK)
        status = skx_suffix_table_open(&suffixes, &build->writer);
    if (status == SKX_OK)
        status = skx_suffix_table_finish(&suffixes);
    skx_suffix_table_close(&suffixes);
    return status == SKX_OK ? skx_lcp_table_open(&build->lcp, &build->writer, SKX_LCP_ESCAPE)
                            : status;
}

static skx_status take_route(skx_builder *build)
{
    static skx_route_function *const routes[] = {[SKX_ROUTE_RESIDENT] = skx_route_resident,
                                                 [SKX_ROUTE_STREAMING] = skx_route_streaming,
                                                 [SKX_ROUTE_DC3] = skx_route_dc3};
    skx_status status = SKX_OK;
    for (skx_section_type type = SKX_SECTION_SUFFIX_ARRAY;
         type <= SKX_SECTION_INVERSE_SAMPLE && status == SKX_OK; type++)
        status = skx_writer_place(&build->writer, type);
    if (status != SKX_OK)
        return status;
    return build->writer.header.suffixes > 0 ? routes[build->plan.route](build)
                                             : route_without_suffixes(build);
}

static skx_status finish(skx_builder *build)
{
    skx_begin_stage(build, "finish");
    skx_status status = skx_lcp_table_finish(&build->lcp);
    return status == SKX_OK ? skx_writer_publish(&build->writer) : status;
}

static skx_status run_stages(skx_builder *build, skx_error *error)
{
    skx_status status = set_up(build, error);
    if (status == SKX_OK)
        status = pack(build);
    if (status == SKX_OK)
        status = plan(build);
    if (status != SKX_OK || build->options.dry_run)
        return status;
    status = take_route(build);
    return status == SKX_OK ? finish(build) : status;
}

static void write_report(skx_builder *build, skx_build_report *to)
{
    const skx_header *header = &build->writer.header;
    const skx_scratch *scratch = &build->crew.scratch;
    bool dry = build->options.dry_run;
    skx_stopwatch_lap(&build->watch, NULL);
    skx_build_report report = {
        .size = to->size,
        .route = build->plan.route,
        .io = build->crew.workers->queue.backend->kind,
        .threads = build->plan.threads,
        .instruction_set = skx_isa_name(build->crew.isa),
        .memory = build->plan.budget,
        .length = header->length,
        .suffixes = header->suffixes,
        .index_bytes = dry ? skx_plan_index_bytes(header) : header->file_size,
        .peak_memory_bytes = skx_peak_memory(),
        .peak_temp_bytes = dry ? skx_plan_temp_bytes(&build->plan, header) : scratch->file_bytes,
        .temp_bytes_written = scratch->bytes_written,
        .temp_bytes_uncompressed = scratch->bytes_uncompressed,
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

skx_status skx_build_tuned(const skx_build_options *options, const skx_tuning *tuning,
                           skx_build_report *report, skx_error *error)
{
    skx_builder *build = calloc(1, sizeof *build);
    if (!build)
        return skx_fail(error, SKX_ERROR_MEMORY, "the system has no memory left");
    build->tuning = *tuning;
    skx_status status = skx_take_options(&build->options, sizeof build->options, options, error);
    if (status == SKX_OK)
        status = run_stages(build, error);
    if (status == SKX_OK && report)
        write_report(build, report);
    skx_lcp_table_close(&build->lcp);
    skx_writer_close(&build->writer);
    skx_crew_close(&build->crew);
    free(build);
    return status;
}

skx_status skx_build(const skx_build_options *options, skx_build_report *report, skx_error *error)
{
    return skx_build_tuned(options, &(const skx_tuning){0}, report, error);
}
