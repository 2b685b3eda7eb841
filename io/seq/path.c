#include "io/seq/path.h"

#include "io/bits.h"

#include <strings.h>
#include <sys/stat.h>

static const char *const compression_suffixes[] = {".gz",   ".gzip", ".bgz", ".bgzf", ".zst",
                                                   ".zstd", ".xz",   ".bz2", NULL};
static const char *const sequence_suffixes[] = {".fa",  ".fasta", ".fna", ".faa", ".ffn",   ".frn",
                                                ".fas", ".fsa",   ".mfa", ".fq",  ".fastq", ".2bit",
                                                ".seq", ".pep",   ".txt", NULL};

static const char *file_name(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

/* The name's length without its suffix. A name that is only a suffix keeps it. */
static size_t strip_suffix(const char *name, size_t length, const char *const *suffixes)
{
    for (; *suffixes; suffixes++) {
        size_t suffix = strlen(*suffixes);
        if (length > suffix && strncasecmp(name + length - suffix, *suffixes, suffix) == 0)
            return length - suffix;
    }
    return length;
}

static bool is_pipe(const char *path)
{
    struct stat about;
    return skx_path_is_standard_input(path) || (stat(path, &about) == 0 && S_ISFIFO(about.st_mode));
}

skx_stem skx_path_stem(const char *path)
{
    const char *name = is_pipe(path) ? "stdin" : file_name(path);
    size_t length = strip_suffix(name, strlen(name), compression_suffixes);
    length = skx_min(strip_suffix(name, length, sequence_suffixes), SKX_STEM_BYTES - 1);
    skx_stem stem = {0};
    memcpy(stem.text, name, length);
    for (size_t i = 0; i < length; i++)
        if ((uint8_t)name[i] < ' ') /* a tab or a line end would break the rows of any output */
            stem.text[i] = '_';
    return stem;
}

bool skx_path_has_compression_suffix(const char *path)
{
    const char *name = file_name(path);
    return strip_suffix(name, strlen(name), compression_suffixes) < strlen(name);
}

bool skx_path_is_standard_input(const char *path)
{
    return strcmp(path, "-") == 0 || strcmp(path, "/dev/stdin") == 0;
}

const char *skx_path_label(const char *path)
{
    return skx_path_is_standard_input(path) ? "standard input" : path;
}
