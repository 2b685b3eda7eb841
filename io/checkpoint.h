/* Checkpoints: a job's call stack, written to disk.
 *
 * A function that takes long has a frame, which names its keeper and counts its steps. A checkpoint
 * is all frames that are open. To resume, the job is simply run again: each frame loads its objects
 * when it is entered, and skips the steps that were done.
 *
 *     skx_frame frame;
 *     skx_status status = skx_frame_enter(&frame, crew, "naming", keep_naming, &self);
 *     if (skx_step(&frame, 0, &status))
 *         status = open_the_tape(&self);
 *     if (skx_step(&frame, 100, &status))
 *         status = fill_it(&self);
 *     skx_frame_leave(&frame);
 *
 * The step that was running begins again. So a step holds at most one frame, and what it does
 * before that frame must bear repeating, as must all code between steps. */
#ifndef SKX_IO_CHECKPOINT_H
#define SKX_IO_CHECKPOINT_H

#include "io/archive.h"
#include "io/crew.h"

#include <semaphore.h>

typedef struct skx_frame {
    skx_crew *crew;
    struct skx_frame *outer;
    const char *name;
    skx_keeper *keep;
    void *object;
    unsigned step, resumed_step; /* counted from 1 */
    skx_portion span;
    unsigned percent; /* of the span, that earlier steps took */
} skx_frame;

/* `keep` may be NULL. Leave the frame even after a failure. Without checkpoints, frames only count
 * progress. */
SKX_CHECK skx_status skx_frame_enter(skx_frame *frame, skx_crew *crew, const char *name,
                                     skx_keeper *keep, void *object);
void skx_frame_leave(skx_frame *frame);

/* Whether to run the next step, which takes about `percent` of the frame's time: not after a
 * failure, nor if it was done before. May take a checkpoint first. */
SKX_CHECK bool skx_step(skx_frame *frame, unsigned percent, skx_status *status);

/* For a loop in place of steps: what comes next is `size` of the `total`, after `done`. */
void skx_frame_focus(const skx_frame *frame, uint64_t done, uint64_t size, uint64_t total);

/* Runs jobs `*next` to `count - 1`, with checkpoints between batches of them, and one more if it is
 * cancelled. At each, `*next` is the first job that is not done. */
SKX_CHECK skx_status skx_run_batches(skx_crew *crew, uint64_t *next, uint64_t count, skx_job *job,
                                     void *context);

/* The same for a job on each slice, in a frame that keeps the slices and which are done. */
SKX_CHECK skx_status skx_run_slices(skx_crew *crew, skx_slices *slices, skx_job *job,
                                    void *context);

/* ---- For the job's owner ---- */

/* Set the first group of members, and then the crew's `checkpoints`. */
typedef struct skx_checkpoints {
    const char *path;
    const skx_file *output; /* is made durable along with the scratch space */
    skx_keeper *keep;       /* of what precedes the frames, which the owner loads itself */
    void *object;
    double started;        /* this run, on the monotonic clock */
    double seconds_before; /* of work, in earlier runs */
    unsigned gap;          /* for tests: if not 0, take every so many chances, and wait for each */
    bool overlaps;         /* with a gap: do not wait, as without one */

    bool are_allowed, exists;
    skx_archive loaded;
    unsigned frames_to_load;
    skx_frame *innermost;
    unsigned chances, taken;
    double latest, cost; /* seconds */

    skx_crew *crew;
    skx_archive saved;
    pthread_t committer;
    sem_t dismissal;
    bool has_committer, trickles;
    atomic_bool is_committing;
    skx_error failure; /* the committer's */
} skx_checkpoints;

/* If `loaded` is open, the frames that are entered from now on come from it. */
SKX_CHECK skx_status skx_checkpoints_begin(skx_checkpoints *checkpoints, skx_crew *crew);

/* For stretches whose state no keeper knows. Harmless on a crew without checkpoints. */
void skx_checkpoints_allow(skx_crew *crew, bool allow);

/* Of work that a checkpoint taken now would stand for. */
double skx_checkpoints_seconds(const skx_checkpoints *checkpoints);

/* Waits until the latest checkpoint is durable, and stops loading. Returns `status` if that is a
 * failure, but for damage that a failed commit explains. */
SKX_CHECK skx_status skx_checkpoints_settle(skx_checkpoints *checkpoints, skx_status status);

#endif
