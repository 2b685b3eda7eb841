/* Reads a list, as lines or as rows of fields, whatever its compression, encoding and line ends. */
#ifndef SKX_IO_SEQ_LINES_H
#define SKX_IO_SEQ_LINES_H

#include "io/seq/scanner.h"

/* Text in the reader's memory: terminated, and good until the next line is read. */
typedef struct {
    char *text;
    size_t length;
} skx_field;

typedef struct {
    size_t count; /* 0 at the end of the file */
    bool has_separator;
    skx_field fields[SKX_MAX_COLUMNS];
} skx_row;

typedef struct skx_lines skx_lines;

/* "-" is standard input. The options' alphabet plays no part. */
SKX_CHECK skx_status skx_lines_open(skx_lines **lines, const char *path,
                                    const skx_read_options *options, skx_error *error);

/* Reads on from a scanner, and closes it in the end, or at once on failure. */
SKX_CHECK skx_status skx_lines_adopt(skx_lines **lines, skx_scanner *scanner, skx_error *error);

/* The next line as it is, even an empty one. `line->text` is NULL at the end of the file. */
SKX_CHECK skx_status skx_lines_next_raw(skx_lines *lines, skx_field *line, skx_error *error);

/* The next line that is neither blank nor a `#` comment, less the blanks and any pair of double
 * quotes around it. This suits a list of paths. `line->text` is NULL at the end of the file. */
SKX_CHECK skx_status skx_lines_next(skx_lines *lines, skx_field *line, skx_error *error);

/* The next row, as a spreadsheet saves it: fields between tabs, semicolons or commas, less their
 * quotes and outer blanks. The commas of `chr1:1,000,000` separate nothing. Comments, empty rows
 * and empty fields at a row's end are dropped; a header row is for the caller to tell. */
SKX_CHECK skx_status skx_lines_next_row(skx_lines *lines, skx_row *row, skx_error *error);

/* Splits a row that has just one field at its blanks. */
void skx_row_split_at_blanks(skx_row *row);

/* The number of the line last read, from 1. */
uint64_t skx_lines_number(const skx_lines *lines);

/* How much of the file has been read: up to 1, or 0 for a pipe. */
double skx_lines_share_read(const skx_lines *lines);

/* Fills `error` with "FILE: line N: cause", or with what the file seems to be if that is no list.
 * Returns SKX_ERROR_INPUT. `cause` may be the error's own message. */
skx_status skx_lines_reject(skx_lines *lines, const char *cause, skx_error *error);

/* NULL is ignored. */
void skx_lines_close(skx_lines *lines);

#endif
