/* Orders suffixes whose keys are equal, by more of their symbols. */
#ifndef SKX_BUILDER_RESIDENT_TIES_H
#define SKX_BUILDER_RESIDENT_TIES_H

#include "builder/resident/suffix_order.h"
#include "io/radix.h"

/* Marks an item as tied with the one before. In place of its LCP it has the number of bits in which
 * they are known to agree. */
#define SKX_ITEM_TIED ((uint64_t)1 << 63)

/* Puts each stretch of marked items in order, together with the item before it, and gives each its
 * LCP up to the depth. The first item is not marked. Returns whether any reach the depth. */
typedef bool skx_break_ties(const skx_suffix_order *order, uint64_t *items, size_t count,
                            skx_radix_scratch scratch);
SKX_DECLARE_KERNEL(skx_break_ties);

#endif
