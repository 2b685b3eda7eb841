/* Which bytes are letters of a sequence, and the loop that copies them out of their lines. */
#ifndef SKX_IO_SEQ_LETTERS_H
#define SKX_IO_SEQ_LETTERS_H

#include "io/cpu.h"
#include "skewdex.h"

/* A set of ASCII bytes. Row i has a bit for each high nibble that makes a letter with low nibble i,
 * which is the form that vector instructions look up. */
typedef struct {
    uint8_t rows[16];
} skx_letter_set;

/* All that DNA or protein may hold, whether it matches or not. */
skx_letter_set skx_letters_of(skx_alphabet alphabet);

static inline bool skx_is_letter(const skx_letter_set *set, uint8_t byte)
{
    return set->rows[byte & 15] >> (byte >> 4) & 1;
}

typedef struct {
    char text[128];
} skx_complaint;

/* Says that a byte is no letter of the alphabet, and suggests protein if that may be. */
skx_complaint skx_letter_complaint(skx_alphabet alphabet, uint8_t byte, bool may_be_protein);

typedef struct {
    const uint8_t *from, *from_end;
    uint8_t *to, *to_end;
    uint64_t lines; /* counts the LFs that were passed */
} skx_letter_copy;

/* Copies letters, and passes each LF that a letter follows. Stops at any other byte, or at either
 * end. It may write anywhere before `to_end`. */
typedef void skx_letter_copier(const skx_letter_set *set, skx_letter_copy *copy);
SKX_DECLARE_KERNEL(skx_letter_copier);

#endif
