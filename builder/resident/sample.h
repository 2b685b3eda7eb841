/* Ranks the sample of a wide cover: DC3's top level, with a period of hundreds instead of three. */
#ifndef SKX_BUILDER_RESIDENT_SAMPLE_H
#define SKX_BUILDER_RESIDENT_SAMPLE_H

#include "builder/dc3/dc3.h"
#include "builder/resident/suffix_order.h"

typedef struct {
    skx_crew *crew;
    skx_cover cover;
    skx_suffix_order order; /* has the ranks once they are known */
    uint8_t *values;        /* in text order: the names, and then the ranks */
    unsigned width;
    uint64_t periods;
} skx_sample;

uint64_t skx_sample_memory(uint64_t length, unsigned period);

/* Names the sample's suffixes by their symbols, up to the depth. The sample must not move
 * afterwards. Free it even after a failure. */
SKX_CHECK skx_status skx_sample_name(skx_sample *sample, skx_crew *crew, const skx_text *text,
                                     unsigned period, unsigned position_bits);

/* Turns the names into ranks. */
SKX_CHECK skx_status skx_sample_rank(skx_sample *sample, skx_dc3 *dc3);
void skx_sample_free(skx_sample *sample);

#endif
