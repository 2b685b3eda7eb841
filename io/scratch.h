/* Temporary space, handed out in extents of one size. The first few are memory, so a small job
 * never touches the disk. The rest are pieces of a single file, used again once they are given back
 * and no checkpoint names them. Thread-safe. */
#ifndef SKX_IO_SCRATCH_H
#define SKX_IO_SCRATCH_H

#include "io/archive.h"
#include "io/ledger.h"
#include "io/queue.h"

#include <pthread.h>

enum { SKX_ADDRESS_BITS = 45, SKX_RUN_BITS = 3 };

typedef struct {
    skx_ledger *ledger;
    const char *folder;
    uint64_t extent_bytes;
    uint8_t *memory;
    /* An address is an offset in the file. Those below this are memory, and reach the file only for
     * a checkpoint. */
    uint64_t memory_bytes;
    skx_file file;
    uint64_t file_end, saved_memory_end;
    /* Both enter the checksums. So no block passes that is another job's, or that an earlier run
     * still writes from a node where its lock could not be seen. */
    uint64_t salt, run;

    pthread_mutex_t lock;
    struct skx_lot_state *lots;
    uint64_t capacity, lowest_free;
    uint32_t last_owner, owners;
    uint64_t single_lots; /* the first so many are one extent each; tests may lower it */

    /* Of the blocks that went to the file: their size, and that of their packed records. */
    _Atomic uint64_t bytes_written, bytes_uncompressed;
} skx_scratch;

/* `folder` must outlive the scratch. Unless its user opens `file`, one without a name is made when
 * it is first needed. */
SKX_CHECK skx_status skx_scratch_open(skx_scratch *scratch, skx_ledger *ledger, const char *folder,
                                      uint64_t extent_bytes, uint64_t memory_bytes,
                                      skx_error *error);
void skx_scratch_close(skx_scratch *scratch);

/* Makes that file now, to learn early whether the folder can be written. */
SKX_CHECK skx_status skx_scratch_make_file(skx_scratch *scratch, skx_error *error);

/* The most that the file has taken on disk. */
uint64_t skx_scratch_disk_bytes(const skx_scratch *scratch);

uint32_t skx_scratch_new_owner(skx_scratch *scratch);

/* Addresses of whole extents. Lots grow once the file is large, so that their table stays small. */
typedef struct {
    uint64_t start, end;
} skx_lot;

SKX_CHECK skx_status skx_scratch_take(skx_scratch *scratch, uint32_t owner, skx_lot *lot,
                                      skx_error *error);

/* Ends the owner. */
void skx_scratch_give_back_all(skx_scratch *scratch, uint32_t owner);

/* ---- Checkpoints ---- */

/* Puts all that has an owner into the file, and protects it for the checkpoint being taken. */
SKX_CHECK skx_status skx_scratch_pin(skx_scratch *scratch, skx_queue *queue, skx_error *error);

/* That checkpoint is durable: frees what only the one before needed. */
void skx_scratch_commit(skx_scratch *scratch);

/* Loads into scratch space that is unused, and has its file. */
void skx_scratch_keep(skx_archive *archive, skx_scratch *scratch, skx_queue *queue);

/* Frees everything, whoever had it, and closes the file. */
void skx_scratch_reset(skx_scratch *scratch);

#endif
