#include "builder/stopwatch.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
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

/* getrusage comes second: its figure survives exec, and may be that of a large parent. */
uint64_t skx_peak_memory(void)
{
    static const char label[] = "VmHWM:";
    uint64_t kibibytes = 0;
    FILE *status = fopen("/proc/self/status", "re");
    for (char line[256]; status && kibibytes == 0 && fgets(line, sizeof line, status);)
        if (strncmp(line, label, sizeof label - 1) == 0)
            kibibytes = strtoull(line + sizeof label - 1, NULL, 10);
    if (status)
        (void)fclose(status);
    struct rusage usage;
    if (kibibytes == 0 && getrusage(RUSAGE_SELF, &usage) == 0)
        kibibytes = (uint64_t)usage.ru_maxrss;
    return kibibytes << 10;
}
