#include "index/match_step.h"

uint64_t SKX_KERNEL(skx_match_kernel)(const uint64_t *a, uint64_t a_bit, const uint64_t *b,
                                      uint64_t b_bit, uint64_t limit)
{
    return skx_match_steps(a, a_bit, b, b_bit, limit);
}
