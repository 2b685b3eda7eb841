/* What this job may use: the least of all limits that apply, never simply the node's total. */
#ifndef SKX_IO_LIMITS_H
#define SKX_IO_LIMITS_H

#include <stdint.h>

/* From the affinity mask, cgroup quotas, Slurm's variables and OMP_NUM_THREADS. At least 1. */
unsigned skx_job_threads(void);

/* Bytes, from cgroups, Slurm's variables, resource limits and the node's available memory. */
uint64_t skx_job_memory(void);

#endif
