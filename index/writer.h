/* Writes an index file. Sections are placed one after another, and then filled through cursors: by
 * any threads, in any order, from any byte. Checksums are made on the way. */
#ifndef SKX_INDEX_WRITER_H
#define SKX_INDEX_WRITER_H

#include "index/format.h"
#include "io/crew.h"

typedef struct {
    skx_header header; /* the caller fills in the counts and the shape */
    skx_crew *crew;
    skx_file file;
    uint64_t end, reserved; /* of the placed sections, and of the file */
    uint64_t *checksums;
    _Atomic uint64_t pages_written;
    bool is_shared, is_published;
    pthread_mutex_t lock;
    skx_range_set written;  /* pages */
    struct skx_seam *seams; /* pages that are partly filled */
} skx_writer;

/* Begins a file at `path`. Close the writer even after a failure: that removes the file, unless
 * it was published. A zeroed writer may be closed. */
SKX_CHECK skx_status skx_writer_open(skx_writer *writer, skx_crew *crew, const char *path);
void skx_writer_close(skx_writer *writer);

/* Instead of opening: goes on with the file at `path`, as a checkpoint has it. Reads all that was
 * written, and gives SKX_ERROR_DAMAGED if that has changed. */
SKX_CHECK skx_status skx_writer_resume(skx_writer *writer, skx_archive *archive, const char *path);
void skx_writer_keep(skx_archive *archive, skx_writer *writer);

/* Forgets the sections from `type` on. Those before it must be complete. */
void skx_writer_rewind(skx_writer *writer, skx_section_type type);

/* Opens the leader's flushed file, at `path`, on the members that do not have it. From then on all
 * members place, flush and publish together. */
SKX_CHECK skx_status skx_writer_share(skx_writer *writer, skx_crew *crew, const char *path);

/* Places the next section, with the length that the header's counts now give it. */
SKX_CHECK skx_status skx_writer_place(skx_writer *writer, skx_section_type type);

/* Puts what cursors have written on disk, for reading back. Every section that has been begun must
 * be complete. */
SKX_CHECK skx_status skx_writer_flush(skx_writer *writer);

/* Reads back from a flushed section. `offset` and `bytes` are page-aligned, and there is room to
 * round `length` up to pages. */
SKX_CHECK skx_status skx_writer_read(const skx_writer *writer, skx_worker *worker,
                                     skx_section_type type, uint64_t offset, uint64_t length,
                                     void *bytes);

/* Writes the checksums and the header, makes the file durable and gives it its name. */
SKX_CHECK skx_status skx_writer_publish(skx_writer *writer, const char *path);

/* Writes consecutive bytes of a section. Each byte must be written exactly once. A failure sticks,
 * and skx_cursor_close returns it; long loops can stop early on `status`. */
typedef struct {
    skx_writer *writer;
    skx_worker *worker;
    skx_status status;
    skx_buffer *buffer;
    uint64_t buffer_offset; /* in the file; a multiple of a page */
    size_t start, end;      /* the part of the buffer that is filled */
} skx_cursor;

/* Serial code may also write a section before it is placed, if it is the next: so the text is
 * written while its length is unknown. */
skx_cursor skx_cursor_open(skx_writer *writer, skx_worker *worker, skx_section_type type,
                           uint64_t offset);
void skx_cursor_write(skx_cursor *cursor, const void *bytes, size_t length);

/* Writes the low `width` bytes of each value. */
void skx_cursor_put(skx_cursor *cursor, const uint64_t *values, size_t count, unsigned width);

/* Returns `status` if that is a failure, and otherwise how the cursor's writes went. */
SKX_CHECK skx_status skx_cursor_close(skx_cursor *cursor, skx_status status);

#endif
