#include "index/index.h"

#include "index/escapes.h"
#include "index/header_check.h"
#include "index/options.h"
#include "io/error.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#define PRELOAD_BLOCK SKX_MIB(8)
#define READ_AHEAD_BLOCK SKX_KIB(128) /* Linux may cut a longer request down to this */

/* Network file systems turn large reads into large requests, which they do not for page faults. */
static skx_status preload(const skx_index *index, int descriptor, skx_error *error)
{
    void *block = malloc(PRELOAD_BLOCK);
    if (!block)
        return skx_fail(error, SKX_ERROR_MEMORY, "no memory to preload %s", index->path);
    (void)posix_fadvise(descriptor, 0, 0, POSIX_FADV_SEQUENTIAL); /* a hint */
    ssize_t got = 0;
    do
        got = read(descriptor, block, PRELOAD_BLOCK);
    while (got > 0 || (got < 0 && errno == EINTR));
    int cause = errno;
    free(block);
    if (got < 0)
        return skx_fail_system(error, cause, "cannot read %s", index->path);
    return SKX_OK;
}

static void advise(const void *from, uint64_t bytes, int advice)
{
    uintptr_t page = (uintptr_t)sysconf(_SC_PAGESIZE);
    uintptr_t lead = (uintptr_t)from % page;
    union {
        const uint8_t *read_only;
        void *address;
    } start = {(const uint8_t *)from - lead};
    (void)madvise(start.address, lead + bytes, advice); /* a hint: no answer depends on it */
}

static skx_status map_file(skx_index *index, int descriptor, skx_access access, skx_error *error)
{
    void *file = mmap(NULL, index->header.file_size, PROT_READ, MAP_SHARED, descriptor, 0);
    if (file == MAP_FAILED && errno == ENOMEM)
        return skx_fail(error, SKX_ERROR_MEMORY,
                        "cannot map %s: it needs address space of its own size; raise 'ulimit -v'",
                        index->path);
    if (file == MAP_FAILED)
        return skx_fail_system(error, errno, "cannot map %s", index->path);
    index->mapping = file;
    index->file = file;
    index->access = access;
    if (access != SKX_ACCESS_DEFAULT)
        advise(file, index->header.file_size,
               access == SKX_ACCESS_RANDOM ? MADV_RANDOM : MADV_SEQUENTIAL);
    return SKX_OK;
}

static const void *section(const skx_index *index, skx_section_type type)
{
    return index->file + skx_header_section(&index->header, type)->offset;
}

static skx_array entries(const skx_index *index, skx_section_type type)
{
    return skx_array_of(section(index, type), index->header.entry_width);
}

static void view_sections(skx_index *index)
{
    const skx_header *header = &index->header;
    index->text =
        skx_text_view(header, section(index, SKX_SECTION_TEXT), section(index, SKX_SECTION_RUNS),
                      section(index, SKX_SECTION_RUN_DIRECTORY));
    index->genomes = skx_array_of(section(index, SKX_SECTION_GENOMES), 8);
    index->genome_names = section(index, SKX_SECTION_GENOME_NAMES);
    index->record_starts = entries(index, SKX_SECTION_RECORD_STARTS);
    index->name_offsets = skx_array_of(section(index, SKX_SECTION_NAME_OFFSETS), 8);
    index->names = section(index, SKX_SECTION_NAMES);
    index->name_lookup = section(index, SKX_SECTION_NAME_LOOKUP);
    index->other_letters = entries(index, SKX_SECTION_OTHER_LETTERS);
    index->lower_case = entries(index, SKX_SECTION_LOWER_CASE);
    index->suffix_array = entries(index, SKX_SECTION_SUFFIX_ARRAY);
    index->prefix_table = entries(index, SKX_SECTION_PREFIX_TABLE);
    index->inverse_sample = entries(index, SKX_SECTION_INVERSE_SAMPLE);
    index->lcp_bytes = section(index, SKX_SECTION_LCP_BYTES);
    index->exception_directory = entries(index, SKX_SECTION_EXCEPTION_DIRECTORY);
    index->exceptions = skx_array_of(section(index, SKX_SECTION_EXCEPTIONS), header->lcp_width);
    index->minima = skx_array_of(section(index, SKX_SECTION_MINIMA), header->lcp_width);
    index->minima_levels = skx_minima_levels(header->suffixes, index->minima_starts);
    index->isa = skx_cpu_isa();
    skx_cover_init(&index->cover, SKX_INVERSE_PERIOD);
}

