/* Opening and verifying. Both must refuse the same headers, and whatever `verify --full` accepts
 * must really have its suffixes in order. */
#include "index/index.h"
#include "tests/fuzz/harness.h"
#include "tests/fuzz/mutant.h"

#include <stdlib.h>

static bool is_sorted(const skx_index *index)
{
    for (uint64_t rank = 1; rank < index->header.suffixes; rank++) {
        uint64_t a = skx_index_position(index, rank - 1), b = skx_index_position(index, rank);
        if (skx_lce(index, a, b) != skx_index_lcp(index, rank) || skx_rank(index, b) != rank)
            return false;
    }
    return true;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    mutant_index mutant = mutant_make(data, size, 0);
    skx_verify_options options = {
        .size = sizeof options, .full = true, .threads = 1, .memory = SKX_MIB(16)};
    skx_index *index = NULL;
    skx_error error;
    skx_status opened = skx_open(mutant.path, NULL, &index, &error);
    skx_status verified = skx_verify(mutant.path, &options, &error);
    if (opened != SKX_OK
            ? verified != opened
            : verified != SKX_ERROR_DAMAGED && (verified != SKX_OK || !is_sorted(index)))
        abort();
    skx_close(index);
    return 0;
}
