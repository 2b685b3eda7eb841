#include "builder/resume.h"

#include "builder/build.h"
#include "io/clock.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <unistd.h>

/* The number goes up whenever a keeper or a frame's steps change. */
#define CHECKPOINT_VERSION SKX_VERSION " 1"

static bool takes_checkpoints(const skx_builder *build)
{
    return build->workspace.shared.is_lasting && !build->options.no_checkpoints;
}

static skx_status name_scratch(const skx_builder *build, char path[PATH_MAX])
{
    const skx_crew *crew = &build->crew;
    return skx_path_format(path, crew->error, "%s/skewdex-%016" PRIx64 "-%u.tmp",
                           crew->scratch.folder, build->resume.preamble.attempt,
                           crew->fleet->member);
}

/* Damage, and a budget that no longer holds what was saved, only cost the checkpoint. */
static bool is_curable(skx_status status)
{
    return status == SKX_ERROR_DAMAGED || status == SKX_ERROR_MEMORY;
}

static skx_status object_if_unusable(skx_resume *self, skx_status status, const skx_error *error)
{
    if (!is_curable(status))
        return status;
    self->objection = *error;
    return SKX_OK;
}

static const char *objection_to(const skx_preamble *found, const skx_crew_options *crew)
{
    if (strncmp(found->version, CHECKPOINT_VERSION, sizeof found->version) != 0 ||
        found->lock_bytes != sizeof(pthread_mutex_t))
        return "the checkpoint is from another version of skewdex, or another kind of processor";
    if (found->members != crew->fleet->members)
        return "the checkpoint is from another number of ranks";
    if (skx_crew_threads_with(found->extent_bytes, crew->memory) == 0)
        return "the checkpoint needs more memory";
    return NULL;
}

skx_status skx_resume_find(skx_builder *build, skx_crew_options *crew, skx_error *error)
{
    skx_resume *self = &build->resume;
    skx_archive *archive = &self->checkpoints.loaded;
    const char *path = build->workspace.checkpoint;
    if (!takes_checkpoints(build) || build->options.restart ||
        (access(path, F_OK) != 0 && errno == ENOENT))
        return SKX_OK;
    self->checkpoints.exists = true;
    if (access(crew->temp_dir, W_OK | X_OK) !=
        0) /* a slip of the pen must not cost the checkpoint */
        return skx_fail_system(error, errno, "%s: cannot hold temporary files", crew->temp_dir);
    *archive = (skx_archive){.mode = SKX_LOADING, .error = error, .crew = &build->crew};
    archive->status = skx_file_reopen(&archive->file, path, error);
    SKX_KEEP(archive, self->preamble);
    if (archive->status != SKX_OK)
        return object_if_unusable(self, archive->status, error);
    const char *objection = objection_to(&self->preamble, crew);
    if (objection) {
        skx_error_set(&self->objection, SKX_ERROR_DAMAGED, "%s", objection);
        return SKX_OK;
    }
    crew->extent_bytes = self->preamble.extent_bytes;
    crew->threads =
        (unsigned)skx_min(crew->threads, skx_crew_threads_with(crew->extent_bytes, crew->memory));
    build->plan.threads = crew->threads;
    return SKX_OK;
}

/* The user may have moved the file to another --temp-dir, or named another and left it. */
static skx_status reopen_scratch(skx_builder *build)
{
    skx_file *file = &build->crew.scratch.file;
    skx_error *error = build->crew.error;
    char path[PATH_MAX];
    char noted[PATH_MAX];
    skx_status status = name_scratch(build, path);
    if (status != SKX_OK)
        return status;
    bool has_stayed = access(path, F_OK) != 0 &&
                      skx_workspace_recall_scratch(&build->workspace, noted) &&
                      access(noted, F_OK) == 0;
    if (has_stayed)
        skx_warn(build, "going on with %s; to use %s instead, move that file there", noted,
                 build->crew.scratch.folder);
    status = skx_file_reopen(file, has_stayed ? noted : path, error);
    if (status == SKX_OK && !skx_file_is_own(file, &build->resume.checkpoints.loaded.file))
        return skx_fail(error, SKX_ERROR_DAMAGED, "%s is another user's", file->path);
    return status == SKX_OK ? skx_workspace_note_scratch(&build->workspace, file->path, error)
                            : status;
}

