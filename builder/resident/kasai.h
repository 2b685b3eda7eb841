/* Gives the LCP values that sorting did not see to their end, by Kasai's algorithm in sparse form.
 *
 * In text order an LCP value is at least the one before it less 1. That walk is made for every
 * 256th position alone, whose values then bound those of the others from below. */
#ifndef SKX_BUILDER_RESIDENT_KASAI_H
#define SKX_BUILDER_RESIDENT_KASAI_H

#include "builder/resident/text.h"
#include "builder/tables/lcp_table.h"

/* Neighbours in the suffix array that share the table's whole depth. */
typedef struct {
    uint64_t lesser, greater;
} skx_pair;

typedef struct {
    const skx_text *text;
    skx_lcp_table *table;
    skx_tape pairs;
} skx_kasai;

/* That settling takes. */
uint64_t skx_kasai_memory(const skx_header *header);

/* Opens `pairs`, once the members before it are set. */
SKX_CHECK skx_status skx_kasai_open(skx_kasai *kasai);

/* Takes the pairs of one piece of the table, in order. */
SKX_CHECK skx_status skx_kasai_defer(skx_kasai *kasai, const skx_lcp_piece *piece,
                                     const skx_pair *pairs, size_t count);

/* Writes the table's tape of settled values. */
SKX_CHECK skx_status skx_kasai_settle(skx_kasai *kasai);

#endif
