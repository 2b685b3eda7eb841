/* A tape is a temporary sequence of records, compressed. Workers write its pieces at the same time;
 * once it is sealed, they read any ranges of it at the same time. */
#ifndef SKX_IO_TAPE_H
#define SKX_IO_TAPE_H

#include "io/store.h"

typedef struct {
    skx_store store;
    skx_layout layout;
    uint64_t length; /* in records; known once it is sealed */

    pthread_mutex_t lock;
    struct skx_tape_lane *lanes; /* what each worker has not stored yet */
    struct skx_tape_reel *reels; /* in order, once it is sealed */
    uint64_t reel_count, reel_capacity;
} skx_tape;

/* Opening, sealing and closing are for serial code. Close a tape even after a failure; a zeroed one
 * may be closed. */
SKX_CHECK skx_status skx_tape_open(skx_tape *tape, skx_crew *crew, skx_layout layout);
SKX_CHECK skx_status skx_tape_seal(skx_tape *tape);
void skx_tape_close(skx_tape *tape);
void skx_tape_keep(skx_archive *archive, skx_tape *tape);

/* Appends rows to a piece, which one worker writes. The tape is its pieces, in the order of their
 * numbers; these need not be consecutive. */
SKX_CHECK skx_status skx_tape_append(skx_tape *tape, skx_worker *worker, uint64_t piece,
                                     const uint64_t *rows, size_t count);

/* Instead of appending: writes records `first` to `first + count`. Each must be written once, and
 * a worker should write long stretches in order. */
SKX_CHECK skx_status skx_tape_write(skx_tape *tape, skx_worker *worker, uint64_t first,
                                    const uint64_t *rows, size_t count);

/* Opens `reader` on records `from` to `to`, for skx_tape_read. Close it with skx_fetcher_close. */
SKX_CHECK skx_status skx_tape_seek(const skx_tape *tape, skx_worker *worker, uint64_t from,
                                   uint64_t to, skx_fetcher *reader);

/* Reads exactly `count` rows, which must lie within the reader's range. */
SKX_CHECK skx_status skx_tape_read(skx_fetcher *reader, uint64_t *rows, size_t count);

/* Reads `count` rows of one field, with zeros for those past the `*left` that are still wanted. */
SKX_CHECK skx_status skx_tape_read_padded(skx_fetcher *reader, uint64_t *left, uint64_t *values,
                                          size_t count);

#endif
