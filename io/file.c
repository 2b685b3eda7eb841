#include "io/file.h"

#include "io/bits.h"
#include "io/system.h"

#include <errno.h>
#include <fcntl.h>
#include <stdalign.h>
#include <stdarg.h>
#include <stdio.h>
#include <sys/random.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

enum { OWN_FILE = O_RDWR | O_NOFOLLOW | O_CLOEXEC };

skx_status skx_path_format(char path[PATH_MAX], skx_error *error, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    int length = vsnprintf(path, PATH_MAX, format, arguments);
    va_end(arguments);
    return length < PATH_MAX ? SKX_OK : skx_fail_system(error, ENAMETOOLONG, "%.400s", path);
}

void skx_folder_of(const char *path, char folder[PATH_MAX])
{
    const char *slash = strrchr(path, '/');
    int length = slash && slash > path ? (int)(slash - path) : 1;
    (void)snprintf(folder, PATH_MAX, "%.*s", length, slash ? path : ".");
}

uint64_t skx_random_token(void)
{
    uint64_t token = 0;
    struct timespec now = {0};
    if (getrandom(&token, sizeof token, GRND_NONBLOCK) != sizeof token &&
        timespec_get(&now, TIME_UTC))
        token = ((uint64_t)now.tv_sec << 30 ^ (uint64_t)now.tv_nsec) ^ (uint64_t)getpid() << 42;
    return token | 1;
}

static skx_status open_as(skx_file *file, const char *path, int flags, unsigned mode,
                          skx_error *error)
{
    *file = (skx_file){0};
    skx_status status = skx_path_format(file->path, error, "%s", path);
    if (status != SKX_OK)
        return status;
    SKX_RETRY(file->descriptor, skx_system.open(path, OWN_FILE | flags, mode));
    file->open = file->descriptor >= 0;
    if (file->open)
        return SKX_OK;
    if (!(flags & O_CREAT) && (errno == ENOENT || errno == ELOOP))
        return skx_fail(error, SKX_ERROR_DAMAGED, "%s is missing", path);
    return skx_fail_system(error, errno, "%s: cannot %s", path,
                           flags & O_CREAT ? "create" : "open");
}

skx_status skx_file_create(skx_file *file, const char *path, unsigned mode, skx_error *error)
{
    int result;
    SKX_RETRY(result, skx_system.unlink(path));
    int refusal = result != 0 && errno != ENOENT ? errno : 0;
    skx_status status = open_as(file, path, O_CREAT | O_EXCL, mode, error);
    file->is_temporary = file->open;
    if (status != SKX_OK && refusal && access(path, F_OK) == 0)
        return skx_fail_system(error, refusal, "%s: cannot replace", path);
    return status;
}

skx_status skx_file_reopen(skx_file *file, const char *path, skx_error *error)
{
    struct stat found;
    skx_status status = open_as(file, path, 0, 0, error);
    if (status != SKX_OK)
        return status;
    if (fstat(file->descriptor, &found) != 0)
        return skx_fail_system(error, errno, "%s", path);
    if (!S_ISREG(found.st_mode) || found.st_nlink != 1)
        return skx_fail(error, SKX_ERROR_DAMAGED, "%s is not the file that was left there", path);
    return SKX_OK;
}

bool skx_file_is_own(const skx_file *file, const skx_file *own)
{
    struct stat found;
    struct stat model;
    return fstat(file->descriptor, &found) == 0 && fstat(own->descriptor, &model) == 0 &&
           (found.st_uid == geteuid() || found.st_uid == model.st_uid);
}

/* Some file systems refuse O_DIRECT at open and some at the first transfer, and GPFS ignores it
 * from fcntl. So open the file a second time, and keep that descriptor if a page goes through. */
void skx_file_prefer_direct(skx_file *file)
{
    alignas(SKX_PAGE) uint8_t page[SKX_PAGE] = {0};
    int direct = skx_system.open(file->path, OWN_FILE | O_DIRECT, 0);
    if (direct < 0)
        return;
    struct stat ours;
    struct stat opened;
    bool works = fstat(file->descriptor, &ours) == 0 && fstat(direct, &opened) == 0 &&
                 ours.st_dev == opened.st_dev && ours.st_ino == opened.st_ino &&
                 (ours.st_size > 0 ? skx_system.pread(direct, page, sizeof page, 0)
                                   : skx_system.pwrite(direct, page, sizeof page, 0)) == SKX_PAGE;
    (void)skx_system.close(works ? file->descriptor : direct); /* it wrote nothing that matters */
    file->descriptor = works ? direct : file->descriptor;
    file->is_direct = works;
}

static bool is_passing(ssize_t result)
{
    return result < 0 && (errno == EINTR || errno == EAGAIN);
}

skx_status skx_file_read(const skx_file *file, uint64_t offset, void *bytes, size_t length,
                         skx_error *error)
{
    for (size_t done = 0; done < length;) {
        ssize_t got = skx_system.pread(file->descriptor, (char *)bytes + done, length - done,
                                       (off_t)(offset + done));
        if (got > 0)
            done += (size_t)got;
        else if (got == 0)
            return skx_fail(error, SKX_ERROR_DAMAGED, "%s is cut short", file->path);
        else if (!is_passing(got))
            return skx_fail_system(error, errno, "%s: cannot read", file->path);
    }
    return SKX_OK;
}

