#include "io/system.h"

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

static int open_with_mode(const char *path, int flags, mode_t mode)
{
    return open(path, flags, mode);
}

skx_system_calls skx_system = {.open = open_with_mode,
                               .close = close,
                               .pread = pread,
                               .pwrite = pwrite,
                               .fallocate = fallocate,
                               .ftruncate = ftruncate,
                               .fsync = fsync,
                               .flock = flock,
                               .rename = rename,
                               .unlink = unlink,
                               .mkdir = mkdir,
                               .rmdir = rmdir,
                               .posix_memalign = posix_memalign,
                               .mmap = mmap};
