/* Suffix arrays made the slow, plain ways, to hold an index against. */
#ifndef SKX_TESTS_REFERENCE_H
#define SKX_TESTS_REFERENCE_H

#include "tests/support/testing.h"

typedef enum { REFERENCE_NAIVE, REFERENCE_DOUBLING, REFERENCE_DIVSUFSORT } reference_method;

/* Records as the user wrote them, with '\n' after each. For the text alphabet, one record and no
 * '\n' of its own. */
typedef struct {
    skx_alphabet alphabet;
    char *bytes;
    size_t length;
} test_text;

/* Writes the text as a file that skx_build reads. */
test_path test_text_file(const char *name, test_text text);

/* Fails the test unless the index has the suffix array and the LCP array that `method` gives. */
void assert_index_of(const char *path, test_text text, reference_method method);

#endif
