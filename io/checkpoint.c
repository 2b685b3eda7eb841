#include "io/checkpoint.h"

#include "io/clock.h"

#include <math.h>

#define SHORTEST_GAP 0.1 /* seconds */
#define LONGEST_GAP 600.0
#define LONG_SYNC 0.05
#define PAUSE_PER_SYNC 4
#define GAP_PER_COST 50
#define BATCHES_PER_JOB 16
#define LEAST_FRACTION 0.25 /* that a forecast of the job's time may divide by */

enum { COMMITTER_STACK = 256 << 10, NAME_BYTES = 24 };

static double now(void)
{
    return skx_seconds_on(CLOCK_MONOTONIC);
}

double skx_checkpoints_seconds(const skx_checkpoints *checkpoints)
{
    return checkpoints->seconds_before + now() - checkpoints->started;
}

/* ---- Making one durable ---- */

/* Of the files that checkpoints rest on, and of their own folder. */
static skx_status sync_names(const skx_checkpoints *self, skx_error *error)
{
    char folder[PATH_MAX];
    skx_folder_of(self->path, folder);
    skx_status status = skx_sync_folder_of(folder, error);
    if (status == SKX_OK)
        status = skx_sync_folder_of(self->output->path, error);
    return status == SKX_OK ? skx_sync_folder_of(self->crew->scratch.file.path, error) : status;
}

/* Runs beside the job, which goes on writing, though never to what either checkpoint names. */
static void *commit(void *context)
{
    skx_checkpoints *self = context;
    skx_scratch *scratch = &self->crew->scratch;
    skx_error error;
    skx_status status = skx_file_sync(self->output, &error);
    if (status == SKX_OK)
        status = skx_file_sync(&scratch->file, &error);
    if (status == SKX_OK && !self->exists)
        status = sync_names(self, &error);
    if (status == SKX_OK) {
        status = skx_file_publish(&self->saved.file, self->path, &error);
        self->exists |= !self->saved.file.is_temporary;
    }
    skx_file_close(&self->saved.file);
    if (status == SKX_OK)
        skx_scratch_commit(scratch);
    else
        self->failure = error;
    self->is_committing = false;
    return NULL;
}

/* Some disks serve nothing else while they empty their cache. Where a commit has shown that to take
 * long, it is emptied often, in pauses so short that the workers' buffers bridge them. */
static void *commit_and_trickle(void *context)
{
    skx_checkpoints *self = context;
    double began = now();
    commit(self);
    self->trickles |= now() - began > LONG_SYNC;
    for (double pause = SHORTEST_GAP; self->trickles && self->failure.status == SKX_OK;) {
        double until = skx_seconds_on(CLOCK_REALTIME) + pause;
        struct timespec deadline = {(time_t)until, (long)(fmod(until, 1) * 1e9)};
        if (sem_timedwait(&self->dismissal, &deadline) == 0)
            break;
        began = now();
        if (skx_file_sync(self->output, &self->failure) == SKX_OK)
            pause = fmax(SHORTEST_GAP, PAUSE_PER_SYNC * (now() - began));
    }
    return NULL;
}

static skx_status await_commit(skx_checkpoints *self, skx_error *error)
{
    if (self->has_committer) {
        sem_post(&self->dismissal);
        pthread_join(self->committer, NULL);
        sem_destroy(&self->dismissal);
    }
    self->has_committer = false;
    if (self->failure.status != SKX_OK)
        *error = self->failure;
    return self->failure.status;
}

static bool start_committer(skx_checkpoints *self)
{
    pthread_attr_t attributes;
    if (pthread_attr_init(&attributes) != 0)
        return false;
    (void)pthread_attr_setstacksize(&attributes, COMMITTER_STACK); /* or the default will do */
    sem_init(&self->dismissal, 0, 0);
    bool runs = pthread_create(&self->committer, &attributes, commit_and_trickle, self) == 0;
    if (!runs)
        sem_destroy(&self->dismissal);
    pthread_attr_destroy(&attributes);
    return runs;
}

