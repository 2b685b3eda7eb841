#include "io/seq/intake.h"

#include "io/bits.h"
#include "io/error.h"
#include "io/seq/path.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

skx_status skx_intake_open(skx_intake *intake, const char *path, skx_ledger *ledger,
                           skx_error *error)
{
    intake->label = skx_path_label(path);
    /* Without O_NONBLOCK, opening a named pipe would wait for its writer, deaf to cancelling. */
    intake->descriptor = skx_path_is_standard_input(path)
                             ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                             : open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOCTTY);
    intake->is_open = intake->descriptor >= 0;
    struct stat about;
    if (!intake->is_open || fstat(intake->descriptor, &about) != 0)
        return skx_fail_system(error, errno, "cannot open %s", intake->label);
    if (S_ISDIR(about.st_mode))
        return skx_fail(error, SKX_ERROR_INPUT,
                        "%s: this is a folder (a directory); name the files in it", intake->label);
    intake->is_pipe = !S_ISREG(about.st_mode);
    intake->size = intake->is_pipe ? 0 : (uint64_t)about.st_size;
    /* Both are hints, which only make reading faster. */
    if (intake->is_pipe)
        (void)fcntl(intake->descriptor, F_SETPIPE_SZ, SKX_INTAKE_BYTES);
    else
        (void)posix_fadvise(intake->descriptor, 0, 0, POSIX_FADV_SEQUENTIAL);
    intake->at = intake->buffer = skx_allocate(ledger, SKX_INTAKE_BYTES, "reading input", error);
    return intake->buffer ? SKX_OK : SKX_ERROR_MEMORY;
}

void skx_intake_close(skx_intake *intake)
{
    if (intake->is_open)
        (void)close(intake->descriptor); /* it was only read */
    skx_release(intake->buffer);
    *intake = (skx_intake){0};
}

static skx_status await_input(const skx_intake *intake, skx_error *error)
{
    struct pollfd watched = {.fd = intake->descriptor, .events = POLLIN};
    skx_status status = SKX_OK;
    for (int ready = 0; status == SKX_OK && ready <= 0;) {
        ready = poll(&watched, 1, SKX_PATIENCE_MS);
        if (ready < 0 && errno != EINTR)
            return skx_fail_system(error, errno, "cannot read %s", intake->label);
        status = intake->idle(intake->context, error);
    }
    return status;
}

/* Adds to the `*count` bytes at `bytes` until there are `least`, or the file ends. */
static skx_status read_at_least(skx_intake *intake, uint8_t *bytes, size_t least, size_t capacity,
                                size_t *count, skx_error *error)
{
    while (*count < least && !intake->ended) {
        skx_status status = intake->is_pipe ? await_input(intake, error) : SKX_OK;
        if (status != SKX_OK)
            return status;
        ssize_t got = read(intake->descriptor, bytes + *count, capacity - *count);
        if (got < 0 && (errno == EINTR || errno == EAGAIN))
            continue;
        if (got < 0)
            return skx_fail_system(error, errno, "cannot read %s", intake->label);
        intake->ended = got == 0;
        intake->taken += (size_t)got;
        *count += (size_t)got;
    }
    return SKX_OK;
}

skx_status skx_intake_want(skx_intake *intake, size_t count, skx_error *error)
{
    count = skx_min(count, SKX_INTAKE_BYTES);
    if (intake->left >= count || intake->ended)
        return SKX_OK;
    intake->at = memmove(intake->buffer, intake->at, intake->left);
    return read_at_least(intake, intake->buffer, count, SKX_INTAKE_BYTES, &intake->left, error);
}

skx_status skx_intake_read(skx_intake *intake, uint8_t *bytes, size_t capacity, size_t *count,
                           skx_error *error)
{
    *count = skx_min(intake->left, capacity);
    memcpy(bytes, intake->at, *count);
    skx_intake_skip(intake, *count);
    return read_at_least(intake, bytes, capacity, capacity, count, error);
}
