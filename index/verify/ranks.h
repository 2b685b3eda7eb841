/* Reads the arrays at up to SKX_TASK_ITEMS consecutive ranks. Each call borrows the task's scans:
 * one for positions, three for LCP values. */
#ifndef SKX_INDEX_VERIFY_RANKS_H
#define SKX_INDEX_VERIFY_RANKS_H

#include "index/verify/sweep.h"

void skx_task_read_positions(skx_task *task, uint64_t first, uint64_t count, uint64_t *positions);

/* Whole values: exceptions are looked up. */
void skx_task_read_lcps(skx_task *task, uint64_t first, uint64_t count, uint64_t *lcps);

static inline uint64_t skx_count_escapes(const uint8_t *bytes, uint64_t count)
{
    uint32_t escapes = 0;
    for (uint64_t i = 0; i < count; i++)
        escapes += bytes[i] == SKX_LCP_ESCAPE;
    return escapes;
}

#endif
