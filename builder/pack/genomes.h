/* The genomes of a build: their distinct names, and where their records begin. */
#ifndef SKX_BUILDER_PACK_GENOMES_H
#define SKX_BUILDER_PACK_GENOMES_H

#include "io/ledger.h"

typedef struct {
    const char *path;
    char *name;
    uint64_t first_record; /* for the reader to fill in */
    uint64_t next_suffix;  /* to try for a later genome of the same name */
} skx_genome_entry;

typedef struct {
    skx_genome_entry *entries;
    size_t count;
    char *names;
    uint64_t name_bytes; /* without terminators */
    uint64_t file_bytes; /* of all inputs; 0 if one is a pipe */
} skx_genome_list;

/* Names the inputs, and sees that they exist before any is read. Close the list even after a
 * failure; a zeroed one may be closed. */
SKX_CHECK skx_status skx_genome_list_open(skx_genome_list *list, const skx_build_options *options,
                                          skx_ledger *ledger, skx_error *error);
void skx_genome_list_close(skx_genome_list *list);

const skx_genome_entry *skx_genome_list_find(const skx_genome_list *list, uint64_t record);

#endif
