/* Lists of patterns, and the batches of queries. */
#include "io/seq/queries.h"
#include "tests/fuzz/harness.h"

#include <stdlib.h>

static skx_status read_patterns(const char *path, const skx_read_options *options, skx_error *error)
{
    skx_queries *queries = NULL;
    skx_query_batch batch = {0};
    skx_status status = skx_queries_open(&queries, path, SKX_QUERY_PATTERNS, options, error);
    while (status == SKX_OK &&
           (status = skx_queries_next(queries, 3, UINT64_MAX, &batch, error)) == SKX_OK &&
           batch.count > 0)
        for (const skx_query *query = batch.queries; query < batch.queries + batch.count; query++) {
            if (query->length == 0 || query->letters[query->length] ||
                query->name[query->name_length])
                abort();
            fuzz_note(query->name, query->name_length + 1);
            fuzz_note(query->letters, query->length + 1);
        }
    skx_queries_close(queries);
    return status;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    return fuzz_compare(read_patterns, "", data, size);
}
