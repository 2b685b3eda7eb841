/* What every C test includes: cmocka, a seeded generator, and a folder for its files. */
#ifndef SKX_TESTS_TESTING_H
#define SKX_TESTS_TESTING_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "skewdex.h"
#include "tests/support/random.h"

/* Fails the test with the error's own message. */
#define assert_ok(call, error)                                                                     \
    do {                                                                                           \
        if ((call) != SKX_OK)                                                                      \
            fail_msg("%s", (error)->message);                                                      \
    } while (0)

/* A folder of this process's own, removed with its files at exit. */
const char *test_folder(void);

typedef struct {
    char text[512];
} test_path;

test_path test_path_of(const char *name);
test_path test_write_file(const char *name, const void *bytes, size_t length);

/* A file, or a folder with all that it holds, if it exists. */
void test_remove(const char *path);

/* The whole file, for the caller to free. */
uint8_t *test_read_file(const char *path, size_t *length);

#endif