static skx_status start_commit(skx_checkpoints *self)
{
    self->is_committing = true;
    self->has_committer = (self->gap == 0 || self->overlaps) && start_committer(self);
    if (self->has_committer)
        return SKX_OK;
    commit(self);
    return await_commit(self, self->crew->error);
}

/* ---- Taking one ---- */

static void keep_frame(skx_archive *archive, skx_frame *frame, unsigned *step)
{
    char name[NAME_BYTES] = {0};
    strncpy(name, frame->name, sizeof name - 1);
    SKX_KEEP(archive, name);
    skx_keep_bytes(archive, step, sizeof *step);
    if (archive->status == SKX_OK && strncmp(name, frame->name, sizeof name - 1) != 0)
        archive->status = skx_fail(archive->error, SKX_ERROR_DAMAGED, "%s belongs to another job",
                                   archive->file.path);
    if (archive->status == SKX_OK && frame->keep)
        frame->keep(archive, frame->object);
}

/* The outermost comes first, as it will be entered. */
static void keep_frames(skx_archive *archive, skx_frame *frame, unsigned count)
{
    if (!frame) {
        SKX_KEEP(archive, count);
        return;
    }
    keep_frames(archive, frame->outer, count + 1);
    keep_frame(archive, frame, &frame->step);
}

static skx_status settle_frames(skx_checkpoints *self)
{
    skx_crew *crew = self->crew;
    self->saved = (skx_archive){.mode = SKX_SETTLING, .error = crew->error, .crew = crew};
    crew->is_silent = true; /* a stop must not cut this short */
    keep_frames(&self->saved, self->innermost, 0);
    crew->is_silent = false;
    if (self->saved.status != SKX_OK)
        return self->saved.status;
    if (self->saved.stores != crew->scratch.owners)
        return skx_fail(crew->error, SKX_ERROR_INTERNAL, "a stream is in no checkpoint");
    skx_status status = skx_scratch_pin(&crew->scratch, &crew->workers->queue, crew->error);
    return status == SKX_OK ? skx_crew_wait(crew) : status;
}

static skx_status write_archive(skx_checkpoints *self)
{
    skx_archive *archive = &self->saved;
    char path[PATH_MAX];
    skx_status status = skx_path_format(path, archive->error, "%s.new", self->path);
    if (status == SKX_OK)
        status = skx_file_create(&archive->file, path, 0600, archive->error);
    if (status != SKX_OK)
        return status;
    archive->mode = SKX_SAVING;
    self->keep(archive, self->object);
    keep_frames(archive, self->innermost, 0);
    return skx_archive_flush(archive);
}

static skx_status take(skx_checkpoints *self)
{
    double began = now();
    skx_status status = await_commit(self, self->crew->error);
    if (status == SKX_OK)
        status = settle_frames(self);
    if (status == SKX_OK)
        status = write_archive(self);
    if (status == SKX_OK)
        status = start_commit(self);
    else
        skx_file_close(&self->saved.file);
    self->taken++;
    self->latest = now();
    self->cost = self->latest - began;
    return status;
}

/* ---- When to ---- */

static bool may_take(const skx_checkpoints *self)
{
    return self && self->are_allowed && self->frames_to_load == 0;
}

static bool is_due_after(skx_checkpoints *self, double gap)
{
    if (!may_take(self))
        return false;
    if (self->gap)
        return ++self->chances % self->gap == 0;
    gap = fmax(gap, fmax(SHORTEST_GAP, GAP_PER_COST * self->cost));
    return !self->is_committing && now() - self->latest >= gap;
}

/* Ending a batch costs more than a step does: threads wait for each other. */
static bool is_batch_over(skx_crew *crew)
{
    skx_checkpoints *self = crew->checkpoints;
    double forecast = skx_checkpoints_seconds(self) / fmax(crew->fraction, LEAST_FRACTION);
    return is_due_after(self, fmin(forecast / BATCHES_PER_JOB, LONGEST_GAP));
}

