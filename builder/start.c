#include "builder/start.h"

#include "builder/output.h"
#include "builder/pack/pack.h"
#include "builder/room.h"
#include "builder/stamp.h"
#include "io/clock.h"

#define NEARLY_DONE 0.75

static skx_status check_options(const skx_builder *build, skx_error *error)
{
    const skx_build_options *options = &build->options;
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
    else if (build->fleet->members > 1 && options->route > SKX_ROUTE_RESIDENT)
        fault = "several ranks can take only the resident route";
    if (fault)
        return skx_fail(error, SKX_ERROR_ARGUMENT, "%s", fault);
    return skx_check_output(options, error);
}

static skx_status open_workspace(skx_builder *build, skx_error *error)
{
    const skx_build_options *options = &build->options;
    skx_status status = skx_fleet_agree(build->fleet, SKX_OK, error);
    if (status == SKX_OK && skx_is_leader(build))
        status = skx_workspace_claim(&build->workspace, options->output, !options->dry_run, error);
    bool would_resume = !options->dry_run && !options->no_checkpoints;
    if (would_resume && build->workspace.is_ours && !build->workspace.shared.is_lasting)
        skx_warn(build, "%s: its file system has no locks, so this build cannot be resumed",
                 options->output);
    return status == SKX_OK ? skx_workspace_share(&build->workspace, build->fleet, error) : status;
}

static skx_status open_crew(skx_builder *build, skx_error *error)
{
    const skx_build_options *options = &build->options;
    skx_crew_options crew = build->tuning.crew;
    crew.threads = build->plan.threads;
    crew.memory = build->plan.ledger_limit;
    crew.io = options->io;
    crew.temp_dir = options->temp_dir ? options->temp_dir : build->workspace.shared.folder;
    crew.progress = options->progress;
    crew.context = options->context;
    crew.fleet = build->fleet;
    skx_status status = skx_resume_find(build, &crew, error);
    return status == SKX_OK ? skx_crew_open(&build->crew, &crew, error) : status;
}

skx_status skx_set_up(skx_builder *build, skx_error *error)
{
    build->resume.started = skx_seconds_on(CLOCK_MONOTONIC);
    skx_status status = skx_is_leader(build) ? check_options(build, error) : SKX_OK;
    if (status == SKX_OK)
        status = skx_plan_threads(&build->plan, &build->options, build->fleet, error);
    if (status == SKX_OK)
        status = open_workspace(build, error);
    if (status == SKX_OK)
        status = open_crew(build, error);
    return status == SKX_OK ? skx_resume_load(build) : status;
}

/* Packs beside the checkpoint's index, which stays until the input has proved to be another. */
static skx_status pack(skx_builder *build, skx_writer *writer, const char **objection)
{
    skx_preamble *known = &build->resume.preamble;
    bool is_resuming = build->resume.is_resuming;
    uint64_t stamp = skx_input_stamp(&build->options);
    if (is_resuming && stamp != 0 && stamp == known->input_stamp)
        return SKX_OK;
    skx_status status = skx_writer_open(writer, &build->crew, build->workspace.new_index);
    if (status == SKX_OK)
        status = skx_pack(&build->crew, writer, &build->options, build->tuning.entry_width,
                          build->crew.error);
    if (status != SKX_OK)
        return status;
    uint64_t digest = skx_text_digest(writer);
    if (is_resuming && digest != known->text_digest)
        *objection = "the input or the options have changed";
    known->input_stamp = stamp;
    known->text_digest = digest;
    return SKX_OK;
}

skx_status skx_obtain_text(skx_builder *build)
{
    skx_crew *crew = &build->crew;
    skx_writer fresh = {0};
    const char *objection = NULL;
    skx_begin_stage(build, "pack");
    crew->span = (skx_portion){0, SKX_PACK_FRACTION};
    skx_status status = skx_is_leader(build) ? pack(build, &fresh, &objection) : SKX_OK;
    if (status == SKX_OK)
        status = skx_resume_unless(build, objection);
    if (status == SKX_OK && !build->resume.is_resuming) {
        skx_writer_close(&build->writer);
        build->writer = fresh;
        fresh = (skx_writer){0};
        if (skx_is_leader(build))
            status = skx_file_rename(&build->writer.file, build->workspace.index, crew->error);
    }
    skx_writer_close(&fresh);
    return status == SKX_OK ? skx_writer_share(&build->writer, crew, build->workspace.index)
                            : status;
}

static void warn_of_fewer_threads(const skx_builder *build)
{
    const skx_plan *plan = &build->plan;
    if (plan->threads < plan->threads_wanted)
        skx_warn(build, "using %u of %u threads: %s", plan->threads, plan->threads_wanted,
                 plan->threads < plan->team.threads ? "the memory budget feeds no more"
                                                    : plan->team.why_fewer);
}

/* Where the choice is free, a checkpoint's route is kept if it fits, unless it is a slow one and
 * still has more to do than the resident route would in all. */
static skx_status choose_route(skx_builder *build)
{
    const skx_preamble *known = &build->resume.preamble;
    const skx_header *header = &build->writer.header;
    bool keeps = build->resume.is_resuming && build->options.route == SKX_ROUTE_AUTO &&
                 (known->route == SKX_ROUTE_RESIDENT || known->fraction > NEARLY_DONE);
    if (keeps &&
        skx_plan_route(&build->plan, (skx_route)known->route, header, &build->crew) == SKX_OK)
        return SKX_OK;
    return skx_plan_route(&build->plan, build->options.route, header, &build->crew);
}

skx_status skx_make_plan(skx_builder *build)
{
    skx_plan *plan = &build->plan;
    const skx_preamble *known = &build->resume.preamble;
    skx_status status = choose_route(build);
    uint64_t period = build->tuning.period ? build->tuning.period : plan->period;
    if (status == SKX_OK)
        status = skx_crew_combine(&build->crew, &period, sizeof period, SKX_MOST);
    plan->period = (unsigned)period;
    if (status != SKX_OK)
        return status;
    skx_crew_reduce(&build->crew, plan->threads);
    warn_of_fewer_threads(build);
    bool has_turned = build->resume.is_resuming && known->route != plan->route;
    status = skx_resume_unless(build, has_turned ? "this build takes another route" : NULL);
    if (!build->resume.is_resuming)
        skx_writer_rewind(&build->writer, SKX_SECTION_SUFFIX_ARRAY);
    if (status == SKX_OK)
        status = skx_check_room(build);
    return skx_fleet_agree(build->fleet, status, build->crew.error);
}
