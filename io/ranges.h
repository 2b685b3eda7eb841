/* A set of numbers that forms few ranges. */
#ifndef SKX_IO_RANGES_H
#define SKX_IO_RANGES_H

#include "io/ledger.h"

typedef struct {
    uint64_t from, to;
} skx_range;

/* Empty when it is zero. Its user releases `ranges`. */
typedef struct {
    skx_range *ranges; /* ascending, with gaps between them */
    uint64_t count, capacity;
} skx_range_set;

/* `range` is not empty, and has nothing that the set has. */
SKX_CHECK skx_status skx_range_set_add(skx_range_set *set, skx_range range, skx_ledger *ledger,
                                       skx_error *error);

#endif
