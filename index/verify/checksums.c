#include "index/verify/checks.h"

#include <stdio.h>

#define CHUNK_BYTES ((uint64_t)SKX_CHUNK_PAGES * SKX_PAGE)

/* Lists the sections that have pages in a stretch of the file, as in "text, genomes or names". */
static void name_sections(const skx_header *header, uint64_t from, uint64_t to, char *list,
                          size_t size)
{
    const char *names[SKX_MAX_SECTIONS] = {"padding"};
    size_t count = 0, used = 0;
    for (uint32_t i = 0; i < header->section_count; i++) {
        const skx_section *section = &header->sections[i];
        if (section->length > 0 && section->offset < to && section->offset + section->length > from)
            names[count++] = skx_section_name(section->type);
    }
    count = skx_max(count, 1);
    for (size_t i = 0; i < count && used < size; i++) {
        const char *joint = i + 1 < count ? ", " : " or ";
        used += (size_t)snprintf(list + used, size - used, "%s%s", i ? joint : "", names[i]);
    }
}

static skx_status check_chunk(skx_task *task, void *context)
{
    const uint8_t *checksums = context;
    uint64_t from = skx_max(task->first, SKX_PAGE), sum = 0;
    skx_scan pages = skx_scan_on_bytes(task, from, task->end - from);
    for (uint64_t page = from / SKX_PAGE; page < task->end / SKX_PAGE; page++)
        sum += skx_page_hash(skx_scan_take(&pages, SKX_PAGE), page);
    if (sum == skx_load64(checksums + 8 * task->number))
        return SKX_OK;
    char sections[400];
    name_sections(task->header, from, task->end, sections, sizeof sections);
    return skx_damaged_part(task, sections,
                            "bytes %" PRIu64 " to %" PRIu64 " do not match their checksum", from,
                            task->end - 1);
}

static uint64_t checksums_offset(const skx_header *header)
{
    return skx_header_section(header, SKX_SECTION_CHECKSUMS)->offset;
}

static skx_status check_checksum_section(skx_task *task, void *checksums)
{
    uint64_t bytes = task->header->file_size - checksums_offset(task->header);
    if (skx_hash(checksums, bytes) != task->header->checksums_hash)
        return skx_damaged(task, SKX_SECTION_CHECKSUMS, "they do not match their hash");
    return SKX_OK;
}

skx_status skx_check_checksums(skx_verifier *verifier, skx_error *error)
{
    uint64_t offset = checksums_offset(&verifier->header);
    uint64_t bytes = verifier->header.file_size - offset;
    uint8_t *checksums = skx_allocate(&verifier->ledger, bytes, "the checksums", error);
    if (!checksums)
        return SKX_ERROR_MEMORY;
    skx_status status = skx_sweep_read(verifier, offset, bytes, checksums, error);
    if (status == SKX_OK)
        status = skx_sweep_once(verifier, check_checksum_section, checksums, error);
    if (status == SKX_OK)
        status = skx_sweep(verifier, offset, CHUNK_BYTES, check_chunk, checksums, error);
    skx_release(checksums);
    return status;
}
