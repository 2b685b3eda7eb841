/* What the public queries share: structs that begin with `size`, their defaults, and cancelling. */
#ifndef SKX_INDEX_QUERY_OPTIONS_H
#define SKX_INDEX_QUERY_OPTIONS_H

#include "io/bits.h"
#include "io/error.h"
#include "io/limits.h"

/* Copies as much of `given` as both sides know, and zeroes the rest. `given` may be NULL. */
static inline void skx_take_options(void *options, size_t size, const void *given)
{
    memset(options, 0, size);
    if (given)
        memcpy(options, given, skx_min(size, *(const size_t *)given));
}

static inline unsigned skx_threads_or_default(unsigned threads)
{
    return threads ? threads : skx_job_threads();
}

/* Half is left to the cache that holds the index. */
static inline uint64_t skx_memory_or_default(uint64_t memory)
{
    return memory ? memory : skx_job_memory() / 2;
}

/* For a sink that returned false. */
static inline skx_status skx_cancelled(skx_error *error)
{
    return skx_fail(error, SKX_ERROR_CANCELLED, "the query was cancelled");
}

#endif
