/* Shows how far a long command is: one updating line on a terminal; in a log, a plain line for each
 * stage and then one now and again; for programs, JSON lines. */
#ifndef SKX_TOOLS_PROGRESS_H
#define SKX_TOOLS_PROGRESS_H

#include "skewdex.h"

typedef enum { PROGRESS_AUTO, PROGRESS_TEXT, PROGRESS_JSON, PROGRESS_NONE } progress_style;

typedef struct {
    progress_style style;
    bool on_terminal;
    char stage[48];
    uint64_t done, done_at_pass_start;
    double started, pass_started, shown; /* seconds on the monotonic clock */
} progress_meter;

/* PROGRESS_AUTO is text that shows only once the command has proved slow. */
progress_meter progress_start(progress_style style);

/* Cheap when nothing is due. Call it from one thread at a time. */
void progress_update(progress_meter *meter, const skx_progress *progress);

#endif
