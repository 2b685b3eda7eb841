/* An archive is the file of a checkpoint. One function for each kind of object, its keeper, both
 * saves and loads it, so that the two cannot disagree. */
#ifndef SKX_IO_ARCHIVE_H
#define SKX_IO_ARCHIVE_H

#include "io/file.h"

typedef enum {
    SKX_SETTLING, /* comes before saving: objects put what their buffers hold into scratch space */
    SKX_SAVING,
    SKX_LOADING /* into zeroed objects, which must be closed even after a failure */
} skx_archive_mode;

/* Ready for use once `mode`, `file` and `error` are set. A failure sticks; loading then gives
 * zeros.
 */
typedef struct {
    skx_archive_mode mode;
    skx_status status;
    skx_error *error;
    struct skx_crew *crew; /* that loaded objects belong to */
    unsigned stores;       /* that have passed */

    skx_file file;
    uint64_t offset;
    size_t used;
    struct {
        uint64_t checksum; /* of the bytes, and of all records before */
        uint8_t bytes[16376];
    } record;
} skx_archive;

typedef void skx_keeper(skx_archive *archive, void *object);

void skx_keep_bytes(skx_archive *archive, void *bytes, size_t length);
#define SKX_KEEP(archive, value) skx_keep_bytes(archive, &(value), sizeof(value))

static inline void skx_keep_counter(skx_archive *archive, _Atomic uint64_t *counter)
{
    uint64_t value = *counter;
    SKX_KEEP(archive, value);
    *counter = value;
}

/* For a buffer from the crew's ledger, or NULL. Returns it, or the one that was loaded. */
SKX_CHECK void *skx_keep_buffer(skx_archive *archive, void *buffer, uint64_t bytes);

/* For an object that may be open or not: whether it was, and so whether to go on with it. */
bool skx_keep_if(skx_archive *archive, bool is_open);

/* Writes the last record. */
SKX_CHECK skx_status skx_archive_flush(skx_archive *archive);

#endif
