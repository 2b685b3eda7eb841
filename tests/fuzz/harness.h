/* What the fuzzers of users' files share. Beside the sanitizers, their oracle is that a file reads
 * the same in tiny windows as in large ones, and that no memory is kept. */
#ifndef SKX_TESTS_FUZZ_HARNESS_H
#define SKX_TESTS_FUZZ_HARNESS_H

#include "io/seq/options.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* Reads a file to its end, and passes all that it finds to fuzz_note. */
typedef skx_status fuzz_reader(const char *path, const skx_read_options *options, skx_error *error);

void fuzz_note(const void *bytes, size_t length);

/* Reads `prefix` and the data twice, as one file, and aborts if the results differ. */
int fuzz_compare(fuzz_reader *read, const char *prefix, const uint8_t *data, size_t size);

fuzz_reader fuzz_read_records;

#endif