static skx_status load_files(skx_builder *build)
{
    skx_crew *crew = &build->crew;
    skx_archive *archive = &build->resume.checkpoints.loaded;
    skx_begin_stage(build, "resume");
    /* Else a power cut could bring back an older checkpoint, after its space was used again. */
    skx_status status = skx_sync_folder_of(archive->file.path, crew->error);
    if (status == SKX_OK)
        status = reopen_scratch(build);
    if (status != SKX_OK)
        return status;
    skx_file_prefer_direct(&crew->scratch.file);
    skx_scratch_keep(archive, &crew->scratch, &crew->workers->queue);
    return skx_writer_resume(&build->writer, archive, build->workspace.index);
}

static skx_status make_scratch(skx_builder *build)
{
    skx_scratch *scratch = &build->crew.scratch;
    skx_error *error = build->crew.error;
    char path[PATH_MAX];
    if (!takes_checkpoints(build))
        return skx_scratch_make_file(scratch, error);
    skx_status status = name_scratch(build, path);
    if (status == SKX_OK)
        status = skx_workspace_note_scratch(&build->workspace, path, error);
    if (status == SKX_OK)
        status = skx_file_create(&scratch->file, path, 0600, error);
    if (status == SKX_OK)
        skx_file_prefer_direct(&scratch->file);
    scratch->salt = build->resume.preamble.attempt;
    return status;
}

static skx_status start_afresh(skx_builder *build)
{
    skx_resume *self = &build->resume;
    skx_crew *crew = &build->crew;
    skx_status status = skx_checkpoints_settle(&self->checkpoints, SKX_OK);
    if (status != SKX_OK)
        return status;
    self->checkpoints = (skx_checkpoints){0};
    self->is_resuming = false;
    self->preamble.attempt = skx_random_token();
    self->preamble.seconds = self->preamble.fraction = self->resumed_seconds = 0;
    crew->checkpoints = NULL;
    skx_scratch_reset(&crew->scratch);
    /* In turns, since each member reads the notes of all, and may see files that others cannot. */
    status = skx_fleet_agree(crew->fleet, SKX_OK, crew->error);
    if (status == SKX_OK)
        skx_workspace_remove_scratch(&build->workspace);
    if (status == SKX_OK)
        status = skx_fleet_agree(crew->fleet, SKX_OK, crew->error);
    if (status == SKX_OK)
        skx_workspace_clear(&build->workspace);
    if (status == SKX_OK)
        status =
            skx_fleet_tell(crew->fleet, 0, &self->preamble.attempt, sizeof(uint64_t), crew->error);
    return status == SKX_OK ? make_scratch(build) : status;
}

skx_status skx_resume_unless(skx_builder *build, const char *objection)
{
    uint64_t objections = objection != NULL;
    skx_status status = skx_crew_combine(&build->crew, &objections, sizeof objections, SKX_SUM);
    if (status != SKX_OK || objections == 0)
        return status;
    if (objection && *objection)
        skx_warn(build, "cannot resume: %s; starting again", objection);
    return start_afresh(build);
}

skx_status skx_resume_load(skx_builder *build)
{
    skx_resume *self = &build->resume;
    skx_crew *crew = &build->crew;
    bool is_found = self->checkpoints.exists;
    skx_status status = SKX_OK;
    if (is_found && self->objection.status == SKX_OK)
        status = object_if_unusable(self, load_files(build), crew->error);
    uint64_t latest = is_found ? self->preamble.attempt >> 1 | 1 : 0;
    uint64_t own = latest;
    if (status == SKX_OK)
        status = skx_crew_combine(crew, &latest, sizeof latest, SKX_MOST);
    if (status != SKX_OK)
        return status;
    self->is_resuming = true;
    self->resumed_seconds = self->preamble.seconds;
    const char *objection = self->objection.status != SKX_OK ? self->objection.message
                            : own != latest ? "this rank has no checkpoint to match the others'"
                            : is_found      ? NULL
                                            : "";
    status = skx_resume_unless(build, objection);
    if (!self->is_resuming)
        skx_writer_close(&build->writer);
    return status;
}

