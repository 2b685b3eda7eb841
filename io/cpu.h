/* Chooses the vector instructions to use, at run time. */
#ifndef SKX_IO_CPU_H
#define SKX_IO_CPU_H

typedef enum { SKX_ISA_PORTABLE, SKX_ISA_AVX2, SKX_ISA_AVX512 } skx_isa;

/* The best that this processor has. The variable SKEWDEX_ISA (portable, avx2, avx512) caps it. */
skx_isa skx_cpu_isa(void);

const char *skx_isa_name(skx_isa isa);

/* A file named *.isa.c is compiled once for each instruction set, which SKX_VARIANT then names. It
 * defines its kernels as SKX_KERNEL(type), where `type` is a function type that a header declares.
 */
#define SKX_JOIN(name, variant) name##_##variant
#define SKX_VARIANT_OF(name, variant) SKX_JOIN(name, variant)
#define SKX_KERNEL(type) SKX_VARIANT_OF(type, SKX_VARIANT)
#define SKX_DECLARE_KERNEL(type) type type##_portable, type##_avx2, type##_avx512
#ifndef SKX_VARIANT
#define SKX_VARIANT portable
#endif

#if !defined(__x86_64__)
#define SKX_KERNEL_FOR(isa, type) ((void)(isa), type##_portable)
#else
#define SKX_KERNEL_FOR(isa, type)                                                                  \
    ((isa) == SKX_ISA_AVX512 ? type##_avx512                                                       \
     : (isa) == SKX_ISA_AVX2 ? type##_avx2                                                         \
                             : type##_portable)
#endif

#endif
