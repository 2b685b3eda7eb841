/* Turns a block of packed records into compressed, checksummed bytes, and back.
 *
 * zstd finds little in raw integers. So one field is delta-coded, and the block is split into byte
 * planes. A plane of high bytes is then constant or skewed, and one of low bytes is noise, which is
 * stored as it is without asking zstd. */
#ifndef SKX_IO_CODEC_H
#define SKX_IO_CODEC_H

#include "io/cpu.h"
#include "io/layout.h"
#include "io/ledger.h"

enum {
    SKX_MAX_BLOCK = 60 << 10,    /* bytes of records */
    SKX_BLOCK_OVERHEAD = 128,    /* the most by which encoding makes them longer */
    SKX_CODEC_MEMORY = 512 << 10 /* what a codec takes from its ledger */
};

typedef struct skx_codec skx_codec;

SKX_CHECK skx_codec *skx_codec_create(skx_ledger *ledger, skx_isa isa, skx_error *error);
void skx_codec_destroy(skx_codec *codec);

/* Returns the encoded size. `salt` enters the checksum, so that a block is valid in one place only.
 */
size_t skx_block_encode(skx_codec *codec, const skx_layout *layout, const uint8_t *records,
                        size_t count, uint64_t salt, uint8_t *block);

/* Returns the number of records, or 0 if the block is damaged or holds more than `capacity`. */
size_t skx_block_decode(skx_codec *codec, const skx_layout *layout, const uint8_t *block,
                        size_t size, uint64_t salt, uint8_t *records, size_t capacity);

#endif
