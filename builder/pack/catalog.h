/* The records of a build: where they start, and their names. */
#ifndef SKX_BUILDER_PACK_CATALOG_H
#define SKX_BUILDER_PACK_CATALOG_H

#include "builder/pack/genomes.h"
#include "builder/pack/table.h"
#include "index/writer.h"

typedef struct {
    skx_table starts, name_offsets; /* each with a last row for the total */
    skx_table hashes;
    skx_table names; /* end to end, eight bytes in a row */
    uint64_t count, name_bytes;
    uint64_t unfinished_row; /* of the names */
} skx_catalog;

/* For a zeroed catalog. Close it even after a failure; a zeroed one may be closed. Failures are
 * told in the crew's error. */
SKX_CHECK skx_status skx_catalog_open(skx_catalog *catalog, skx_crew *crew);
void skx_catalog_close(skx_catalog *catalog);

SKX_CHECK skx_status skx_catalog_add(skx_catalog *catalog, const char *name, uint64_t start);

/* Seals the tables, and enters their counts in a header that has the text's length. */
SKX_CHECK skx_status skx_catalog_finish(skx_catalog *catalog, skx_header *header);

/* Copies the start of a record's name from a finished catalog, and terminates it. */
SKX_CHECK skx_status skx_catalog_name(const skx_catalog *catalog, uint64_t record, char *name,
                                      size_t capacity);

#endif
