/* Small loops over a batch of values, for the vector units. */
#ifndef SKX_IO_VECTOR_H
#define SKX_IO_VECTOR_H

#include "io/cpu.h"
#include "io/layout.h"

/* Places in a batch, in order, with room for a whole vector to be stored after the last. */
typedef struct {
    size_t count;
    uint32_t places[SKX_BATCH + 16];
} skx_selection;

/* Selects the values from `least` to `most`, both included. */
typedef void skx_select(const uint64_t *values, size_t count, uint64_t least, uint64_t most,
                        skx_selection *selection);
SKX_DECLARE_KERNEL(skx_select);

/* Writes each value as a byte, or 255 if it is larger. Returns the largest. */
typedef uint64_t skx_narrow(const uint64_t *values, size_t count, uint8_t *bytes);
SKX_DECLARE_KERNEL(skx_narrow);

/* Byte b of value i is planes[b * stride + i]. At most a batch. */
typedef void skx_split_planes(const uint64_t *values, size_t count, unsigned width, uint8_t *planes,
                              size_t stride);
SKX_DECLARE_KERNEL(skx_split_planes);

/* Byte b of value i is planes[b][first + i]. */
typedef void skx_join_planes(const uint8_t *const *planes, size_t first, size_t count,
                             unsigned width, uint64_t *values);
SKX_DECLARE_KERNEL(skx_join_planes);

#endif