skx_status skx_file_write(const skx_file *file, uint64_t offset, const void *bytes, size_t length,
                          skx_error *error)
{
    for (size_t done = 0; done < length;) {
        ssize_t put = skx_system.pwrite(file->descriptor, (const char *)bytes + done, length - done,
                                        (off_t)(offset + done));
        if (put > 0)
            done += (size_t)put;
        else if (!is_passing(put))
            return skx_fail_system(error, put < 0 ? errno : ENOSPC, "%s: cannot write", file->path);
    }
    return SKX_OK;
}

skx_status skx_file_expect(const skx_file *file, uint64_t size, skx_error *error)
{
    struct stat found;
    if (fstat(file->descriptor, &found) != 0)
        return skx_fail_system(error, errno, "%s", file->path);
    if ((uint64_t)found.st_size < size)
        return skx_fail(error, SKX_ERROR_DAMAGED, "%s is cut short", file->path);
    return SKX_OK;
}

skx_status skx_file_reserve(skx_file *file, uint64_t from, uint64_t to, skx_error *error)
{
    int result;
    SKX_RETRY(result, skx_system.fallocate(file->descriptor, 0, (off_t)from, (off_t)(to - from)));
    if (result != 0 && (errno == EOPNOTSUPP || errno == ENOSYS || errno == EINVAL))
        return skx_file_expect(file, to, error) == SKX_OK ? SKX_OK : skx_file_cut(file, to, error);
    if (result != 0)
        return skx_fail_system(error, errno, "%s: cannot grow to %llu MiB", file->path,
                               (unsigned long long)skx_divide_up(to, SKX_MIB(1)));
    return SKX_OK;
}

skx_status skx_file_cut(skx_file *file, uint64_t size, skx_error *error)
{
    int result;
    SKX_RETRY(result, skx_system.ftruncate(file->descriptor, (off_t)size));
    return result == 0 ? SKX_OK : skx_fail_system(error, errno, "%s: cannot write", file->path);
}

skx_status skx_file_sync(const skx_file *file, skx_error *error)
{
    int result;
    SKX_RETRY(result, skx_system.fsync(file->descriptor));
    return result == 0 ? SKX_OK : skx_fail_system(error, errno, "%s: cannot write", file->path);
}

/* Returns 0 or an errno value. A folder that may not be read, or cannot be synced, is beyond our
 * power and no failure. */
static int sync_folder_of(const char *path)
{
    char folder[PATH_MAX];
    skx_folder_of(path, folder);
    int descriptor;
    int result = -1;
    SKX_RETRY(descriptor, skx_system.open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC, 0));
    if (descriptor >= 0)
        SKX_RETRY(result, skx_system.fsync(descriptor));
    int failure = result == 0 ? 0 : errno;
    if (descriptor >= 0)
        (void)skx_system.close(descriptor);
    return failure == EACCES || failure == EINVAL || failure == ENOTSUP ? 0 : failure;
}

skx_status skx_sync_folder_of(const char *path, skx_error *error)
{
    int failure = sync_folder_of(path);
    return failure ? skx_fail_system(error, failure, "%s: cannot sync its folder", path) : SKX_OK;
}

skx_status skx_file_unlink(skx_file *file, skx_error *error)
{
    int result;
    SKX_RETRY(result, skx_system.unlink(file->path));
    if (result != 0)
        return skx_fail_system(error, errno, "%s: cannot unlink", file->path);
    file->is_temporary = false;
    return SKX_OK;
}

skx_status skx_file_rename(skx_file *file, const char *path, skx_error *error)
{
    int result;
    SKX_RETRY(result, skx_system.rename(file->path, path));
    if (result != 0)
        return skx_fail_system(error, errno, "%s: cannot rename to %s", file->path, path);
    return skx_path_format(file->path, error, "%s", path);
}

skx_status skx_file_finish(skx_file *file, skx_error *error)
{
    skx_status status = skx_file_sync(file, error);
    if (status != SKX_OK)
        return status;
    file->open = false;
    if (skx_system.close(file->descriptor) != 0) /* NFS may report a full disk only now */
        return skx_fail_system(error, errno, "%s: cannot write", file->path);
    return SKX_OK;
}

/* Where locks hold on one node only, a build on another may have taken the name. */
static bool has_lost_its_name(const skx_file *file)
{
    struct stat ours;
    struct stat named;
    return fstat(file->descriptor, &ours) == 0 && lstat(file->path, &named) == 0 &&
           ours.st_ino != named.st_ino;
}

skx_status skx_file_publish(skx_file *file, const char *path, skx_error *error)
{
    if (has_lost_its_name(file))
        return skx_fail(error, SKX_ERROR_IO, "%s: another process has replaced it", file->path);
    skx_status status = skx_file_finish(file, error);
    if (status == SKX_OK)
        status = skx_file_rename(file, path, error);
    if (status != SKX_OK)
        return status;
    file->is_temporary = false;
    int failure = sync_folder_of(path);
    if (failure)
        return skx_fail_system(error, failure, "%s: is whole, but its folder cannot be synced",
                               path);
    return SKX_OK;
}

void skx_file_close(skx_file *file)
{
    int ignored = 0;
    if (file->open)
        (void)skx_system.close(file->descriptor);
    if (file->is_temporary)
        SKX_RETRY(ignored, skx_system.unlink(file->path));
    file->open = file->is_temporary = false;
}