skx_status skx_run_batches(skx_crew *crew, uint64_t *next, uint64_t count, skx_job *job,
                           void *context)
{
    skx_checkpoints *self = crew->checkpoints;
    for (;;) {
        skx_status status =
            skx_crew_run_until(crew, next, count, job, context, self ? is_batch_over : NULL);
        bool is_whole = status == SKX_OK || (status == SKX_ERROR_CANCELLED && crew->stopped_clean);
        if (!is_whole || !may_take(self) || (status == SKX_OK && *next == count))
            return status;
        skx_status taken = take(self);
        if (taken != SKX_OK || status != SKX_OK)
            return taken != SKX_OK ? taken : status;
    }
}

typedef struct {
    skx_slices *slices;
    uint64_t next;
} slice_run;

static void keep_slice_run(skx_archive *archive, void *object)
{
    slice_run *self = object;
    SKX_KEEP(archive, *self->slices);
    SKX_KEEP(archive, self->next);
}

skx_status skx_run_slices(skx_crew *crew, skx_slices *slices, skx_job *job, void *context)
{
    slice_run self = {slices, 0};
    skx_frame frame;
    skx_status status = skx_frame_enter(&frame, crew, "slices", keep_slice_run, &self);
    if (status == SKX_OK)
        status = skx_run_batches(crew, &self.next, slices->count, job, context);
    skx_frame_leave(&frame);
    return status;
}

/* ---- Frames ---- */

skx_status skx_frame_enter(skx_frame *frame, skx_crew *crew, const char *name, skx_keeper *keep,
                           void *object)
{
    skx_checkpoints *self = crew->checkpoints;
    *frame = (skx_frame){crew, .name = name, .keep = keep, .object = object, .span = crew->span};
    if (!self)
        return SKX_OK;
    frame->outer = self->innermost;
    self->innermost = frame;
    if (self->frames_to_load == 0)
        return SKX_OK;
    keep_frame(&self->loaded, frame, &frame->resumed_step);
    if (--self->frames_to_load == 0) {
        skx_file_close(&self->loaded.file);
        self->latest = now();
    }
    return self->loaded.status;
}

void skx_frame_leave(skx_frame *frame)
{
    frame->crew->span = frame->span;
    if (frame->crew->checkpoints)
        frame->crew->checkpoints->innermost = frame->outer;
}

void skx_frame_focus(const skx_frame *frame, uint64_t done, uint64_t size, uint64_t total)
{
    double unit = frame->span.width / (double)skx_max(total, 1);
    frame->crew->span = (skx_portion){frame->span.start + unit * (double)done, unit * (double)size};
}

bool skx_step(skx_frame *frame, unsigned percent, skx_status *status)
{
    skx_checkpoints *self = frame->crew->checkpoints;
    skx_frame_focus(frame, frame->percent, percent, 100);
    frame->percent += percent;
    if (*status != SKX_OK || ++frame->step < frame->resumed_step)
        return false;
    if (!self || frame->step == frame->resumed_step)
        return true;
    if (self->frames_to_load > 0)
        *status = skx_fail(frame->crew->error, SKX_ERROR_DAMAGED, "%s belongs to another job",
                           self->path);
    else if (is_due_after(self, 0))
        *status = take(self);
    return *status == SKX_OK;
}

/* ---- The owner's side ---- */

skx_status skx_checkpoints_begin(skx_checkpoints *checkpoints, skx_crew *crew)
{
    crew->checkpoints = checkpoints;
    checkpoints->crew = crew;
    checkpoints->latest = checkpoints->started;
    if (!checkpoints->loaded.file.open)
        return SKX_OK;
    SKX_KEEP(&checkpoints->loaded, checkpoints->frames_to_load);
    return checkpoints->loaded.status;
}

void skx_checkpoints_allow(skx_crew *crew, bool allow)
{
    if (crew->checkpoints)
        crew->checkpoints->are_allowed = allow;
}

skx_status skx_checkpoints_settle(skx_checkpoints *checkpoints, skx_status status)
{
    skx_error later;
    checkpoints->frames_to_load = 0;
    skx_file_close(&checkpoints->loaded.file);
    /* A failed sync may drop what was written, which the job then finds damaged. */
    bool is_first = (status == SKX_OK || status == SKX_ERROR_DAMAGED) && checkpoints->crew;
    skx_status committed = await_commit(checkpoints, is_first ? checkpoints->crew->error : &later);
    return is_first && committed != SKX_OK ? committed : status;
}
