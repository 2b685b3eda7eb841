/* Takes in a public struct that begins with `size`. */
#ifndef SKX_INDEX_OPTIONS_H
#define SKX_INDEX_OPTIONS_H

#include "io/bits.h"
#include "io/error.h"

/* Copies as much of `given` as both sides know, and zeroes the rest. `given` may be NULL. To ignore
 * options would give a wrong answer, so an unset size is refused, as is a member of a later
 * release that is not zero. */
SKX_CHECK static inline skx_status skx_take_options(void *options, size_t size, const void *given,
                                                    skx_error *error)
{
    memset(options, 0, size);
    if (!given)
        return SKX_OK;
    size_t given_size = *(const size_t *)given;
    if (given_size < sizeof given_size)
        return skx_fail(error, SKX_ERROR_ARGUMENT, "set the options' `size` to their sizeof");
    for (size_t i = size; i < given_size; i++)
        if (((const uint8_t *)given)[i] != 0)
            return skx_fail(error, SKX_ERROR_ARGUMENT,
                            "an option needs a later library than " SKX_VERSION);
    memcpy(options, given, skx_min(size, given_size));
    return SKX_OK;
}

#endif
