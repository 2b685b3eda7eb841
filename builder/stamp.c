#include "builder/stamp.h"

#include "io/clock.h"
#include "io/seq/path.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>
#include <xxhash.h>

enum { COARSEST_TICK = 2 }; /* seconds */

static uint64_t add_text(uint64_t hash, const char *text)
{
    return XXH3_64bits_withSeed(text, strlen(text) + 1, hash);
}

/* NFS gives fresh attributes only to one who opens the file. */
static bool look_at(const char *path, struct stat *file)
{
    if (skx_path_is_standard_input(path) || stat(path, file) != 0 || !S_ISREG(file->st_mode))
        return false;
    int descriptor = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    if (descriptor < 0)
        return false;
    bool is_seen = fstat(descriptor, file) == 0;
    (void)close(descriptor);
    return is_seen;
}

uint64_t skx_input_stamp(const skx_build_options *options)
{
    double now = skx_seconds_on(CLOCK_REALTIME);
    uint64_t hash = (uint64_t)options->alphabet << 1 | options->skip_masked;
    for (size_t i = 0; i < options->input_count; i++) {
        struct stat file;
        if (!look_at(options->inputs[i], &file) || now - (double)file.st_ctime <= COARSEST_TICK + 1)
            return 0;
        const int64_t facts[] = {(int64_t)file.st_ino, file.st_size,        file.st_mtim.tv_sec,
                                 file.st_mtim.tv_nsec, file.st_ctim.tv_sec, file.st_ctim.tv_nsec};
        hash = add_text(XXH3_64bits_withSeed(facts, sizeof facts, hash), options->inputs[i]);
        if (options->genome_names)
            hash = add_text(hash, options->genome_names[i]);
    }
    return hash | 1;
}

uint64_t skx_text_digest(const skx_writer *writer)
{
    return XXH3_64bits_withSeed(writer->checksums, skx_checksums_length(writer->end),
                                skx_header_hash(&writer->header));
}
