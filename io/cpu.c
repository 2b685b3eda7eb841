#include "io/cpu.h"

#include <stdlib.h>
#include <string.h>

static skx_isa best_supported(void)
{
#if defined(__x86_64__)
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi") &&
        __builtin_cpu_supports("bmi2"))
        return __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512cd") &&
                       __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl")
                   ? SKX_ISA_AVX512
                   : SKX_ISA_AVX2;
#endif
    return SKX_ISA_PORTABLE;
}

skx_isa skx_cpu_isa(void)
{
    skx_isa best = best_supported();
    const char *cap = getenv("SKEWDEX_ISA");
    for (skx_isa isa = SKX_ISA_PORTABLE; cap && isa < best; isa++)
        if (strcmp(cap, skx_isa_name(isa)) == 0)
            return isa;
    return best;
}

const char *skx_isa_name(skx_isa isa)
{
    static const char *const names[] = {"portable", "avx2", "avx512"};
    return names[isa];
}
