/* Shows how far a long command is: one updating line on a terminal; in a log, a plain line for each
 * stage and then one now and again; for programs, JSON lines. */
#ifndef SKX_TOOLS_PROGRESS_H
#define SKX_TOOLS_PROGRESS_H

#include "skewdex.h"

typedef enum { PROGRESS_AUTO, PROGRESS_TEXT, PROGRESS_JSON, PROGRESS_NONE } progress_style;

/* A rising value, and where its present rise began. Times are seconds on the monotonic clock. */
typedef struct {
    double value, first_value, since;
} progress_trend;

typedef struct {
    progress_style style;
    bool on_terminal;
    uint64_t letters; /* if set, the rate is of so many letters, and not of the stage's items */
    char stage[24];
    progress_trend pass, whole; /* of `done`, and of `fraction` */
    double started, shown;
} progress_meter;

/* PROGRESS_AUTO is text that shows only once the command has proved slow, and that gives way to
 * results: see message_give_way. */
progress_meter progress_start(progress_style style);

/* Gives the rate in `letters` from here on, and the time left by the pace from here on: work that
 * was taken over would otherwise count as speed. */
void progress_pace_anew(progress_meter *meter, uint64_t letters);

/* Cheap when nothing is due. Call it from one thread at a time. */
void progress_update(progress_meter *meter, const skx_progress *progress);

/* progress_update as the library's callback: it cancels once a signal has asked for a stop. */
bool progress_show(void *meter, const skx_progress *progress);

#endif
