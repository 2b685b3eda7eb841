/* Takes the bytes of a file or a pipe as they are, once and in order. */
#ifndef SKX_IO_SEQ_INTAKE_H
#define SKX_IO_SEQ_INTAKE_H

#include "io/ledger.h"

/* The readers' other buffers are sized by this one. Fuzzers shrink it to the size of their files.
 */
#ifndef SKX_INTAKE_BYTES
#define SKX_INTAKE_BYTES (256 << 10)
#endif

enum { SKX_PATIENCE_MS = 100 }; /* a wait for input stops this often, to see if it should end */

typedef struct {
    const char *label;
    int descriptor;
    bool is_open, is_pipe, ended;
    uint64_t size;   /* of the file; 0 for a pipe */
    uint64_t taken;  /* from the file so far */
    uint8_t *buffer; /* `left` bytes at `at` are yet to be used */
    const uint8_t *at;
    size_t left;

    /* Called after each wait for a pipe, which may be silent or slow. A failure ends the reading.
     */
    skx_status (*idle)(void *context, skx_error *error);
    void *context;
} skx_intake;

/* The intake must be zero but for `idle` and `context`. Close it even after a failure. */
SKX_CHECK skx_status skx_intake_open(skx_intake *intake, const char *path, skx_ledger *ledger,
                                     skx_error *error);
void skx_intake_close(skx_intake *intake);

/* Makes `left` at least `count`, unless the file ends or the buffer is full first. */
SKX_CHECK skx_status skx_intake_want(skx_intake *intake, size_t count, skx_error *error);

static inline void skx_intake_skip(skx_intake *intake, size_t count)
{
    intake->at += count;
    intake->left -= count;
}

/* What may follow binary data: the zeros of xz and of tape drives, or an editor's final newline. */
static inline bool skx_is_padding(int byte)
{
    return byte == 0 || byte == '\n' || byte == '\r';
}

/* Fills `bytes`, past the buffer. `*count` is below `capacity` only at the file's end. */
SKX_CHECK skx_status skx_intake_read(skx_intake *intake, uint8_t *bytes, size_t capacity,
                                     size_t *count, skx_error *error);

#endif
