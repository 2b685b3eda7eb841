/* Turns letters into the codes of the packed text, and into masks that say what kind each is. */
#ifndef SKX_BUILDER_PACK_ENCODE_H
#define SKX_BUILDER_PACK_ENCODE_H

#include "io/cpu.h"
#include "skewdex.h"

/* Letters are taken this many at a time. Their codes fill symbol_bits words. */
enum { SKX_GROUP = 64 };

/* Bit i is for letter i of a group. */
typedef struct {
    uint64_t symbols; /* in the alphabet, in either case */
    uint64_t lower;
    uint64_t changes; /* not the letter before it, case aside; this matters for non-symbols only */
} skx_group_masks;

/* The letters are such as the reader lets through, or zero. letters[-1] is read too. */
typedef void skx_encoder(skx_alphabet alphabet, const uint8_t *letters, size_t groups,
                         uint64_t *words, skx_group_masks *masks);
SKX_DECLARE_KERNEL(skx_encoder);

#endif
