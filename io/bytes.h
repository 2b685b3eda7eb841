/* An array that grows. It lies in the ledger's memory or, if it may spill and has grown too large,
 * in a mapped temporary file, whose pages the system caches and reclaims as it does an index's. */
#ifndef SKX_IO_BYTES_H
#define SKX_IO_BYTES_H

#include "io/ledger.h"

/* Ready for use once `ledger` and `purpose` are set. Bytes that were never written are zero. */
typedef struct {
    skx_ledger *ledger;
    const char *purpose;
    const char *temp_dir; /* if set, it spills there rather than take much of the free memory */
    void *data;
    size_t length, capacity;
    bool is_spilled;
    int descriptor;
} skx_bytes;

/* Makes room for `more` bytes after `length`. `data` may move, and is not NULL afterwards. */
SKX_CHECK skx_status skx_bytes_reserve(skx_bytes *bytes, size_t more, skx_error *error);

SKX_CHECK skx_status skx_bytes_append(skx_bytes *bytes, const void *from, size_t count,
                                      skx_error *error);

/* Sorts the items from byte `from` to the end. Unlike qsort's, its spare copy is booked or spills.
 */
SKX_CHECK skx_status skx_bytes_sort(skx_bytes *bytes, size_t from, size_t item_bytes,
                                    int (*compare)(const void *, const void *), skx_error *error);

/* Leaves the array empty, and ready for use. */
void skx_bytes_free(skx_bytes *bytes);

/* An empty array with the same ledger, purpose and folder. */
static inline skx_bytes skx_bytes_like(const skx_bytes *bytes)
{
    return (skx_bytes){
        .ledger = bytes->ledger, .purpose = bytes->purpose, .temp_dir = bytes->temp_dir};
}

static inline uint8_t *skx_bytes_end(const skx_bytes *bytes)
{
    return (uint8_t *)bytes->data + bytes->length;
}

#endif
