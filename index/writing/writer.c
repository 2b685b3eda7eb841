#include "index/writing/pages.h"

enum {
    GROWTH_SHARE = 8, /* by which the file grows under a section that is not placed yet */
    READS_IN_FLIGHT = 4,
    READ_BYTES = 256 << 10
};

skx_status skx_writer_reserve(skx_writer *writer, uint64_t size, skx_error *error)
{
    if (size <= writer->reserved)
        return SKX_OK;
    uint64_t *checksums = skx_reallocate(&writer->crew->ledger, writer->checksums,
                                         skx_checksum_room(size), "checksums", error);
    if (!checksums)
        return SKX_ERROR_MEMORY;
    writer->checksums = checksums;
    skx_status status = writer->crew->fleet->member == 0
                            ? skx_file_reserve(&writer->file, writer->reserved, size, error)
                            : SKX_OK;
    if (status == SKX_OK)
        writer->reserved = size;
    return status;
}

skx_status skx_writer_open(skx_writer *writer, skx_crew *crew, const char *path)
{
    *writer = (skx_writer){.header.version = SKX_FORMAT_VERSION,
                           .crew = crew,
                           .end = SKX_PAGE,
                           .lock = PTHREAD_MUTEX_INITIALIZER};
    memcpy(writer->header.magic, SKX_MAGIC, sizeof writer->header.magic);
    skx_status status = skx_file_create(&writer->file, path, 0666, crew->error);
    if (status == SKX_OK)
        skx_file_prefer_direct(&writer->file);
    return status;
}

void skx_drop_seams(skx_writer *writer)
{
    for (skx_seam *next; writer->seams; writer->seams = next) {
        next = writer->seams->next;
        skx_release(writer->seams);
    }
}

void skx_writer_close(skx_writer *writer)
{
    for (unsigned i = 0; writer->crew && i < writer->crew->threads; i++)
        skx_queue_settle(&writer->crew->workers[i].queue, NULL);
    skx_file_close(&writer->file);
    skx_release(writer->checksums);
    skx_release(writer->written.ranges);
    skx_drop_seams(writer);
    *writer = (skx_writer){0};
}

static skx_status place(skx_writer *writer, skx_section_type type, uint64_t length)
{
    skx_header *header = &writer->header;
    header->sections[header->section_count++] = (skx_section){type, writer->end, length};
    writer->end += skx_round_up(length, SKX_PAGE);
    return skx_writer_reserve(writer, writer->end, writer->crew->error);
}

skx_status skx_writer_place(skx_writer *writer, skx_section_type type)
{
    return place(writer, type, skx_section_length(&writer->header, type));
}

/* NOLINTBEGIN(readability-non-const-parameter): the checksums change, atomically */
void skx_add_checksums(const skx_writer *writer, const uint8_t *pages, uint64_t first,
                       uint64_t count, uint64_t *checksums)
{
    for (uint64_t page = first; page < first + count; page++, pages += SKX_PAGE)
        __atomic_fetch_add(&checksums[skx_checksum_number(&writer->header, page)],
                           skx_page_hash(pages, page), __ATOMIC_RELAXED);
}
/* NOLINTEND(readability-non-const-parameter) */

static skx_status note_written(skx_writer *writer, skx_worker *worker, skx_range pages)
{
    pthread_mutex_lock(&writer->lock);
    skx_status status =
        skx_range_set_add(&writer->written, pages, &writer->crew->ledger, worker->error);
    pthread_mutex_unlock(&writer->lock);
    writer->pages_written += pages.to - pages.from;
    return status;
}

/* Writes whole pages of a buffer, and gives it back. */
static skx_status send_pages(skx_writer *writer, skx_worker *worker, skx_buffer *buffer,
                             size_t from, size_t length, uint64_t offset)
{
    skx_status status = SKX_OK;
    if (length > 0 && offset + length > writer->reserved)
        status = skx_writer_reserve(
            writer, skx_round_up(offset + length + offset / GROWTH_SHARE, SKX_PAGE), worker->error);
    if (status == SKX_OK && length > 0)
        status = note_written(writer, worker,
                              (skx_range){offset / SKX_PAGE, (offset + length) / SKX_PAGE});
    if (status != SKX_OK || length == 0) {
        skx_buffer_return(worker, buffer);
        return status;
    }
    skx_add_checksums(writer, buffer->bytes + from, offset / SKX_PAGE, length / SKX_PAGE,
                      writer->checksums);
    skx_buffer_send(worker, buffer, from, length, &writer->file, offset);
    return SKX_OK;
}