static void keep_files(skx_archive *archive, void *object)
{
    skx_builder *build = object;
    skx_preamble *preamble = &build->resume.preamble;
    preamble->seconds = skx_checkpoints_seconds(&build->resume.checkpoints);
    preamble->fraction = build->crew.fraction;
    SKX_KEEP(archive, *preamble);
    skx_scratch_keep(archive, &build->crew.scratch, NULL);
    skx_writer_keep(archive, &build->writer);
}

skx_status skx_resume_begin(skx_builder *build)
{
    skx_preamble *preamble = &build->resume.preamble;
    skx_checkpoints *checkpoints = &build->resume.checkpoints;
    if (!takes_checkpoints(build))
        return SKX_OK;
    (void)snprintf(preamble->version, sizeof preamble->version, "%s", CHECKPOINT_VERSION);
    preamble->extent_bytes = build->crew.scratch.extent_bytes;
    preamble->lock_bytes = sizeof(pthread_mutex_t);
    preamble->members = build->crew.fleet->members;
    preamble->route = build->plan.route;
    preamble->period = skx_period(build);
    build->crew.fraction = fmax(build->crew.fraction, preamble->fraction);
    checkpoints->path = build->workspace.checkpoint;
    checkpoints->output = &build->writer.file;
    checkpoints->keep = keep_files;
    checkpoints->object = build;
    checkpoints->seconds_before = preamble->seconds;
    checkpoints->started = build->resume.started;
    checkpoints->gap = build->tuning.checkpoint_gap;
    checkpoints->overlaps = build->tuning.checkpoints_overlap;
    checkpoints->are_allowed = preamble->members == 1;
    return skx_checkpoints_begin(checkpoints, &build->crew);
}

bool skx_resume_has_misled(const skx_builder *build, skx_status status)
{
    return build->resume.is_resuming && is_curable(status);
}

skx_status skx_resume_give_up(skx_builder *build)
{
    const skx_error cause = *build->crew.error;
    build->resume.started = skx_seconds_on(CLOCK_MONOTONIC);
    build->fleet->has_failed = false;
    skx_status status = skx_crew_wait(&build->crew);
    skx_writer_rewind(&build->writer, SKX_SECTION_SUFFIX_ARRAY);
    return status == SKX_OK ? skx_resume_unless(build, skx_is_leader(build) ? cause.message : "")
                            : status;
}

static void say_how_to_resume(const skx_builder *build, skx_error *error)
{
    const skx_error cause = *error;
    const char *workspace = build->workspace.shared.folder;
    const skx_file *scratch = &build->crew.scratch.file;
    bool is_apart = scratch->open && strncmp(scratch->path, workspace, strlen(workspace)) != 0;
    skx_error_set(error, cause.status,
                  "%.600s; to resume, run the same command again (temporary files: %s%s%s)",
                  cause.message, workspace, is_apart ? " and " : "", is_apart ? scratch->path : "");
}

bool skx_resume_leave(skx_builder *build, skx_status status, skx_error *error)
{
    const skx_checkpoints *checkpoints = &build->resume.checkpoints;
    bool is_published = build->writer.is_published;
    bool stays = skx_fleet_any(build->fleet, checkpoints->exists) &&
                 !skx_fleet_any(build->fleet, is_published) && status != SKX_OK;
    build->crew.scratch.file.is_temporary =
        !stays && build->crew.scratch.file.open && takes_checkpoints(build);
    if (stays) {
        build->writer.file.is_temporary = false;
        say_how_to_resume(build, error);
    }
    return stays;
}
