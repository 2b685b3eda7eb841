/* Each query, on a damaged index. The first three bytes choose the query and its options. */
#include "index/index.h"
#include "tests/fuzz/harness.h"
#include "tests/fuzz/mutant.h"
#include "tests/support/questions.h"

#include <stdlib.h>
#include <sys/mman.h>

/* AddressSanitizer does not watch mapped files, so this much after the index is made unreadable. */
#define GUARD_BYTES ((uint64_t)64 << 30)

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size < 3)
        return 0;
    mutant_index mutant = mutant_make(data + 3, size - 3, GUARD_BYTES);
    skx_index *index = NULL;
    skx_error error;
    if (skx_open(mutant.path, NULL, &index, &error) != SKX_OK)
        return 0;
    if (skx_header_section(&index->header, SKX_SECTION_CHECKSUMS)->offset < mutant.bytes) {
        if (mprotect((char *)index->mapping + mutant.bytes, GUARD_BYTES, PROT_NONE) != 0)
            abort();
        question_ask(index, data[0] % QUESTION_KINDS, mutant.letters, data[1] * 256U + data[2]);
    }
    skx_close(index);
    return 0;
}
