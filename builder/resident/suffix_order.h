/* Suffixes are compared by their symbols up to a depth, and past it by the ranks of the sample. */
#ifndef SKX_BUILDER_RESIDENT_SUFFIX_ORDER_H
#define SKX_BUILDER_RESIDENT_SUFFIX_ORDER_H

#include "builder/resident/item.h"
#include "builder/resident/memo.h"
#include "builder/resident/text.h"
#include "index/cover.h"

typedef struct {
    skx_text text;
    uint64_t depth;         /* above the cover's period, and of fewer than 2^16 bits */
    const skx_cover *cover; /* of the sample */
    skx_array ranks;        /* without them, suffixes that share the depth stay tied */
    skx_memo memo;
    unsigned position_bits;
} skx_suffix_order;

/* The LCP, up to the depth. */
uint64_t skx_suffixes_share(const skx_suffix_order *order, uint64_t a, uint64_t b);

/* Suffixes that stay tied go by position. */
bool skx_suffix_less(const skx_suffix_order *order, uint64_t a, uint64_t b);

/* Puts in order each stretch of items that share the whole depth. */
void skx_order_by_ranks(const skx_suffix_order *order, uint64_t *items, size_t count);

#endif
