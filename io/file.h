/* Files that are read and written in whole pages, past the page cache where that is allowed. */
#ifndef SKX_IO_FILE_H
#define SKX_IO_FILE_H

#include "skewdex.h"

#include <limits.h>

typedef struct {
    bool open;
    bool named; /* `path` still exists, and is ours to remove */
    int descriptor;
    char path[PATH_MAX];
} skx_file;

/* Creates a file whose name is `prefix` and a random ending. */
SKX_CHECK skx_status skx_file_create(skx_file *file, const char *prefix, unsigned mode,
                                     skx_error *error);

/* Removes the name, so that the file goes when the process does. */
SKX_CHECK skx_status skx_file_unlink(skx_file *file, skx_error *error);

/* Grows the file from `from` to `to` bytes, with real disk space where the file system can. */
SKX_CHECK skx_status skx_file_reserve(skx_file *file, uint64_t from, uint64_t to, skx_error *error);

/* Cuts the file to `size`, makes it durable, closes it and renames it to `path`. */
SKX_CHECK skx_status skx_file_publish(skx_file *file, uint64_t size, const char *path,
                                      skx_error *error);

/* Closes the file and removes it, unless it was published. Harmless on a zeroed file. */
void skx_file_discard(skx_file *file);

/* Writes the folder that holds `path` into `folder`. */
void skx_folder_of(const char *path, char folder[PATH_MAX]);

#endif
