/* A store keeps encoded blocks in scratch space, and finds each again by its reference. All workers
 * put blocks in; once it is sealed, all may fetch them. Tapes and buckets are built on it. */
#ifndef SKX_IO_STORE_H
#define SKX_IO_STORE_H

#include "io/crew.h"

typedef uint64_t skx_block_ref; /* never 0 */

typedef struct {
    skx_crew *crew;
    uint32_t owner;
    struct skx_open_extent *open; /* one for each worker, until the store is sealed */
} skx_store;

SKX_CHECK skx_status skx_store_open(skx_store *store, skx_crew *crew);

/* `count` is at least 1, and the records take at most the crew's block_bytes. */
SKX_CHECK skx_status skx_store_put(skx_store *store, skx_worker *worker, const skx_layout *layout,
                                   const uint8_t *records, size_t count, skx_block_ref *ref);

/* Sealing and closing are for serial code. A zeroed store may be closed. */
SKX_CHECK skx_status skx_store_seal(skx_store *store);
void skx_store_close(skx_store *store);

/* For the keeper of what is built on a store, once that has put in all that it held. */
void skx_store_keep(skx_archive *archive, skx_store *store);

enum { SKX_READ_AHEAD = SKX_EXTENT_SLOTS - 1 };

/* Reads a list of blocks in order, several ahead of the one in use. */
typedef struct {
    skx_worker *worker;
    const skx_layout *layout;
    const skx_block_ref *refs;
    void *own_refs; /* if its opener sets this, it is released with the fetcher */
    uint64_t count, requested, delivered;
    skx_buffer *buffer;
    skx_request reads[SKX_READ_AHEAD];
    const uint8_t *records; /* decoded, and not yet handed out as rows */
    size_t records_left;
} skx_fetcher;

/* The list must last, and the fetcher stay in place, until it is closed. Close it even after a
 * failure; a zeroed one may be closed. */
SKX_CHECK skx_status skx_fetcher_open(skx_fetcher *fetcher, skx_worker *worker,
                                      const skx_layout *layout, const skx_block_ref *refs,
                                      uint64_t count);
void skx_fetcher_close(skx_fetcher *fetcher);

/* Decodes all the blocks, which hold `count` records, into `records`. */
SKX_CHECK skx_status skx_fetch_all(skx_fetcher *fetcher, uint8_t *records, uint64_t count);

/* Decodes one block of `count` records, and waits for it. */
SKX_CHECK skx_status skx_fetch_block(skx_worker *worker, const skx_layout *layout,
                                     skx_block_ref ref, void *records, uint64_t count);

/* Hands out the next `wanted` records as rows, or skips them if `rows` is NULL. `*got` is less only
 * at the end of the list. */
SKX_CHECK skx_status skx_fetch_rows(skx_fetcher *fetcher, uint64_t *rows, size_t wanted,
                                    size_t *got);

#endif
