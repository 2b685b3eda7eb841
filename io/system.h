/* The calls by which a build changes files and takes memory. They go through this table, so that
 * tests can put a failing disk beneath it. Each behaves as its namesake does. */
#ifndef SKX_IO_SYSTEM_H
#define SKX_IO_SYSTEM_H

#include <sys/types.h>

typedef struct {
    int (*open)(const char *path, int flags, mode_t mode);
    int (*close)(int descriptor);
    ssize_t (*pread)(int descriptor, void *bytes, size_t length, off_t offset);
    ssize_t (*pwrite)(int descriptor, const void *bytes, size_t length, off_t offset);
    int (*fallocate)(int descriptor, int mode, off_t offset, off_t length);
    int (*ftruncate)(int descriptor, off_t length);
    int (*fsync)(int descriptor);
    int (*flock)(int descriptor, int operation);
    int (*rename)(const char *from, const char *to);
    int (*unlink)(const char *path);
    int (*mkdir)(const char *path, mode_t mode);
    int (*rmdir)(const char *path);
    int (*posix_memalign)(void **memory, size_t alignment, size_t bytes);
    void *(*mmap)(void *at, size_t bytes, int protection, int flags, int descriptor, off_t offset);
} skx_system_calls;

extern skx_system_calls skx_system;

/* Makes `call` again for as long as a signal interrupts it. */
#define SKX_RETRY(result, call)                                                                    \
    do                                                                                             \
        (result) = (call);                                                                         \
    while ((result) < 0 && errno == EINTR)

#endif
