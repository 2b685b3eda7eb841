/* Lists, as rows of fields and as lines by turns. */
#include "io/seq/lines.h"
#include "tests/fuzz/harness.h"

#include <stdlib.h>
#include <string.h>

static void note_field(skx_field field)
{
    if (strlen(field.text) != field.length)
        abort();
    fuzz_note(field.text, field.length + 1);
}

static skx_status read_rows(const char *path, const skx_read_options *options, skx_error *error)
{
    skx_lines *lines = NULL;
    skx_row row;
    skx_field line;
    skx_status status = skx_lines_open(&lines, path, options, error);
    while (status == SKX_OK && (status = skx_lines_next_row(lines, &row, error)) == SKX_OK &&
           row.count > 0) {
        skx_row_split_at_blanks(&row);
        for (size_t i = 0; i < row.count; i++)
            note_field(row.fields[i]);
        if ((status = skx_lines_next(lines, &line, error)) == SKX_OK && line.text)
            note_field(line);
    }
    skx_lines_close(lines);
    return status;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    return fuzz_compare(read_rows, "", data, size);
}
