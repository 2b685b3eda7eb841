#include "builder/stopwatch.h"

#include "io/clock.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

void skx_stopwatch_lap(skx_stopwatch *watch, const char *name)
{
    double wall = skx_seconds_on(CLOCK_MONOTONIC);
    double cpu = skx_seconds_on(CLOCK_PROCESS_CPUTIME_ID);
    if (watch->count > 0) {
        watch->stages[watch->count - 1].seconds += wall - watch->wall;
        watch->stages[watch->count - 1].cpu_seconds += cpu - watch->cpu;
    }
    watch->wall = wall;
    watch->cpu = cpu;
    if (name && (watch->count == 0 || strcmp(watch->stages[watch->count - 1].name, name) != 0))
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