static skx_status open_file(skx_index *index, const skx_open_options *options, skx_error *error)
{
    int descriptor = -1;
    skx_status status = skx_header_open(index->path, &index->header, &descriptor, error);
    if (status != SKX_OK)
        return status;
    if (options->preload)
        status = preload(index, descriptor, error);
    if (status == SKX_OK)
        status = map_file(index, descriptor, options->access, error);
    (void)close(descriptor); /* nothing was written */
    return status;
}

skx_status skx_open(const char *path, const skx_open_options *options, skx_index **index,
                    skx_error *error)
{
    skx_open_options chosen;
    *index = NULL;
    skx_status status = skx_take_options(&chosen, sizeof chosen, options, error);
    if (status != SKX_OK)
        return status;
    if ((unsigned)chosen.access > SKX_ACCESS_SEQUENTIAL)
        return skx_fail(error, SKX_ERROR_ARGUMENT, "unknown access pattern %d", (int)chosen.access);
    skx_index *opened = calloc(1, sizeof *opened);
    if (opened)
        opened->path = strdup(path);
    if (!opened || !opened->path) {
        free(opened);
        return skx_fail(error, SKX_ERROR_MEMORY, "no memory to open %s", path);
    }
    status = open_file(opened, &chosen, error);
    if (status != SKX_OK) {
        skx_close(opened);
        return status;
    }
    view_sections(opened);
    *index = opened;
    return SKX_OK;
}

void skx_close(skx_index *index)
{
    if (!index)
        return;
    if (index->mapping)
        (void)munmap(index->mapping, index->header.file_size); /* cannot fail on a whole mapping */
    free(index->path);
    free(index);
}

const char *skx_version(void)
{
    return SKX_VERSION;
}

void skx_get_info(const skx_index *index, skx_info *info)
{
    const skx_header *header = &index->header;
    skx_info all = {.size = info->size,
                    .format_version = header->version,
                    .alphabet = (skx_alphabet)header->alphabet,
                    .skip_masked = header->flags & SKX_FLAG_SKIP_MASKED,
                    .entry_width = header->entry_width,
                    .lcp_width = header->lcp_width,
                    .sections = header->section_count,
                    .genomes = header->genomes,
                    .records = header->records,
                    .length = header->length,
                    .suffixes = header->suffixes,
                    .runs = header->runs,
                    .max_lcp = header->max_lcp,
                    .lcp_exceptions = header->exceptions,
                    .file_bytes = header->file_size};
    memcpy(info, &all, skx_min(info->size, sizeof all));
}

skx_section_info skx_get_section(const skx_index *index, unsigned section)
{
    if (section >= index->header.section_count)
        return (skx_section_info){0};
    const skx_section *entry = &index->header.sections[section];
    return (skx_section_info){skx_section_name(entry->type), entry->offset, entry->length};
}

void skx_index_forget(const skx_index *index, const void *from, uint64_t bytes)
{
    uint64_t offset = (uint64_t)((const uint8_t *)from - index->file);
    bytes = skx_min(bytes, skx_excess(index->header.file_size, offset));
    if (bytes > 0)
        advise(from, bytes, MADV_DONTNEED);
}

void skx_index_expect(const skx_index *index, const void *from, uint64_t bytes)
{
    if (index->access != SKX_ACCESS_RANDOM || bytes < 4 * SKX_PAGE)
        return;
    for (uint64_t done = 0; done < bytes; done += READ_AHEAD_BLOCK)
        advise((const uint8_t *)from + done, skx_min(bytes - done, READ_AHEAD_BLOCK),
               MADV_WILLNEED);
}

uint64_t skx_index_exceptions_before(const skx_index *index, uint64_t rank)
{
    return skx_count_exceptions(index, rank);
}
