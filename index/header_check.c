#include "index/header_check.h"

#include "io/error.h"
#include "io/seq/guess.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <sys/stat.h>
#include <unistd.h>

/* Counts below this cannot overflow a section's length. */
#define MAX_COUNT ((uint64_t)1 << 56)

static bool shape_is_valid(const skx_header *header)
{
    return header->alphabet <= SKX_ALPHABET_TEXT &&
           header->symbol_bits == skx_symbol_bits((skx_alphabet)header->alphabet) &&
           (header->entry_width == 5 ||
            (header->entry_width == 4 && header->length <= UINT32_MAX)) &&
           header->lcp_width >= 1 && header->lcp_width <= 5 && header->prefix_bits >= 1 &&
           header->prefix_bits <= 40 && header->run_shift <= 40;
}

static bool counts_agree(const skx_header *header)
{
    return header->length <= SKX_MAX_LENGTH && header->records <= SKX_MAX_RECORDS &&
           header->genomes < MAX_COUNT && header->genome_name_bytes < MAX_COUNT &&
           header->name_bytes < MAX_COUNT && (header->genomes > 0 || header->records == 0) &&
           (header->records > 0 || header->length == 0) && header->suffixes <= header->length &&
           header->runs <= header->suffixes && (header->runs > 0 || header->suffixes == 0) &&
           header->other_spans <= header->length && header->lower_spans <= header->length &&
           header->max_lcp <= header->suffixes && header->exceptions <= header->suffixes;
}

static bool sections_are_in_order(const skx_header *header)
{
    if (header->section_count == 0 || header->section_count > SKX_MAX_SECTIONS ||
        header->file_size % SKX_PAGE != 0)
        return false;
    uint64_t end = SKX_PAGE;
    for (uint32_t i = 0; i < header->section_count; i++) {
        const skx_section *section = &header->sections[i];
        if (section->offset % SKX_PAGE != 0 || section->offset < end ||
            section->offset > header->file_size ||
            section->length > header->file_size - section->offset)
            return false;
        end = section->offset + section->length;
    }
    return header->sections[header->section_count - 1].type == SKX_SECTION_CHECKSUMS;
}

static bool section_is_whole(const skx_header *header, skx_section_type type)
{
    unsigned occurrences = 0;
    for (uint32_t i = 0; i < header->section_count; i++)
        occurrences += header->sections[i].type == type;
    if (occurrences != 1)
        return false;
    const skx_section *section = skx_header_section(header, type);
    return section->length == (type == SKX_SECTION_CHECKSUMS ? skx_checksums_length(section->offset)
                                                             : skx_section_length(header, type));
}

static skx_status damaged(const char *path, const char *fault, skx_error *error)
{
    return skx_fail(error, SKX_ERROR_DAMAGED,
                    "%s: the index is damaged: %s; copy or build it again", path, fault);
}

static skx_status refuse_other_file(const void *head, uint64_t file_size, const char *path,
                                    skx_error *error)
{
    const char *what =
        file_size ? skx_guess_format(head, skx_min(file_size, SKX_GUESS_BYTES)).what : "empty";
    return skx_fail(error, SKX_ERROR_NOT_INDEX,
                    "%s: not a skewdex index%s%s; make one with 'skewdex build'", path,
                    what ? ": it seems to be " : "", what ? what : "");
}

static skx_status check_identity(const skx_header *header, uint64_t file_size, const char *path,
                                 skx_error *error)
{
    if (memcmp(header->magic, SKX_MAGIC, sizeof header->magic) != 0)
        return refuse_other_file(header, file_size, path, error);
    if (file_size < SKX_PAGE)
        return damaged(path, "it is truncated within its header", error);
    if (header->header_hash != skx_header_hash(header) || header->version == 0)
        return damaged(path, "its header does not match its checksum", error);
    if (header->version > SKX_FORMAT_VERSION)
        return skx_fail(error, SKX_ERROR_TOO_NEW,
                        "%s: the index has format version %" PRIu32
                        ", and this release reads up to %d; use a newer skewdex",
                        path, header->version, SKX_FORMAT_VERSION);
    if (header->required_features != 0)
        return skx_fail(error, SKX_ERROR_TOO_NEW,
                        "%s: the index needs features (0x%" PRIx64
                        ") that this release lacks; use a newer skewdex",
                        path, header->required_features);
    return SKX_OK;
}

static skx_status check_header(const skx_header *header, uint64_t file_size, const char *path,
                               skx_error *error)
{
    skx_status status = check_identity(header, file_size, path, error);
    if (status != SKX_OK)
        return status;
    if (file_size != header->file_size)
        return skx_fail(error, SKX_ERROR_DAMAGED,
                        "%s: the index is %s: it has %" PRIu64 " bytes and should have %" PRIu64
                        "; copy or build it again",
                        path, file_size < header->file_size ? "truncated" : "too long", file_size,
                        header->file_size);
    if (!shape_is_valid(header) || !counts_agree(header))
        return damaged(path, "its header contradicts itself", error);
    if (!sections_are_in_order(header))
        return damaged(path, "its sections overlap or lie outside it", error);
    for (skx_section_type type = SKX_SECTION_TEXT; type < SKX_SECTION_END; type++)
        if (!section_is_whole(header, type))
            return skx_fail(error, SKX_ERROR_DAMAGED,
                            "%s: the index is damaged: section '%s' is missing, repeated or of the "
                            "wrong length; copy or build it again",
                            path, skx_section_name(type));
    return SKX_OK;
}

static skx_status read_header(const char *path, int descriptor, skx_header *header,
                              skx_error *error)
{
    struct stat file;
    if (fstat(descriptor, &file) != 0)
        return skx_fail_system(error, errno, "cannot examine %s", path);
    if (S_ISDIR(file.st_mode))
        return skx_fail(error, SKX_ERROR_NOT_INDEX, "%s: a folder, not a skewdex index", path);
    if (!S_ISREG(file.st_mode))
        return skx_fail(error, SKX_ERROR_NOT_INDEX,
                        "%s: an index must be a regular file, not a pipe or a device", path);
    memset(header, 0, sizeof *header);
    for (size_t done = 0; done < sizeof *header;) {
        ssize_t got = pread(descriptor, (char *)header + done, sizeof *header - done, (off_t)done);
        if (got < 0 && errno != EINTR)
            return skx_fail_system(error, errno, "cannot read %s", path);
        if (got == 0)
            break;
        done += got > 0 ? (size_t)got : 0;
    }
    return check_header(header, (uint64_t)file.st_size, path, error);
}

skx_status skx_header_open(const char *path, skx_header *header, int *descriptor, skx_error *error)
{
    /* Without O_NONBLOCK, a named pipe would wait for a writer before it could be refused. */
    *descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (*descriptor < 0)
        return skx_fail_system(error, errno, "cannot open %s", path);
    skx_status status = read_header(path, *descriptor, header, error);
    if (status != SKX_OK) {
        (void)close(*descriptor); /* nothing was written */
        *descriptor = -1;
    }
    return status;
}
