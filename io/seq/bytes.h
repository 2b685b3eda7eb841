/* An array that grows, in the ledger's memory. */
#ifndef SKX_IO_SEQ_BYTES_H
#define SKX_IO_SEQ_BYTES_H

#include "io/ledger.h"

/* Ready for use once `ledger` and `purpose` are set. Release `data` at the end. */
typedef struct {
    skx_ledger *ledger;
    const char *purpose;
    void *data;
    size_t length, capacity;
} skx_bytes;

/* Makes room for `more` bytes after `length`. `data` may move, and is not NULL afterwards. */
SKX_CHECK skx_status skx_bytes_reserve(skx_bytes *bytes, size_t more, skx_error *error);

SKX_CHECK skx_status skx_bytes_append(skx_bytes *bytes, const void *from, size_t count,
                                      skx_error *error);

static inline uint8_t *skx_bytes_end(const skx_bytes *bytes)
{
    return (uint8_t *)bytes->data + bytes->length;
}

#endif
