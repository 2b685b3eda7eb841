/* What the public functions share: taking in options, their defaults, and cancelling. */
#ifndef SKX_INDEX_OPTIONS_H
#define SKX_INDEX_OPTIONS_H

#include "io/bits.h"
#include "io/error.h"
#include "io/limits.h"

#include <stdlib.h>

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

static inline unsigned skx_threads_or_default(unsigned threads)
{
    return skx_job_team(threads).threads;
}

/* Half is left to the cache that holds the index. */
static inline uint64_t skx_memory_or_default(uint64_t memory)
{
    return memory ? memory : skx_job_memory() / 2;
}

static inline const char *skx_temp_dir_or_default(const char *folder)
{
    if (!folder)
        folder = getenv("TMPDIR");
    return folder && *folder ? folder : "/tmp";
}

/* Makes a copy with the defaults filled in. */
SKX_CHECK static inline skx_status
skx_settle_resources(skx_resources *resources, const skx_resources *given, skx_error *error)
{
    skx_status status = skx_take_options(resources, sizeof *resources, given, error);
    resources->size = sizeof *resources;
    resources->threads = skx_threads_or_default(resources->threads);
    resources->memory = skx_memory_or_default(resources->memory);
    resources->temp_dir = skx_temp_dir_or_default(resources->temp_dir);
    return status;
}

/* For a sink that returned false. */
static inline skx_status skx_cancelled(skx_error *error)
{
    return skx_fail(error, SKX_ERROR_CANCELLED, "the query was cancelled");
}

#endif
