/* A sorted suffix is one word: its LCP with the suffix before it, above its position. */
#ifndef SKX_BUILDER_RESIDENT_ITEM_H
#define SKX_BUILDER_RESIDENT_ITEM_H

#include "io/bits.h"

enum { SKX_ITEM_POSITION_BITS = 40 };

static inline uint64_t skx_item(uint64_t lcp, uint64_t position)
{
    return lcp << SKX_ITEM_POSITION_BITS | position;
}

static inline uint64_t skx_item_position(uint64_t item)
{
    return item & skx_low_mask(SKX_ITEM_POSITION_BITS);
}

static inline uint64_t skx_item_lcp(uint64_t item)
{
    return item >> SKX_ITEM_POSITION_BITS;
}

#endif
