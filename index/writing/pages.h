/* What the writer's files share. */
#ifndef SKX_INDEX_WRITING_PAGES_H
#define SKX_INDEX_WRITING_PAGES_H

#include "index/writer.h"

/* Direct I/O and checksums take whole pages. A page in which cursors begin or end is put together
 * here, and written by the one that completes it. */
typedef struct skx_seam {
    struct skx_seam *next;
    uint64_t offset;
    size_t filled;
    uint8_t page[SKX_PAGE];
} skx_seam;

/* The link to the seam at `offset`, which is made if it is new; to NULL if that fails. */
skx_seam **skx_seam_at(skx_writer *writer, uint64_t offset, skx_error *error);
void skx_drop_seams(skx_writer *writer);

/* Of the array of checksums, which is written as whole pages. */
static inline uint64_t skx_checksum_room(uint64_t file_bytes)
{
    return skx_round_up(skx_checksums_length(file_bytes), SKX_PAGE);
}

/* Adds the hashes of `count` pages, from page `first` on. Thread-safe. */
void skx_add_checksums(const skx_writer *writer, const uint8_t *pages, uint64_t first,
                       uint64_t count, uint64_t *checksums);

/* Makes room for a file of `size` bytes: on disk, and among the checksums. */
SKX_CHECK skx_status skx_writer_reserve(skx_writer *writer, uint64_t size, skx_error *error);

/* Moves whole pages at an offset of the file, and waits for them. */
SKX_CHECK skx_status skx_writer_transfer(const skx_writer *writer, skx_worker *worker, bool write,
                                         uint64_t offset, uint64_t length, void *bytes);

/* With a fleet: hands the leader the others' seams; lets each member read what all have written;
 * gives the leader the checksums of all, once the others have closed the file. */
SKX_CHECK skx_status skx_gather_seams(skx_writer *writer);
SKX_CHECK skx_status skx_expose_pages(skx_writer *writer);
SKX_CHECK skx_status skx_gather_checksums(skx_writer *writer);

#endif
