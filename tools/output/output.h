/* Where a command's results go: a file, or standard output. */
#ifndef SKX_TOOLS_OUTPUT_H
#define SKX_TOOLS_OUTPUT_H

#include "tools/output/writer.h"

typedef struct {
    writer writer;
    const char *path; /* NULL for standard output */
    int descriptor;
    int failure;    /* errno of the first write that failed */
    bool holds_old; /* the file's earlier content is still there */
    bool removable;
    bool meets_messages; /* it may show where standard error does */
} output_file;

/* A `path` of NULL or "-" is standard output. An existing file keeps its content until the first
 * write. Call output_close whatever this returns. */
SKX_CHECK skx_status output_open(output_file *output, const char *path, skx_error *error);

/* Fails if the output is the file `input`, under any name. `input` may be NULL, or "-". */
SKX_CHECK skx_status output_spare(const output_file *output, const char *input, skx_error *error);

/* The same check, for a file that the library will write. */
SKX_CHECK skx_status path_spare(const char *path, const char *input, skx_error *error);

/* Writes past the buffer, which must be empty. */
void output_write(output_file *output, const char *bytes, size_t length);

/* Returns the command's `status`, or the failure of a write. A file that a failure leaves
 * incomplete is removed. A closed pipe gives SKX_ERROR_CANCELLED. Accepts a zeroed output. */
SKX_CHECK skx_status output_close(output_file *output, skx_status status, skx_error *error);

#endif
