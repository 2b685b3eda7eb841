/* Writes what was gathered from the input as sections 2 to 11, which must have been placed.
 * Failures are told in the crew's error. */
#ifndef SKX_BUILDER_PACK_SECTIONS_H
#define SKX_BUILDER_PACK_SECTIONS_H

#include "builder/pack/catalog.h"
#include "builder/pack/text.h"

typedef struct {
    skx_writer *writer;
    skx_genome_list genomes;
    skx_catalog catalog;
    skx_text_packer text;
} skx_gathered;

/* All but the name look-up. */
SKX_CHECK skx_status skx_write_tables(skx_gathered *gathered);

/* Records that have the name of an earlier one in their genome. */
typedef struct {
    uint64_t count, first;
} skx_namesakes;

SKX_CHECK skx_status skx_write_lookup(const skx_gathered *gathered, skx_namesakes *namesakes);

#endif
