#include "io/seq/bytes.h"

#include "io/bits.h"

skx_status skx_bytes_reserve(skx_bytes *bytes, size_t more, skx_error *error)
{
    size_t needed = bytes->length + more;
    if (bytes->data && needed <= bytes->capacity)
        return SKX_OK;
    /* The old and the new array exist side by side for a moment. */
    uint64_t affordable = skx_ledger_available(bytes->ledger) / 4 * 3;
    size_t capacity = skx_max(needed, skx_min(skx_max(2 * bytes->capacity, SKX_PAGE), affordable));
    void *data = skx_allocate(bytes->ledger, capacity, bytes->purpose, error);
    if (!data)
        return SKX_ERROR_MEMORY;
    if (bytes->data)
        memcpy(data, bytes->data, bytes->length);
    skx_release(bytes->data);
    bytes->data = data;
    bytes->capacity = capacity;
    return SKX_OK;
}

skx_status skx_bytes_append(skx_bytes *bytes, const void *from, size_t count, skx_error *error)
{
    skx_status status = skx_bytes_reserve(bytes, count, error);
    if (status == SKX_OK) {
        memcpy(skx_bytes_end(bytes), from, count);
        bytes->length += count;
    }
    return status;
}
