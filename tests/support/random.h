/* A seeded generator that gives the same numbers everywhere. */
#ifndef SKX_TESTS_RANDOM_H
#define SKX_TESTS_RANDOM_H

#include <stdint.h>

/* `state` is the seed at first, and any value will do. */
uint64_t random_next(uint64_t *state);
uint64_t random_below(uint64_t *state, uint64_t bound);

#endif
