/* The whole inverse suffix array, which the index holds only a sample of. */
#ifndef SKX_INDEX_QUERY_INVERSE_H
#define SKX_INDEX_QUERY_INVERSE_H

#include "index/index.h"

/* Streams a rank for each position, or all ones where no suffix begins. It is made in memory if it
 * fits, and else through a temporary file. The resources must be settled. */
SKX_CHECK skx_status skx_export_inverse(const skx_index *index, unsigned width,
                                        const skx_resources *resources, skx_byte_sink *sink,
                                        void *context, skx_error *error);

/* Narrows values to `width` bytes each, in place, and returns the bytes that they then take. */
static inline size_t skx_narrow(uint64_t *values, size_t count, unsigned width)
{
    for (size_t i = 0; i < count; i++)
        skx_store64((uint8_t *)values + i * width, values[i]);
    return count * width;
}

#endif
