#include "index/verify/checks.h"

#define CHUNK_BYTES ((uint64_t)SKX_CHUNK_PAGES * SKX_PAGE)

/* The items are bytes. A task has one checksum for each section that has pages in its chunk. */
static skx_status check_chunk(skx_task *task, void *context)
{
    const uint64_t *checksums = context;
    const skx_header *header = task->header;
    uint64_t from = skx_max(task->first, SKX_PAGE), end = task->end / SKX_PAGE;
    skx_scan pages = skx_scan_on_bytes(task, from, task->end - from);
    for (uint64_t first = from / SKX_PAGE, page = first; first < end; first = page) {
        uint64_t number = skx_checksum_number(header, first), sum = 0;
        for (; page < end && skx_checksum_number(header, page) == number; page++)
            sum += skx_page_hash(skx_scan_take(&pages, SKX_PAGE), page);
        if (sum != checksums[number])
            return skx_damaged(task, header->sections[number - task->number].type,
                               "bytes %" PRIu64 " to %" PRIu64 " do not match their checksum",
                               first * SKX_PAGE, page * SKX_PAGE - 1);
    }
    return SKX_OK;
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
