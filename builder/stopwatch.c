#include "builder/stopwatch.h"

#include <sys/resource.h>
#include <time.h>

static double seconds_on(clockid_t clock)
{
    struct timespec now = {0};
    (void)clock_gettime(clock, &now); /* cannot fail on these clocks */
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

void skx_stopwatch_lap(skx_stopwatch *watch, const char *name)
{
    double wall = seconds_on(CLOCK_MONOTONIC);
    double cpu = seconds_on(CLOCK_PROCESS_CPUTIME_ID);
    if (watch->count > 0) {
        watch->stages[watch->count - 1].seconds += wall - watch->wall;
        watch->stages[watch->count - 1].cpu_seconds += cpu - watch->cpu;
    }
    watch->wall = wall;
    watch->cpu = cpu;
    if (name)
        watch->stages[watch->count++].name = name;
}

uint64_t skx_peak_memory(void)
{
    struct rusage usage = {0};
    (void)getrusage(RUSAGE_SELF, &usage); /* cannot fail for oneself */
    return (uint64_t)usage.ru_maxrss << 10;
}
