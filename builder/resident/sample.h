/* Ranks the sample of a wide cover: DC3's top level, with a period of hundreds instead of three. */
#ifndef SKX_BUILDER_RESIDENT_SAMPLE_H
#define SKX_BUILDER_RESIDENT_SAMPLE_H

#include "builder/dc3/dc3.h"
#include "builder/resident/shares.h"
#include "builder/resident/suffix_order.h"

typedef struct {
    skx_crew *crew;
    skx_cover cover;
    skx_suffix_order order; /* has the ranks once they are loaded */
    uint8_t *values;        /* in text order: the names, and then the ranks */
    unsigned width;
    uint64_t periods;
    skx_tape names, ranks; /* the same, in DC3's order */
    skx_costs costs;
} skx_sample;

uint64_t skx_sample_memory(uint64_t length, unsigned period);

/* The sample must not move afterwards. Close it even after a failure; a zeroed one may be closed.
 */
SKX_CHECK skx_status skx_sample_open(skx_sample *sample, skx_crew *crew, const skx_text *text,
                                     unsigned period, unsigned position_bits);
void skx_sample_close(skx_sample *sample);
void skx_sample_keep(skx_archive *archive, skx_sample *sample);

/* Names the sample's suffixes by their symbols, up to the depth. Allows no checkpoint within. */
SKX_CHECK skx_status skx_sample_name(skx_sample *sample);

/* Turns the names into ranks, and brings those into memory. */
SKX_CHECK skx_status skx_sample_rank(skx_sample *sample, skx_dc3 *dc3);
SKX_CHECK skx_status skx_sample_load_ranks(skx_sample *sample);

#endif
