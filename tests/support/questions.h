/* Every query of the library, put to an index that may be damaged. The answers may then be wrong,
 * but each query must end, and all that it gives must be in range. */
#ifndef SKX_TESTS_QUESTIONS_H
#define SKX_TESTS_QUESTIONS_H

#include "skewdex.h"

typedef enum {
    QUESTION_NAMES,
    QUESTION_ARRAYS,
    QUESTION_EXPORT,
    QUESTION_SEARCH,
    QUESTION_LCS,
    QUICK_QUESTIONS, /* those before it */
    QUESTION_NODES = QUICK_QUESTIONS,
    QUESTION_DIFFERENCES,
    QUESTION_MEMS,
    QUESTION_STATISTICS,
    QUESTION_TRAVERSE,
    QUESTION_KMERS,
    QUESTION_REPEATS,
    QUESTION_TANDEMS,
    QUESTION_UNIQUE,
    QUESTION_OVERLAPS,
    QUESTION_PALINDROMES,
    QUESTION_LZ,
    QUESTION_BOTH_STRANDS,
    QUESTION_KINDS
} question_kind;

/* Patterns are pieces of `letters`, and `seed` chooses them and the options. Prints the fault and
 * aborts if a promise is broken, so that a fuzzer can use it too. */
void question_ask(const skx_index *index, question_kind kind, skx_string letters, uint64_t seed);

#endif
