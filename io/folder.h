/* A private folder for temporary files that need names, such as an index that is built for one run.
 */
#ifndef SKX_IO_FOLDER_H
#define SKX_IO_FOLDER_H

#include "skewdex.h"

#include <limits.h>

enum { SKX_FOLDER_NAME_BYTES = 32 }; /* for the name of a file in it, and a slash */

typedef struct {
    char path[PATH_MAX - SKX_FOLDER_NAME_BYTES];
} skx_folder;

/* Makes a new one in `parent`, which no other user can look into. */
SKX_CHECK skx_status skx_folder_make(skx_folder *folder, const char *parent, skx_error *error);

/* Removes it with all that it holds. A file that is open or mapped keeps its content. */
void skx_folder_remove(const skx_folder *folder);

#endif
