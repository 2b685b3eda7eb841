#include "builder/output.h"

#include "index/format.h"
#include "io/error.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

static bool is_an_input(const skx_build_options *options, const struct stat *output)
{
    for (size_t i = 0; i < options->input_count; i++) {
        struct stat input;
        const char *path = options->inputs[i];
        if ((strcmp(path, "-") == 0 ? fstat(STDIN_FILENO, &input) : stat(path, &input)) == 0 &&
            input.st_dev == output->st_dev && input.st_ino == output->st_ino)
            return true;
    }
    return false;
}

static bool begins_like_an_index(const char *path)
{
    char magic[sizeof SKX_MAGIC - 1];
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return false;
    bool does = read(descriptor, magic, sizeof magic) == sizeof magic &&
                memcmp(magic, SKX_MAGIC, sizeof magic) == 0;
    (void)close(descriptor);
    return does;
}

skx_status skx_check_output(const skx_build_options *options, skx_error *error)
{
    const char *path = options->output;
    struct stat output;
    if (stat(path, &output) != 0)
        return errno == ENOENT ? SKX_OK : skx_fail_system(error, errno, "%s", path);
    if (!S_ISREG(output.st_mode))
        return skx_fail(error, SKX_ERROR_IO, "%s: is %s; the index must be a regular file", path,
                        S_ISDIR(output.st_mode) ? "a folder" : "a device or a pipe");
    if (options->force)
        return SKX_OK;
    if (is_an_input(options, &output))
        return skx_fail(error, SKX_ERROR_IO, "%s: is an input; give the index another name", path);
    if (output.st_size > 0 && !begins_like_an_index(path))
        return skx_fail(error, SKX_ERROR_IO,
                        "%s: exists, and is not an index; choose another name, or give --force",
                        path);
    return SKX_OK;
}
