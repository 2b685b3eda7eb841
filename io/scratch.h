/* Temporary space, handed out in extents of one size. The first few are memory, so a small job
 * never touches the disk. The rest are pieces of a single unlinked file, used again once they are
 * given back. Thread-safe. */
#ifndef SKX_IO_SCRATCH_H
#define SKX_IO_SCRATCH_H

#include "io/file.h"
#include "io/ledger.h"

#include <pthread.h>

typedef struct {
    skx_ledger *ledger;
    const char *folder;
    uint64_t extent_bytes;
    uint8_t *memory;
    uint64_t memory_bytes; /* addresses below this are memory; the file begins here */
    skx_file file;
    uint64_t file_bytes;

    pthread_mutex_t lock;
    uint32_t *owners; /* of each lot; 0 where it is free */
    uint64_t capacity, lowest_free;
    uint32_t last_owner;
    uint64_t single_lots; /* the first so many are one extent each; tests may lower it */

    /* Of the blocks that went to the file: their size, and that of their packed records. */
    _Atomic uint64_t bytes_written, bytes_uncompressed;
} skx_scratch;

/* `folder` must outlive the scratch. The file is made when it is first needed. */
SKX_CHECK skx_status skx_scratch_open(skx_scratch *scratch, skx_ledger *ledger, const char *folder,
                                      uint64_t extent_bytes, uint64_t memory_bytes,
                                      skx_error *error);
void skx_scratch_close(skx_scratch *scratch);

/* Makes the file now, to learn early whether the folder can be written. */
SKX_CHECK skx_status skx_scratch_make_file(skx_scratch *scratch, skx_error *error);

uint32_t skx_scratch_new_owner(skx_scratch *scratch);

/* Addresses of whole extents. Lots grow once the file is large, so that their table stays small. */
typedef struct {
    uint64_t start, end;
} skx_lot;

SKX_CHECK skx_status skx_scratch_take(skx_scratch *scratch, uint32_t owner, skx_lot *lot,
                                      skx_error *error);
void skx_scratch_give_back_all(skx_scratch *scratch, uint32_t owner);

#endif
