/* What this job may use: the least of all limits that apply, never simply the node's total. */
#ifndef SKX_IO_LIMITS_H
#define SKX_IO_LIMITS_H

#include <stdint.h>

/* From the affinity mask, cgroup quotas, Slurm's variables and OMP_NUM_THREADS. At least 1. */
unsigned skx_job_threads(void);

typedef struct {
    unsigned threads;
    const char *why_fewer; /* than were wanted, with the remedy; else NULL */
} skx_team;

/* As many of `wanted` threads, or of the job's if that is 0, as can safely be started. OpenMP ends
 * the process if it cannot start one, so every team's size comes through here. */
skx_team skx_job_team(unsigned wanted);

/* Bytes, from cgroups, Slurm's variables, resource limits and the node's available memory. Under a
 * limit on address space it is what a team of `threads`, or else the job's own, leaves. */
uint64_t skx_job_memory_with(unsigned threads);
uint64_t skx_job_memory(void);

#endif
