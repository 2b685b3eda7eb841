/* Genomes and records by number, by position and by name. Whatever a damaged table holds, records
 * lie within the text, and a position lies within the record that is given for it. */
#ifndef SKX_INDEX_QUERY_RECORDS_H
#define SKX_INDEX_QUERY_RECORDS_H

#include "index/index.h"

/* `record` may be the number of records: that gives the end of the text. */
static inline uint64_t skx_record_start(const skx_index *index, uint64_t record)
{
    if (record == 0)
        return 0;
    if (record >= index->header.records)
        return index->header.length;
    return skx_min(skx_array_get(&index->record_starts, record), index->header.length);
}

/* The record that holds `position`, looked for from `record` on, which must not start after it. */
uint64_t skx_record_from(const skx_index *index, uint64_t record, uint64_t position);

uint64_t skx_genome_of(const skx_index *index, uint64_t record);

/* `genome` may be the number of genomes: that gives the number of records. */
uint64_t skx_genome_first_record(const skx_index *index, uint64_t genome);

/* Settles SKX_BY_AUTO, and refuses a value that is no grouping. */
SKX_CHECK skx_status skx_settle_grouping(const skx_index *index, skx_grouping *by,
                                         skx_error *error);

/* The first and the last record that a name fits. Both are SKX_NONE if it fits none. */
typedef struct {
    uint64_t first, last;
} skx_namesakes;

/* Tries `name` as it is, and then as `genome#name`. */
skx_namesakes skx_records_named(const skx_index *index, skx_string name);

/* Gives the one record that `name` fits, or says why there is not exactly one. */
SKX_CHECK skx_status skx_sole_record(const skx_index *index, skx_string name, uint64_t *record,
                                     skx_error *error);

/* The precision with which "%.*s" quotes a name in a message. */
static inline int skx_quoted_length(skx_string name)
{
    return (int)skx_min(name.length, 200);
}

#endif