static skx_status send_seam(skx_writer *writer, skx_worker *worker, skx_seam *whole)
{
    skx_buffer *buffer = NULL;
    skx_status status = skx_buffer_borrow(worker, &buffer);
    if (status == SKX_OK) {
        memcpy(buffer->bytes, whole->page, SKX_PAGE);
        status = send_pages(writer, worker, buffer, 0, SKX_PAGE, whole->offset);
    }
    skx_release(whole);
    return status;
}

skx_seam **skx_seam_at(skx_writer *writer, uint64_t offset, skx_error *error)
{
    skx_seam **link = &writer->seams;
    while (*link && (*link)->offset != offset)
        link = &(*link)->next;
    if (!*link)
        *link = skx_allocate(&writer->crew->ledger, sizeof **link, "the index", error);
    if (*link)
        (*link)->offset = offset;
    return link;
}

/* Takes bytes that lie within one page. */
static skx_status stitch(skx_writer *writer, skx_worker *worker, uint64_t offset,
                         const uint8_t *bytes, size_t length)
{
    if (length == 0)
        return SKX_OK;
    pthread_mutex_lock(&writer->lock);
    skx_seam **link = skx_seam_at(writer, offset - offset % SKX_PAGE, worker->error);
    skx_seam *found = *link;
    bool complete = false;
    if (found) {
        memcpy(found->page + offset % SKX_PAGE, bytes, length);
        found->filled += length;
        complete = found->filled == SKX_PAGE;
        if (complete)
            *link = found->next;
    }
    pthread_mutex_unlock(&writer->lock);
    return !found ? SKX_ERROR_MEMORY : complete ? send_seam(writer, worker, found) : SKX_OK;
}

skx_status skx_writer_flush(skx_writer *writer)
{
    skx_status status = writer->is_shared ? skx_gather_seams(writer) : SKX_OK;
    while (writer->seams && status == SKX_OK) {
        skx_seam *last_page = writer->seams;
        writer->seams = last_page->next;
        status = send_seam(writer, writer->crew->workers, last_page);
    }
    if (status == SKX_OK)
        status = skx_crew_wait(writer->crew);
    return status == SKX_OK && writer->is_shared ? skx_expose_pages(writer) : status;
}

skx_status skx_writer_transfer(const skx_writer *writer, skx_worker *worker, bool write,
                               uint64_t offset, uint64_t length, void *bytes)
{
    skx_request requests[READS_IN_FLIGHT] = {0};
    length = skx_round_up(length, SKX_PAGE);
    for (uint64_t done = 0; done < length; done += READ_BYTES) {
        skx_request *request = &requests[done / READ_BYTES % READS_IN_FLIGHT];
        skx_queue_settle(&worker->queue, request);
        *request = (skx_request){.file = &writer->file,
                                 .buffer = (uint8_t *)bytes + done,
                                 .offset = offset + done,
                                 .length = skx_min(READ_BYTES, length - done),
                                 .write = write};
        skx_queue_submit(&worker->queue, request);
    }
    return skx_queue_wait(&worker->queue, NULL, worker->error);
}

skx_status skx_writer_read(const skx_writer *writer, skx_worker *worker, skx_section_type type,
                           uint64_t offset, uint64_t length, void *bytes)
{
    offset += skx_header_section(&writer->header, type)->offset;
    return skx_writer_transfer(writer, worker, false, offset, length, bytes);
}

static skx_status write_header(skx_writer *writer)
{
    skx_worker *worker = writer->crew->workers;
    writer->header.file_size = writer->end;
    writer->header.header_hash = skx_header_hash(&writer->header);
    skx_buffer *buffer = NULL;
    skx_status status = skx_buffer_borrow(worker, &buffer);
    if (status != SKX_OK)
        return status;
    memcpy(buffer->bytes, &writer->header, SKX_PAGE);
    skx_buffer_send(worker, buffer, 0, SKX_PAGE, &writer->file, 0);
    return skx_crew_wait(writer->crew);
}

