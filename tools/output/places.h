/* Writes places in the index, as BED and PAF. */
#ifndef SKX_TOOLS_PLACES_H
#define SKX_TOOLS_PLACES_H

#include "tools/output/writer.h"

/* A record's name, as `genome#name` where several genomes have it. */
void put_label(writer *out, const skx_index *index, uint64_t record);

enum { CACHED_LABELS = 256, CACHED_LABEL_BYTES = 55 };

typedef struct {
    uint64_t key; /* the record's number plus one */
    char text[CACHED_LABEL_BYTES];
    uint8_t length;
} cached_label;

/* The labels lately written, for one thread. Ready for use when zero. */
typedef struct {
    cached_label entries[CACHED_LABELS];
} label_cache;

void put_uncached_label(writer *out, label_cache *cache, const skx_index *index, uint64_t record);

/* put_label and a tab, for loops over millions of lines. */
static inline void put_label_field(writer *out, label_cache *cache, const skx_index *index,
                                   uint64_t record)
{
    const cached_label *entry = &cache->entries[record % CACHED_LABELS];
    if (entry->key == record + 1) { /* a copy of fixed size is a few vector moves */
        memcpy(writer_claim(out, sizeof entry->text), entry->text, sizeof entry->text);
        out->at += entry->length;
    } else {
        put_uncached_label(out, cache, index, record);
    }
}

/* The first three columns, and `separator`. */
static inline void put_bed(writer *out, label_cache *cache, const skx_index *index,
                           const skx_hit *hit, uint64_t length, char separator)
{
    put_label_field(out, cache, index, hit->record);
    put_number(out, hit->offset, '\t');
    put_number(out, hit->offset + length, separator);
}

/* A line of twelve columns for an exact match. */
void put_paf(writer *out, label_cache *cache, const skx_index *index, const skx_match *match);

#endif
