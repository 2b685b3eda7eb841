/* What the public queries share: options, their defaults, and cancelling. */
#ifndef SKX_INDEX_QUERY_OPTIONS_H
#define SKX_INDEX_QUERY_OPTIONS_H

#include "index/options.h"
#include "io/limits.h"

#include <stdlib.h>

static inline unsigned skx_threads_or_default(unsigned threads)
{
    return threads ? threads : skx_job_threads();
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

/* For a sink that returned false. */
static inline skx_status skx_cancelled(skx_error *error)
{
    return skx_fail(error, SKX_ERROR_CANCELLED, "the query was cancelled");
}

#endif
