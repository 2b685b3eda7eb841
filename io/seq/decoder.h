/* One face for the libraries of gzip, zstd, xz and bzip2. A decoder takes one member (a frame, a
 * stream) at a time, and its memory comes from the ledger. */
#ifndef SKX_IO_SEQ_DECODER_H
#define SKX_IO_SEQ_DECODER_H

#include "io/ledger.h"

typedef struct skx_compression skx_compression;

/* Ready for use once `ledger` and `label` are set and the rest is zero. It must not move then. */
typedef struct {
    skx_ledger *ledger;
    const char *label;
    const skx_compression *compression;
    void *state;
    uint64_t charged; /* for memory that the library allocates itself */
    skx_error *error; /* of the call that is running */
    bool in_member;

    /* The caller sets these, and a step moves them on. */
    const uint8_t *in;
    uint8_t *out;
    size_t in_left, out_left;
} skx_decoder;

/* The compression whose member begins with these bytes, or NULL. */
const skx_compression *skx_compression_of(const uint8_t *head, size_t length);

/* Begins a member. Its whole header must be at `in`. */
SKX_CHECK skx_status skx_decoder_begin(skx_decoder *decoder, const skx_compression *compression,
                                       skx_error *error);

/* Decodes some of the member, and clears `in_member` once its checksum has been found right. There
 * must be room at `out`. A step without input that yields nothing fails: the file is cut short. */
SKX_CHECK skx_status skx_decoder_step(skx_decoder *decoder, skx_error *error);

/* Fills `error` for data that are not as they were written. */
skx_status skx_decoder_damaged(const skx_decoder *decoder, skx_error *error);

/* The decoder may be used again. A zeroed one may be closed. */
void skx_decoder_close(skx_decoder *decoder);

#endif
