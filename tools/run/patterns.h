/* Hands out the patterns of a command line and then those of a file, in batches that a thread can
 * keep while others read on. */
#ifndef SKX_TOOLS_PATTERNS_H
#define SKX_TOOLS_PATTERNS_H

#include "io/seq/queries.h"
#include "tools/cli/options.h"

enum {
    PATTERN_BATCH = 2048,
    PATTERN_BATCH_BYTES = 240 << 10 /* its room doubles, and then stays at 256 KiB */
};

typedef struct {
    operand_list typed;
    skx_queries *file; /* may be NULL */
    double share_read; /* of the file */
} pattern_source;

/* Ready for use when zero. */
typedef struct {
    skx_string names[PATTERN_BATCH], letters[PATTERN_BATCH];
    skx_query_room room;
} pattern_batch;

/* Loads up to `*count` patterns, at most PATTERN_BATCH, and sets `*count`: 0 at the end. */
SKX_CHECK skx_status patterns_take(pattern_source *source, pattern_batch *batch, size_t *count,
                                   skx_error *error);

void pattern_batch_free(pattern_batch *batch);

#endif
