/* Hands out a file's decompressed content, block by block, while other threads prepare the next. */
#ifndef SKX_IO_SEQ_STREAM_H
#define SKX_IO_SEQ_STREAM_H

#include "io/seq/options.h"

typedef struct skx_stream skx_stream;

/* Close the stream even after a failure. */
SKX_CHECK skx_status skx_stream_open(skx_stream **stream, const char *path, bool decompress,
                                     const skx_read_options *options, skx_error *error);

/* The next block, which the caller may change, and which lasts until the next call. `*length` is 0
 * at the end. The first block has SKX_CONTENT_BYTES, or all there is. */
SKX_CHECK skx_status skx_stream_next(skx_stream *stream, uint8_t **bytes, size_t *length,
                                     skx_error *error);

/* How much of the file is behind a reader that has `unread` bytes of the block left: up to 1, or 0
 * for a pipe. */
double skx_stream_share_read(const skx_stream *stream, size_t unread);

/* Damaged compressed data may decode to nonsense well before their checksum comes. For a caller
 * that met nonsense, this reads on a little, and fails if that is the cause. */
SKX_CHECK skx_status skx_stream_check_ahead(skx_stream *stream, skx_error *error);

/* NULL is ignored. */
void skx_stream_close(skx_stream *stream);

#endif
