/* What a file's name says. */
#ifndef SKX_IO_SEQ_PATH_H
#define SKX_IO_SEQ_PATH_H

#include <stdbool.h>

enum { SKX_STEM_BYTES = 256 };

typedef struct {
    char text[SKX_STEM_BYTES];
} skx_stem;

/* The name less its folders, one compression suffix and one sequence suffix. A pipe is "stdin". */
skx_stem skx_path_stem(const char *path);

bool skx_path_has_compression_suffix(const char *path);

bool skx_path_is_standard_input(const char *path);

/* The path as messages give it. */
const char *skx_path_label(const char *path);

#endif
