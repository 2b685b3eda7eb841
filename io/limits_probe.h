/* The job's limits as read under another root than "/", so that tests can supply /proc and /sys. */
#ifndef SKX_IO_LIMITS_PROBE_H
#define SKX_IO_LIMITS_PROBE_H

#include "io/limits.h"

/* `root` is put before every absolute path. `processors` is the size of the affinity mask. */
unsigned skx_probe_threads(const char *root, unsigned processors);
skx_team skx_probe_team(const char *root, unsigned wanted);
uint64_t skx_probe_memory(const char *root, unsigned threads);

#endif
