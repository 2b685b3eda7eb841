/* Builds indexes with the builder's choices forced. */
#ifndef SKX_TESTS_BUILDING_H
#define SKX_TESTS_BUILDING_H

#include "builder/build.h"
#include "tests/support/reference.h"

typedef struct {
    skx_build_options options; /* zero is two threads and 64 MiB */
    skx_tuning tuning;
    skx_build_report report;
} test_build;

/* Builds `name` in the test's folder, and fails the test if that fails. */
test_path test_build_run(test_build *build, const char *name, const test_path *input);

/* Makes a text of about `length` spill, and split at every level, in some way. */
skx_tuning test_tight_tuning(uint64_t *seed, size_t length);

void assert_same_files(const test_path *a, const test_path *b);

#endif
