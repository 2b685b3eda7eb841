#include "io/archive.h"

#include "io/crew.h"

#include <xxhash.h>

static uint64_t checksum_after(const skx_archive *archive, uint64_t before)
{
    return XXH3_64bits_withSeed(archive->record.bytes, sizeof archive->record.bytes, before);
}

static skx_status write_record(skx_archive *archive)
{
    archive->record.checksum = checksum_after(archive, archive->record.checksum);
    return skx_file_write(&archive->file, archive->offset, &archive->record, sizeof archive->record,
                          archive->error);
}

static skx_status read_record(skx_archive *archive)
{
    uint64_t before = archive->record.checksum;
    skx_status status = skx_file_read(&archive->file, archive->offset, &archive->record,
                                      sizeof archive->record, archive->error);
    if (status == SKX_OK && archive->record.checksum != checksum_after(archive, before))
        return skx_fail(archive->error, SKX_ERROR_DAMAGED, "%s is damaged", archive->file.path);
    return status;
}

void skx_keep_bytes(skx_archive *archive, void *bytes, size_t length)
{
    const size_t capacity = sizeof archive->record.bytes;
    bool loads = archive->mode == SKX_LOADING;
    if (archive->mode == SKX_SETTLING)
        return;
    for (size_t done = 0, taken; done < length && archive->status == SKX_OK; done += taken) {
        if (loads && archive->used == 0 && (archive->status = read_record(archive)) != SKX_OK)
            break;
        uint8_t *held = archive->record.bytes + archive->used;
        uint8_t *given = (uint8_t *)bytes + done;
        taken = skx_min(length - done, capacity - archive->used);
        memcpy(loads ? given : held, loads ? held : given, taken);
        archive->used = (archive->used + taken) % capacity;
        if (archive->used > 0)
            continue;
        if (!loads)
            archive->status = write_record(archive);
        archive->offset += sizeof archive->record;
    }
    if (loads && archive->status != SKX_OK && length > 0)
        memset(bytes, 0, length);
}

bool skx_keep_if(skx_archive *archive, bool is_open)
{
    SKX_KEEP(archive, is_open);
    return is_open && archive->status == SKX_OK;
}

void *skx_keep_buffer(skx_archive *archive, void *buffer, uint64_t bytes)
{
    if (!skx_keep_if(archive, buffer))
        return buffer;
    if (archive->mode == SKX_LOADING)
        buffer = skx_allocate(&archive->crew->ledger, bytes, "resuming", archive->error);
    if (buffer)
        skx_keep_bytes(archive, buffer, bytes);
    else
        archive->status = SKX_ERROR_MEMORY;
    return buffer;
}

skx_status skx_archive_flush(skx_archive *archive)
{
    return archive->status == SKX_OK && archive->used > 0 ? write_record(archive) : archive->status;
}
