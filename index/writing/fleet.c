/* One file, written by all members of a fleet. Each writes whole pages that no other does, which
 * every shared file system allows. Pages in which their shares meet go to the leader. */
#include "index/writing/pages.h"

#include <fcntl.h>

skx_status skx_writer_share(skx_writer *writer, skx_crew *crew, const char *path)
{
    bool is_new = !writer->file.open;
    skx_status status = SKX_OK;
    if (is_new)
        *writer = (skx_writer){.crew = crew, .lock = PTHREAD_MUTEX_INITIALIZER};
    writer->is_shared = crew->fleet->members > 1;
    if (writer->is_shared)
        status = skx_expose_pages(writer);
    if (status == SKX_OK)
        status = skx_fleet_tell(crew->fleet, 0, &writer->header, SKX_PAGE, crew->error);
    if (status == SKX_OK)
        status = skx_fleet_tell(crew->fleet, 0, &writer->end, sizeof writer->end, crew->error);
    if (status != SKX_OK || !is_new)
        return status;
    status = skx_file_reopen(&writer->file, path, crew->error);
    if (status == SKX_OK)
        skx_file_prefer_direct(&writer->file);
    return status == SKX_OK ? skx_writer_reserve(writer, writer->end, crew->error) : status;
}

static skx_status merge_seam(skx_writer *writer, const skx_seam *told)
{
    skx_seam *own = *skx_seam_at(writer, told->offset, writer->crew->error);
    if (!own)
        return SKX_ERROR_MEMORY;
    for (size_t i = 0; i < SKX_PAGE; i++)
        own->page[i] |= told->page[i];
    return SKX_OK;
}

static skx_status gather_from(skx_writer *writer, unsigned sender)
{
    skx_crew *crew = writer->crew;
    const skx_seam *next = crew->fleet->member == sender ? writer->seams : NULL;
    for (;; next = next ? next->next : NULL) {
        skx_seam told = next ? *next : (skx_seam){0};
        skx_status status = skx_fleet_tell(crew->fleet, sender, &told, sizeof told, crew->error);
        if (status == SKX_OK && told.offset > 0 && crew->fleet->member == 0)
            status = merge_seam(writer, &told);
        if (status != SKX_OK || told.offset == 0)
            return status;
    }
}

skx_status skx_gather_seams(skx_writer *writer)
{
    const skx_fleet *fleet = writer->crew->fleet;
    skx_status status = SKX_OK;
    for (unsigned sender = 1; sender < fleet->members && status == SKX_OK; sender++)
        status = gather_from(writer, sender);
    if (fleet->member > 0)
        skx_drop_seams(writer);
    return status;
}

/* NFS keeps neither the writer's cache nor the reader's coherent. */
skx_status skx_expose_pages(skx_writer *writer)
{
    skx_crew *crew = writer->crew;
    bool is_cached = writer->file.open && !writer->file.is_direct;
    skx_status status = is_cached ? skx_file_sync(&writer->file, crew->error) : SKX_OK;
    if (status == SKX_OK)
        status = skx_fleet_agree(crew->fleet, SKX_OK, crew->error);
    if (status == SKX_OK && is_cached)
        (void)posix_fadvise(writer->file.descriptor, 0, 0, POSIX_FADV_DONTNEED);
    return status;
}

skx_status skx_gather_checksums(skx_writer *writer)
{
    skx_crew *crew = writer->crew;
    uint64_t pages = writer->pages_written;
    skx_status status =
        crew->fleet->member > 0 ? skx_file_finish(&writer->file, crew->error) : SKX_OK;
    if (status == SKX_OK)
        status = skx_crew_combine(crew, &pages, sizeof pages, SKX_SUM);
    writer->pages_written = pages;
    if (status == SKX_OK)
        status =
            skx_crew_combine(crew, writer->checksums, skx_checksums_length(writer->end), SKX_SUM);
    return status;
}
