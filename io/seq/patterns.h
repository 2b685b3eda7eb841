/* Finds the patterns in a list, for io/seq/queries.h: one a line, or in a column beside their
 * names. Wherever it has to guess, it warns. */
#ifndef SKX_IO_SEQ_PATTERNS_H
#define SKX_IO_SEQ_PATTERNS_H

#include "io/seq/letters.h"
#include "io/seq/lines.h"

typedef struct {
    skx_lines *lines;
    skx_scanner *scanner; /* belongs to `lines` */
    skx_letter_set letters;
    skx_row row;
    uint64_t rows;
    size_t column, titled_column; /* of the patterns, from 1, and what the header says; or 0 */
    size_t titles;
    bool has_joined;
} skx_pattern_list;

/* For a zeroed list. Takes the scanner over. In the end, close `lines`. */
SKX_CHECK skx_status skx_pattern_list_open(skx_pattern_list *list, skx_scanner *scanner,
                                           skx_error *error);

/* The pattern's text is NULL at the end of the file. Either it or its name may be empty. */
SKX_CHECK skx_status skx_pattern_list_next(skx_pattern_list *list, skx_field *name,
                                           skx_field *pattern, skx_error *error);

#endif
