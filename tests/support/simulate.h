/* Simulated DNA for the demo, the tests and the benchmarks: a genome with a mammal's kinds of
 * repeat, and the texts that are hardest to sort. The letters depend on the arguments alone. */
#ifndef SKX_TESTS_SIMULATE_H
#define SKX_TESTS_SIMULATE_H

#include <stddef.h>
#include <stdint.h>

typedef enum {
    SIMULATE_GENOME,    /* interspersed and tandem repeats in lower case, duplications, gaps of N */
    SIMULATE_RANDOM,    /* no repeats but those of chance */
    SIMULATE_LETTER,    /* all A */
    SIMULATE_PERIOD,    /* a period of 7 */
    SIMULATE_COVER,     /* a period of 1,024, which the covers' moduli divide */
    SIMULATE_FIBONACCI, /* the Fibonacci word over A and C */
    SIMULATE_SATELLITE, /* a higher-order array of 171-base monomers */
    SIMULATE_TWINS,     /* two equal records */
    SIMULATE_READS,     /* equal records of 150 bases */
    SIMULATE_KINDS
} simulate_kind;

/* As in "genome". */
const char *simulate_name(simulate_kind kind);

/* Fills `letters`, with no terminator. Returns the length of a record; the last may be shorter. */
size_t simulate(simulate_kind kind, uint64_t seed, char *letters, size_t length);

#endif
