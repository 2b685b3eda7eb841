/* Goes on with a file that an earlier run began. Pages that it wrote after its last checkpoint are
 * in no checksum, and are simply written again. */
#include "index/writing/pages.h"

enum { LARGEST_SLICE = 1 << 13 }; /* pages */

static void keep_seams(skx_archive *archive, skx_writer *writer)
{
    for (skx_seam **link = &writer->seams; skx_keep_if(archive, *link); link = &(*link)->next) {
        *link = skx_keep_buffer(archive, *link, sizeof **link);
        if (!*link)
            return;
        if (archive->mode == SKX_LOADING)
            (*link)->next = NULL;
    }
}

void skx_writer_keep(skx_archive *archive, skx_writer *writer)
{
    skx_range_set *written = &writer->written;
    SKX_KEEP(archive, writer->header);
    SKX_KEEP(archive, writer->end);
    SKX_KEEP(archive, writer->reserved);
    skx_keep_counter(archive, &writer->pages_written);
    SKX_KEEP(archive, written->count);
    written->ranges = skx_keep_buffer(archive, written->ranges, written->count * sizeof(skx_range));
    writer->checksums =
        skx_keep_buffer(archive, writer->checksums, skx_checksum_room(writer->reserved));
    keep_seams(archive, writer);
}

typedef struct {
    const skx_writer *writer;
    skx_slices slices;   /* of pages */
    uint64_t *checksums; /* of what the file has */
} check;

static skx_status add_pages(const check *self, skx_worker *worker, uint64_t from, uint64_t to)
{
    uint64_t capacity = worker->crew->scratch.extent_bytes / SKX_PAGE;
    skx_buffer *buffer = NULL;
    skx_status status = skx_buffer_borrow(worker, &buffer);
    for (; from < to && status == SKX_OK; from += capacity) {
        uint64_t count = skx_min(to - from, capacity);
        status = skx_writer_transfer(self->writer, worker, false, from * SKX_PAGE, count * SKX_PAGE,
                                     buffer->bytes);
        skx_add_checksums(self->writer, buffer->bytes, from, count, self->checksums);
    }
    if (buffer)
        skx_buffer_return(worker, buffer);
    return status;
}

static skx_status check_slice(void *context, skx_worker *worker, uint64_t slice)
{
    const check *self = context;
    const skx_range_set *written = &self->writer->written;
    skx_status status = SKX_OK;
    for (uint64_t i = 0; i < written->count && status == SKX_OK; i++)
        status = add_pages(
            self, worker, skx_max(written->ranges[i].from, skx_slice_start(&self->slices, slice)),
            skx_min(written->ranges[i].to, skx_slice_start(&self->slices, slice + 1)));
    return status;
}

static skx_status check_pages(const skx_writer *writer)
{
    skx_crew *crew = writer->crew;
    uint64_t bytes = skx_checksums_length(writer->end);
    check self = {writer, skx_crew_slices(crew, writer->end / SKX_PAGE, 1, LARGEST_SLICE),
                  skx_crew_allocate(crew, bytes, "checksums")};
    skx_status status = self.checksums ? skx_crew_run(crew, self.slices.count, check_slice, &self)
                                       : SKX_ERROR_MEMORY;
    if (status == SKX_OK && memcmp(self.checksums, writer->checksums, bytes) != 0)
        status = skx_fail(crew->error, SKX_ERROR_DAMAGED, "%s is damaged", writer->file.path);
    skx_release(self.checksums);
    return status;
}

skx_status skx_writer_resume(skx_writer *writer, skx_archive *archive, const char *path)
{
    skx_crew *crew = archive->crew;
    *writer = (skx_writer){.crew = crew, .lock = PTHREAD_MUTEX_INITIALIZER};
    skx_writer_keep(archive, writer);
    skx_status status = archive->status;
    if (status == SKX_OK)
        status = skx_file_reopen(&writer->file, path, crew->error);
    if (status == SKX_OK)
        status = skx_file_expect(&writer->file, writer->end, crew->error);
    if (status != SKX_OK)
        return status;
    skx_file_prefer_direct(&writer->file);
    return check_pages(writer);
}

void skx_writer_rewind(skx_writer *writer, skx_section_type type)
{
    skx_header *header = &writer->header;
    const skx_section *section = skx_header_section(header, type);
    if (!section)
        return;
    writer->end = section->offset;
    while (header->sections + header->section_count > section)
        header->sections[--header->section_count] = (skx_section){0};
    uint64_t pages = writer->end / SKX_PAGE;
    uint64_t first = skx_checksum_number(header, pages);
    memset(writer->checksums + first, 0,
           skx_checksum_room(writer->reserved) - first * sizeof *writer->checksums);
    skx_drop_seams(writer);

    /* The sections that stay were complete, and the leader's work. */
    bool is_leader = writer->crew->fleet->member == 0;
    writer->pages_written = is_leader ? pages - 1 : 0;
    writer->written.count = is_leader;
    if (is_leader)
        writer->written.ranges[0] = (skx_range){1, pages};
}
