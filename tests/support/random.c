#include "tests/support/random.h"

#include <xxhash.h>

uint64_t random_next(uint64_t *state)
{
    ++*state;
    return *state = XXH3_64bits(state, sizeof *state);
}

uint64_t random_below(uint64_t *state, uint64_t bound)
{
    return random_next(state) % bound;
}
