#include "tools/output/output.h"

#include "tools/cli/message.h"
#include "tools/cli/signals.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

enum { BUFFER_BYTES = 256 << 10 };

static const char *name_of(const output_file *output)
{
    return output->path ? output->path : "standard output";
}

static void note_failure(output_file *output, int number)
{
    if (!output->failure)
        output->failure = number;
    output->writer.stopped = true;
}

static bool same_regular_file(const struct stat *a, const struct stat *b)
{
    return S_ISREG(a->st_mode) && a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

/* The file holds nothing older from here on, and is better gone than incomplete. Only a plain file
 * is ever removed: not a device, and not a link such as /dev/stdout. */
static void take_over(output_file *output)
{
    struct stat opened, named;
    output->holds_old = false;
    output->removable = fstat(output->descriptor, &opened) == 0 &&
                        lstat(output->path, &named) == 0 && same_regular_file(&named, &opened);
    if (output->removable)
        signals_add_unfinished(output->path);
}

void output_write(output_file *output, const char *bytes, size_t length)
{
    if (output->holds_old && !output->failure) {
        if (ftruncate(output->descriptor, 0) == 0)
            take_over(output);
        else
            note_failure(output, errno);
    }
    if (output->meets_messages)
        message_give_way();
    while (length > 0 && !output->failure) {
        ssize_t written = write(output->descriptor, bytes, length);
        if (written > 0) {
            bytes += written;
            length -= (size_t)written;
        } else if (written < 0 && errno == EAGAIN) { /* the parent left the pipe non-blocking */
            (void)poll(&(struct pollfd){.fd = output->descriptor, .events = POLLOUT}, 1, -1);
        } else if (written == 0 || errno != EINTR) {
            note_failure(output, written == 0 ? ENOSPC : errno);
        }
    }
}

static void drain(writer *out)
{
    output_write((output_file *)out, out->start, (size_t)(out->at - out->start));
    out->at = out->start;
}

static skx_status open_file(output_file *output, skx_error *error)
{
    struct stat old;
    output->holds_old = stat(output->path, &old) == 0 && S_ISREG(old.st_mode);
    output->descriptor = open(output->path, O_WRONLY | O_CREAT | O_CLOEXEC, 0666);
    if (output->descriptor < 0)
        return skx_fail_system(error, errno, "%s: cannot write", output->path);
    if (!output->holds_old)
        take_over(output);
    return SKX_OK;
}

/* A pipe may end at the terminal too. */
static bool meets_messages(int descriptor)
{
    struct stat results, messages;
    if (fstat(descriptor, &results) != 0 || fstat(STDERR_FILENO, &messages) != 0)
        return false;
    return (results.st_dev == messages.st_dev && results.st_ino == messages.st_ino) ||
           (isatty(STDERR_FILENO) && (S_ISFIFO(results.st_mode) || isatty(descriptor)));
}

skx_status output_open(output_file *output, const char *path, skx_error *error)
{
    memset(output, 0, sizeof *output);
    output->path = path && strcmp(path, "-") != 0 ? path : NULL;
    output->descriptor = STDOUT_FILENO;
    char *buffer = malloc(BUFFER_BYTES);
    skx_status status = buffer ? SKX_OK : fail_out_of_memory(error);
    if (status == SKX_OK && output->path)
        status = open_file(output, error);
    output->meets_messages = meets_messages(output->descriptor);
    if (status == SKX_OK)
        output->writer = (writer){buffer, buffer, buffer + BUFFER_BYTES, .drain = drain};
    else
        free(buffer);
    return status;
}

static skx_status spare(const struct stat *written, const char *name, const char *input,
                        skx_error *error)
{
    struct stat read;
    if (input && (strcmp(input, "-") == 0 ? fstat(STDIN_FILENO, &read) : stat(input, &read)) == 0 &&
        same_regular_file(written, &read))
        return skx_fail(error, SKX_ERROR_IO,
                        "%s: writing here would destroy %s; choose another output", name,
                        strcmp(input, "-") == 0 ? "standard input" : input);
    return SKX_OK;
}

skx_status output_spare(const output_file *output, const char *input, skx_error *error)
{
    struct stat written;
    if (fstat(output->descriptor, &written) != 0)
        return skx_fail_system(error, errno, "%s: cannot write", name_of(output));
    return spare(&written, name_of(output), input, error);
}

skx_status path_spare(const char *path, const char *input, skx_error *error)
{
    struct stat written;
    return stat(path, &written) == 0 ? spare(&written, path, input, error) : SKX_OK;
}

static void close_file(output_file *output, bool complete)
{
    if (close(output->descriptor) != 0) /* NFS reports a full disk this late */
        note_failure(output, errno);
    if (output->removable && (!complete || output->failure))
        (void)unlink(output->path); /* the failure that led here is the one to report */
    signals_drop_unfinished(output->path);
}

skx_status output_close(output_file *output, skx_status status, skx_error *error)
{
    if (!output->writer.start)
        return status;
    if (status == SKX_OK || !output->path) /* a stream gets the results that precede a failure */
        drain(&output->writer);
    free(output->writer.start);
    output->writer.start = NULL;
    if (output->path)
        close_file(output, status == SKX_OK);
    else if (close(STDOUT_FILENO) != 0)
        note_failure(output, errno);

    if (!output->failure || (status != SKX_OK && status != SKX_ERROR_CANCELLED))
        return status;
    if (output->failure != EPIPE)
        return skx_fail_system(error, output->failure, "%s: cannot write", name_of(output));
    signals_ask_stop(SIGPIPE);
    return skx_fail(error, SKX_ERROR_CANCELLED, "%s: the reader has gone", name_of(output));
}