skx_status skx_writer_publish(skx_writer *writer, const char *path)
{
    skx_crew *crew = writer->crew;
    uint64_t offset = writer->end;
    skx_status status = skx_writer_flush(writer);
    if (status == SKX_OK && writer->is_shared)
        status = skx_gather_checksums(writer);
    if (status != SKX_OK || crew->fleet->member > 0)
        return status;
    if (writer->pages_written != offset / SKX_PAGE - 1)
        status = skx_fail(crew->error, SKX_ERROR_INTERNAL, "a part of the index was not written");
    if (status == SKX_OK)
        status = place(writer, SKX_SECTION_CHECKSUMS, skx_checksums_length(offset));
    if (status == SKX_OK) {
        uint64_t *checksums = writer->checksums;
        writer->header.checksums_hash = skx_hash(checksums, writer->end - offset);
        status = skx_writer_transfer(writer, crew->workers, true, offset, writer->end - offset,
                                     checksums);
    }
    if (status == SKX_OK)
        status = write_header(writer);
    if (status == SKX_OK)
        status = skx_file_cut(&writer->file, writer->end, crew->error);
    if (status != SKX_OK)
        return status;
    writer->file.is_temporary = true; /* until it has its name */
    status = skx_file_publish(&writer->file, path, crew->error);
    writer->is_published = !writer->file.is_temporary;
    return status;
}

/* ---- Cursors ---- */

skx_cursor skx_cursor_open(skx_writer *writer, skx_worker *worker, skx_section_type type,
                           uint64_t offset)
{
    const skx_section *section = skx_header_section(&writer->header, type);
    offset += section ? section->offset : writer->end;
    skx_cursor cursor = {.writer = writer,
                         .worker = worker,
                         .buffer_offset = offset - offset % SKX_PAGE,
                         .start = offset % SKX_PAGE,
                         .end = offset % SKX_PAGE};
    cursor.status = skx_buffer_borrow(worker, &cursor.buffer);
    return cursor;
}

/* Writes the buffer up to `end`, and gives it back. */
static skx_status send_buffer(skx_cursor *cursor, size_t end)
{
    skx_buffer *buffer = cursor->buffer;
    uint64_t offset = cursor->buffer_offset;
    size_t head_end = skx_min(skx_round_up(cursor->start, SKX_PAGE), end);
    size_t tail_start = skx_max(end - end % SKX_PAGE, head_end);
    cursor->buffer = NULL;
    skx_status status = stitch(cursor->writer, cursor->worker, offset + cursor->start,
                               buffer->bytes + cursor->start, head_end - cursor->start);
    if (status == SKX_OK)
        status = stitch(cursor->writer, cursor->worker, offset + tail_start,
                        buffer->bytes + tail_start, end - tail_start);
    if (status == SKX_OK)
        return send_pages(cursor->writer, cursor->worker, buffer, head_end, tail_start - head_end,
                          offset + head_end);
    skx_buffer_return(cursor->worker, buffer);
    return status;
}

/* Moves on to a new buffer once this one is full. The last value may have run into its slack. */
static void turn_if_full(skx_cursor *cursor, size_t capacity)
{
    if (cursor->end < capacity)
        return;
    uint64_t overrun = skx_load64(cursor->buffer->bytes + capacity);
    cursor->status = send_buffer(cursor, capacity);
    if (cursor->status == SKX_OK)
        cursor->status = skx_buffer_borrow(cursor->worker, &cursor->buffer);
    if (cursor->status == SKX_OK)
        skx_store64(cursor->buffer->bytes, overrun);
    cursor->buffer_offset += capacity;
    cursor->start = 0;
    cursor->end -= capacity;
}

void skx_cursor_write(skx_cursor *cursor, const void *bytes, size_t length)
{
    size_t capacity = cursor->writer->crew->scratch.extent_bytes;
    for (size_t done = 0; done < length && cursor->status == SKX_OK;) {
        size_t taken = skx_min(length - done, capacity - cursor->end);
        memcpy(cursor->buffer->bytes + cursor->end, (const uint8_t *)bytes + done, taken);
        cursor->end += taken;
        done += taken;
        turn_if_full(cursor, capacity);
    }
}

void skx_cursor_put(skx_cursor *cursor, const uint64_t *values, size_t count, unsigned width)
{
    size_t capacity = cursor->writer->crew->scratch.extent_bytes;
    for (size_t done = 0; done < count && cursor->status == SKX_OK;) {
        size_t taken = count - done;
        if (cursor->end + taken * width > capacity)
            taken = skx_divide_up(capacity - cursor->end, width);
        uint8_t *to = cursor->buffer->bytes + cursor->end;
        skx_values_pack(values + done, taken, width, to);
        cursor->end += taken * width;
        done += taken;
        turn_if_full(cursor, capacity);
    }
}

skx_status skx_cursor_close(skx_cursor *cursor, skx_status status)
{
    if (status == SKX_OK)
        status = cursor->status;
    if (status == SKX_OK)
        return send_buffer(cursor, cursor->end);
    if (cursor->buffer)
        skx_buffer_return(cursor->worker, cursor->buffer);
    cursor->buffer = NULL;
    return status;
}
