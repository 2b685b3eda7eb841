#include "io/file.h"

#include "io/bits.h"
#include "io/error.h"

#include <errno.h>
#include <fcntl.h>
#include <stdalign.h>
#include <stdio.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

enum { NAME_TRIES = 100 };

/* Some file systems refuse O_DIRECT at open and some at the first transfer, and GPFS ignores it
 * from fcntl. So open the file a second time, and keep that descriptor if a page goes through. */
static void prefer_direct(skx_file *file)
{
    static const alignas(SKX_PAGE) uint8_t page[SKX_PAGE];
    int direct = open(file->path, O_RDWR | O_DIRECT | O_NOFOLLOW | O_CLOEXEC);
    if (direct < 0)
        return;
    struct stat ours;
    struct stat opened;
    bool works = fstat(file->descriptor, &ours) == 0 && fstat(direct, &opened) == 0 &&
                 ours.st_dev == opened.st_dev && ours.st_ino == opened.st_ino &&
                 pwrite(direct, page, sizeof page, 0) == sizeof page;
    (void)close(works ? file->descriptor : direct); /* it has written nothing that matters */
    if (works)
        file->descriptor = direct;
}

skx_status skx_file_create(skx_file *file, const char *prefix, unsigned mode, skx_error *error)
{
    *file = (skx_file){.descriptor = -1};
    for (int tries = 0; file->descriptor < 0; tries++) {
        struct timespec now = {0};
        (void)timespec_get(&now, TIME_UTC);
        unsigned ending = (unsigned)now.tv_nsec ^ (unsigned)getpid() << 16;
        if (snprintf(file->path, sizeof file->path, "%s%08x", prefix, ending) >= PATH_MAX)
            return skx_fail_system(error, ENAMETOOLONG, "%s", prefix);
        file->descriptor = open(file->path, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, mode);
        if (file->descriptor < 0 && ((errno != EEXIST && errno != EINTR) || tries == NAME_TRIES))
            return skx_fail_system(error, errno, "%s: cannot create", file->path);
    }
    file->open = file->named = true;
    prefer_direct(file);
    return SKX_OK;
}

skx_status skx_file_unlink(skx_file *file, skx_error *error)
{
    if (unlink(file->path) != 0)
        return skx_fail_system(error, errno, "%s: cannot unlink", file->path);
    file->named = false;
    return SKX_OK;
}

skx_status skx_file_reserve(skx_file *file, uint64_t from, uint64_t to, skx_error *error)
{
    int result;
    do
        result = fallocate(file->descriptor, 0, (off_t)from, (off_t)(to - from));
    while (result != 0 && errno == EINTR);
    if (result != 0 && (errno == EOPNOTSUPP || errno == ENOSYS || errno == EINVAL))
        result = ftruncate(file->descriptor, (off_t)to);
    if (result != 0)
        return skx_fail_system(error, errno, "%s: cannot grow to %llu MiB", file->path,
                               (unsigned long long)skx_divide_up(to, SKX_MIB(1)));
    return SKX_OK;
}

/* A folder that cannot be opened for reading, or synced, is beyond our power and no failure. */
static skx_status sync_folder_of(const char *path, skx_error *error)
{
    char folder[PATH_MAX];
    skx_folder_of(path, folder);
    int descriptor = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (descriptor < 0)
        return SKX_OK;
    int failure = fsync(descriptor) == 0 ? 0 : errno;
    (void)close(descriptor);
    if (failure && failure != EINVAL && failure != ENOTSUP)
        return skx_fail_system(error, failure, "%s: is whole, but its folder cannot be synced",
                               path);
    return SKX_OK;
}

skx_status skx_file_publish(skx_file *file, uint64_t size, const char *path, skx_error *error)
{
    if (ftruncate(file->descriptor, (off_t)size) != 0 || fsync(file->descriptor) != 0)
        return skx_fail_system(error, errno, "%s: cannot write", file->path);
    file->open = false;
    if (close(file->descriptor) != 0) /* NFS may report a full disk only now */
        return skx_fail_system(error, errno, "%s: cannot write", file->path);
    if (rename(file->path, path) != 0)
        return skx_fail_system(error, errno, "%s: cannot rename to %s", file->path, path);
    file->named = false;
    return sync_folder_of(path, error);
}

void skx_file_discard(skx_file *file)
{
    /* The content is unwanted, so nothing that fails here can lose any. */
    if (file->open)
        (void)close(file->descriptor);
    if (file->named)
        (void)unlink(file->path);
    file->open = file->named = false;
}

void skx_folder_of(const char *path, char folder[PATH_MAX])
{
    const char *slash = strrchr(path, '/');
    int length = slash && slash > path ? (int)(slash - path) : 1;
    (void)snprintf(folder, PATH_MAX, "%.*s", length, slash ? path : ".");
}
