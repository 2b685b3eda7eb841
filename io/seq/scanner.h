/* What the parsers read from: a window on a file's content, and the words for their errors.
 *
 * A failure to read sticks, and looks to a parser like the end of the file. So a parser that meets
 * the end returns skx_scanner_status or skx_scanner_reject, which both give such a failure first.
 */
#ifndef SKX_IO_SEQ_SCANNER_H
#define SKX_IO_SEQ_SCANNER_H

#include "io/error.h"
#include "io/seq/encoding.h"
#include "io/seq/guess.h"
#include "io/seq/path.h"
#include "io/seq/stream.h"

enum { SKX_END = -1 };

typedef enum {
    SKX_SCAN_TEXT,  /* as UTF-8 with LF, unless it is 2bit, which is left as it is */
    SKX_SCAN_BYTES, /* as they are, and decompressed only if the name says so */
} skx_scan_mode;

typedef struct {
    const uint8_t *at, *end;
    uint64_t line;             /* of `at`, from 1; the parser counts */
    uint64_t first_blank_line; /* that was skipped, or 0 */
    bool is_twobit;
    const char *label;
    skx_stem stem;
    skx_read_options options;

    skx_stream *stream;
    uint8_t *block; /* what lies beyond the window */
    size_t block_left;
    bool is_text, after_cr;
    skx_utf16 utf16;
    uint8_t *utf8; /* NULL unless the file is UTF-16 */
    skx_guess guess;
    skx_error failure;
} skx_scanner;

/* `*scanner` is NULL after a failure. */
SKX_CHECK skx_status skx_scanner_open(skx_scanner **scanner, const char *path, skx_scan_mode mode,
                                      const skx_read_options *options, skx_error *error);

/* NULL is ignored. */
void skx_scanner_close(skx_scanner *scanner);

/* Moves an empty window on. Returns its first byte, or SKX_END. */
int skx_scanner_refill(skx_scanner *scanner);

static inline int skx_scanner_peek(skx_scanner *scanner)
{
    return scanner->at < scanner->end ? *scanner->at : skx_scanner_refill(scanner);
}

static inline size_t skx_scanner_left(const skx_scanner *scanner)
{
    return (size_t)(scanner->end - scanner->at);
}

/* From 0 to 1; always 0 for a pipe. */
static inline double skx_scanner_share_read(const skx_scanner *scanner)
{
    return skx_stream_share_read(scanner->stream, scanner->block_left + skx_scanner_left(scanner));
}

/* Copies `count` bytes, or skips them if `bytes` is NULL. Returns fewer only at the end. */
uint64_t skx_scanner_read(skx_scanner *scanner, void *bytes, uint64_t count);

static inline bool skx_is_blank(int byte)
{
    return byte == ' ' || byte == '\t' || byte == '\v' || byte == '\f';
}

/* Takes the part of the current line that is in the window, and its LF if that is there too.
 * Returns false once the line, or the file, has ended. */
bool skx_scanner_take_line(skx_scanner *scanner, const uint8_t **part, size_t *length);

static inline void skx_scanner_note_blank(skx_scanner *scanner, uint64_t line)
{
    if (scanner->first_blank_line == 0)
        scanner->first_blank_line = line;
}

/* From the start of a line, skips white space, byte-order marks and lines that begin with `#` or
 * `;`. Returns the next byte, or SKX_END. */
int skx_scanner_skip_filler(skx_scanner *scanner);

SKX_CHECK skx_status skx_scanner_status(const skx_scanner *scanner, skx_error *error);

/* Fills `error` with "FILE: line N: cause", without the line if that is 0. A deeper cause comes
 * first: a failure to read, damaged compression, or a file of another kind. */
SKX_PRINTF(4)
skx_status skx_scanner_reject(skx_scanner *scanner, skx_error *error, uint64_t line,
                              const char *format, ...);

SKX_PRINTF(3)
void skx_scanner_warn(const skx_scanner *scanner, uint64_t line, const char *format, ...);

#endif
