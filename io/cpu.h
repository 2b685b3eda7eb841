/* Chooses the vector instructions to use, at run time. */
#ifndef SKX_IO_CPU_H
#define SKX_IO_CPU_H

typedef enum { SKX_ISA_PORTABLE, SKX_ISA_AVX2, SKX_ISA_AVX512 } skx_isa;

/* The best that this processor has. The variable SKEWDEX_ISA (portable, avx2, avx512) caps it. */
skx_isa skx_cpu_isa(void);

const char *skx_isa_name(skx_isa isa);

#if defined(__x86_64__)
#define SKX_TARGET_AVX2 __attribute__((target("avx2,bmi,bmi2,lzcnt,popcnt")))
#define SKX_TARGET_AVX512 __attribute__((target("avx512f,avx2,bmi,bmi2,lzcnt,popcnt")))
#endif

#endif
