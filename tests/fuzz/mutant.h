/* Turns a fuzzer's bytes into a damaged index. Its checksums and its header are made to agree with
 * the damage, which a fuzzer would never manage by itself. */
#ifndef SKX_TESTS_FUZZ_MUTANT_H
#define SKX_TESTS_FUZZ_MUTANT_H

#include "skewdex.h"

typedef struct {
    char path[32];
    skx_string letters; /* of the sound index */
    uint64_t bytes;     /* before the tail */
} mutant_index;

/* The first byte chooses one of the stored indexes of format 1, and each six after it an edit.
 * `tail` bytes of zeros follow the last section; with none, the checksums fit. The file lives until
 * the next call. */
mutant_index mutant_make(const uint8_t *data, size_t size, uint64_t tail);

#endif
