/* Files of the library's own making. None is ever opened through a link. */
#ifndef SKX_IO_FILE_H
#define SKX_IO_FILE_H

#include "io/error.h"

#include <limits.h>

typedef struct {
    bool open;
    bool is_direct;
    bool is_temporary; /* closing removes it */
    int descriptor;
    char path[PATH_MAX];
} skx_file;

/* Fails if the path is too long. */
SKX_CHECK SKX_PRINTF(3) skx_status
    skx_path_format(char path[PATH_MAX], skx_error *error, const char *format, ...);

/* Writes the folder that holds `path` into `folder`. */
void skx_folder_of(const char *path, char folder[PATH_MAX]);

/* For names that no other process will choose. Never 0. */
uint64_t skx_random_token(void);

/* Creates a temporary file. An earlier one of that name goes, and stays whole for its readers. */
SKX_CHECK skx_status skx_file_create(skx_file *file, const char *path, unsigned mode,
                                     skx_error *error);

/* Opens a file that was made so. Where there is none, the status is SKX_ERROR_DAMAGED. */
SKX_CHECK skx_status skx_file_reopen(skx_file *file, const char *path, skx_error *error);

/* Whether the file is this user's. Some file systems give all their files another owner, and then
 * `own`, which is known to be, shows which. */
bool skx_file_is_own(const skx_file *file, const skx_file *own);

/* Passes the page cache by, where that is allowed. From then on, transfers are of whole pages. */
void skx_file_prefer_direct(skx_file *file);

/* For files that go through the page cache. Reading past the end is SKX_ERROR_DAMAGED. */
SKX_CHECK skx_status skx_file_read(const skx_file *file, uint64_t offset, void *bytes,
                                   size_t length, skx_error *error);
SKX_CHECK skx_status skx_file_write(const skx_file *file, uint64_t offset, const void *bytes,
                                    size_t length, skx_error *error);

/* SKX_ERROR_DAMAGED if the file has fewer than `size` bytes. */
SKX_CHECK skx_status skx_file_expect(const skx_file *file, uint64_t size, skx_error *error);

/* Makes the file reach `to`, with real disk space from `from` on where the file system can. */
SKX_CHECK skx_status skx_file_reserve(skx_file *file, uint64_t from, uint64_t to, skx_error *error);

/* Make the content durable, and the name. */
SKX_CHECK skx_status skx_file_sync(const skx_file *file, skx_error *error);
SKX_CHECK skx_status skx_sync_folder_of(const char *path, skx_error *error);

/* Removes the name, so that the file goes when the process does. */
SKX_CHECK skx_status skx_file_unlink(skx_file *file, skx_error *error);
SKX_CHECK skx_status skx_file_rename(skx_file *file, const char *path, skx_error *error);
SKX_CHECK skx_status skx_file_cut(skx_file *file, uint64_t size, skx_error *error);

/* Makes the content durable and closes the file. Publishing then gives it a lasting name. */
SKX_CHECK skx_status skx_file_finish(skx_file *file, skx_error *error);
SKX_CHECK skx_status skx_file_publish(skx_file *file, const char *path, skx_error *error);

/* Gives up whatever is not durable yet. Harmless on a zeroed file. */
void skx_file_close(skx_file *file);

#endif
