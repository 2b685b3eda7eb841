/* Orders suffixes whose keys are equal: by more of their symbols, and past a depth by the ranks of
 * the sample. */
#ifndef SKX_BUILDER_RESIDENT_TIES_H
#define SKX_BUILDER_RESIDENT_TIES_H

#include "builder/resident/item.h"
#include "builder/resident/text.h"
#include "index/cover.h"
#include "io/radix.h"

typedef struct {
    skx_text text;
    uint64_t depth;         /* to which symbols are compared; above the cover's period */
    const skx_cover *cover; /* of the sample */
    skx_array ranks; /* of the sample; without them, suffixes that share the depth stay tied */
    unsigned position_bits;
} skx_suffix_order;

/* Marks an item whose key equals that of the item before. Its LCP is then the key's length. */
#define SKX_ITEM_TIED ((uint64_t)1 << 63)

/* Puts each stretch of marked items in order, together with the item before it, and gives each its
 * LCP up to the depth. The first item is not marked. */
void skx_break_ties(const skx_suffix_order *order, uint64_t *items, size_t count,
                    skx_radix_scratch scratch);

typedef struct {
    uint64_t lcp; /* up to the depth */
    bool less;    /* by position, where the order leaves them tied */
} skx_comparison;

skx_comparison skx_compare_suffixes(const skx_suffix_order *order, uint64_t a, uint64_t b);

#endif
