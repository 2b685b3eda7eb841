/* Times the stages of a build. */
#ifndef SKX_BUILDER_STOPWATCH_H
#define SKX_BUILDER_STOPWATCH_H

#include "skewdex.h"

/* Ready for use when it is zero. */
typedef struct {
    unsigned count;
    skx_stage_report stages[SKX_MAX_STAGES];
    double wall, cpu; /* when the last stage began */
} skx_stopwatch;

/* Ends the stage that is running, and begins one unless `name` is NULL or the same. */
void skx_stopwatch_lap(skx_stopwatch *watch, const char *name);

/* The most that the process has had resident, in bytes. */
uint64_t skx_peak_memory(void);

#endif
