#include "builder/build.h"

#include "builder/report.h"
#include "builder/start.h"
#include "builder/tables/prefix_table.h"
#include "builder/tables/suffix_table.h"
#include "index/options.h"

#include <stdlib.h>

static skx_status route_without_suffixes(skx_builder *build)
{
    skx_status status = SKX_OK;
    if (skx_is_leader(build)) {
        skx_prefix_piece prefixes;
        skx_prefix_piece_open(&prefixes, &build->writer, build->crew.workers, 0);
        skx_prefix_piece_fill(&prefixes, skx_prefix_entries(&build->writer.header), 0);
        status = skx_prefix_piece_close(&prefixes, SKX_OK);
    }
    skx_suffix_table suffixes = {0};
    skx_checkpoints_allow(&build->crew, false);
    if (status == SKX_OK)
        status = skx_suffix_table_open(&suffixes, &build->writer);
    if (status == SKX_OK)
        status = skx_suffix_table_finish(&suffixes);
    skx_suffix_table_close(&suffixes);
    return status == SKX_OK ? skx_lcp_table_open(&build->lcp, &build->writer, SKX_LCP_ESCAPE)
                            : status;
}

static skx_status place_arrays(skx_builder *build)
{
    skx_status status = SKX_OK;
    for (skx_section_type type = SKX_SECTION_SUFFIX_ARRAY;
         type <= SKX_SECTION_INVERSE_SAMPLE && status == SKX_OK; type++)
        status = skx_writer_place(&build->writer, type);
    return status;
}

static skx_status take_route(skx_builder *build)
{
    static skx_route_function *const routes[] = {[SKX_ROUTE_RESIDENT] = skx_route_resident,
                                                 [SKX_ROUTE_STREAMING] = skx_route_streaming,
                                                 [SKX_ROUTE_DC3] = skx_route_dc3};
    return build->writer.header.suffixes > 0 ? routes[build->plan.route](build)
                                             : route_without_suffixes(build);
}

static skx_status finish(skx_builder *build)
{
    skx_begin_stage(build, "finish");
    skx_status status = skx_lcp_table_finish(&build->lcp);
    if (status == SKX_OK)
        status = skx_checkpoints_settle(&build->resume.checkpoints, status);
    return status == SKX_OK ? skx_writer_publish(&build->writer, build->options.output) : status;
}

static void keep_build(skx_archive *archive, void *object)
{
    skx_builder *build = object;
    SKX_KEEP(archive, build->dc3.level_count);
    SKX_KEEP(archive, build->dc3.levels);
    skx_lcp_table_keep(archive, &build->lcp, &build->writer);
}

static skx_status sort(skx_builder *build)
{
    build->dc3 = (skx_dc3){.crew = &build->crew};
    build->crew.span = (skx_portion){SKX_PACK_FRACTION, 1 - SKX_PACK_FRACTION};
    skx_status status = skx_resume_begin(build);
    if (status != SKX_OK)
        return skx_fleet_agree(build->fleet, status, build->crew.error);
    skx_frame frame;
    status = skx_frame_enter(&frame, &build->crew, "build", keep_build, build);
    if (skx_step(&frame, 0, &status))
        status = place_arrays(build);
    if (skx_step(&frame, 96, &status))
        status = take_route(build);
    if (skx_step(&frame, 4, &status))
        status = finish(build);
    skx_frame_leave(&frame);
    skx_lcp_table_close(&build->lcp);
    return skx_fleet_agree(build->fleet, status, build->crew.error);
}

static void announce_plan(const skx_builder *build)
{
    skx_build_report plan = {.size = sizeof plan};
    skx_write_report(build, &plan);
    if (build->options.planned)
        build->options.planned(build->options.context, &plan);
}

static skx_status run_stages(skx_builder *build, skx_error *error)
{
    skx_status status = skx_set_up(build, error);
    if (status == SKX_OK)
        status = skx_obtain_text(build);
    if (status == SKX_OK)
        status = skx_make_plan(build);
    if (status != SKX_OK || build->options.dry_run)
        return status;
    announce_plan(build);
    status = sort(build);
    if (!skx_resume_has_misled(build, status))
        return status;
    status = skx_resume_give_up(build);
    return status == SKX_OK ? sort(build) : status;
}

static void wind_up(skx_builder *build, skx_status status, skx_error *error)
{
    bool stays = skx_resume_leave(build, status, error);
    skx_writer_close(&build->writer);
    skx_crew_close(&build->crew);
    stays = skx_fleet_any(build->fleet, stays); /* waits until all have closed their files */
    skx_workspace_release(&build->workspace, stays);
}

skx_status skx_build_tuned(const skx_build_options *options, const skx_tuning *tuning,
                           skx_build_report *report, skx_error *error)
{
    skx_fleet alone = SKX_ALONE;
    skx_fleet *fleet = tuning->fleet ? tuning->fleet : &alone;
    skx_builder *build = calloc(1, sizeof *build);
    if (!build)
        return skx_fleet_agree(
            fleet, skx_fail(error, SKX_ERROR_MEMORY, "the system has no memory left"), error);
    skx_status status = skx_take_options(&build->options, sizeof build->options, options, error);
    if (status == SKX_OK && report && report->size < sizeof report->size)
        status = skx_fail(error, SKX_ERROR_ARGUMENT, "set the report's `size` to its sizeof");
    status = skx_fleet_agree(fleet, status, error);
    if (status == SKX_OK) {
        build->tuning = *tuning;
        build->fleet = fleet;
        status = skx_fleet_agree(fleet, run_stages(build, error), error);
        status = skx_checkpoints_settle(&build->resume.checkpoints, status);
        skx_stopwatch_lap(&build->watch, NULL);
        if (status == SKX_OK && report)
            skx_write_report(build, report);
        wind_up(build, status, error);
    }
    free(build);
    return status;
}

skx_status skx_build(const skx_build_options *options, skx_build_report *report, skx_error *error)
{
    return skx_build_tuned(options, &(const skx_tuning){0}, report, error);
}
