#ifndef SKX_IO_CLOCK_H
#define SKX_IO_CLOCK_H

#include <time.h>

static inline double skx_seconds_on(clockid_t clock)
{
    struct timespec now = {0};
    (void)clock_gettime(clock, &now); /* fails only for a clock that does not exist */
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

#endif
