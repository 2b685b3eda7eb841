#include "io/seq/letters.h"

#include <stdio.h>

skx_letter_set skx_letters_of(skx_alphabet alphabet)
{
    const char *letters =
        alphabet == SKX_ALPHABET_DNA ? "ACGTURYSWKMBDHVNX-.*" : "ABCDEFGHIJKLMNOPQRSTUVWXYZ-.*";
    skx_letter_set set = {0};
    for (; *letters; letters++) {
        int lower = *letters | 0x20;
        set.rows[lower & 15] |= (uint8_t)(1 << (*letters >> 4) | 1 << (lower >> 4));
    }
    return set;
}

skx_complaint skx_letter_complaint(skx_alphabet alphabet, uint8_t byte, bool may_be_protein)
{
    const char *kind = alphabet == SKX_ALPHABET_DNA ? "a DNA" : "a protein";
    skx_letter_set protein = skx_letters_of(SKX_ALPHABET_PROTEIN);
    skx_complaint result;
    if (byte >= '0' && byte <= '9')
        (void)snprintf(result.text, sizeof result.text, "the digit '%c' is not %s letter", byte,
                       kind);
    else if (byte >= ' ' && byte <= '~')
        (void)snprintf(result.text, sizeof result.text, "'%c' is not %s letter%s", byte, kind,
                       may_be_protein && skx_is_letter(&protein, byte)
                           ? "; for protein, build the index with --alphabet protein"
                           : "");
    else
        (void)snprintf(result.text, sizeof result.text, "byte 0x%02X is not %s letter", byte, kind);
    return result;
}
