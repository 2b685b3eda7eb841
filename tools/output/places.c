#include "tools/output/places.h"

void put_label(writer *out, const skx_index *index, uint64_t record)
{
    char label[1]; /* a name may be long: only its length is asked for */
    skx_record named = skx_get_record(index, record);
    if (skx_record_label(index, record, label, sizeof label) > named.name.length) {
        put_name(out, skx_get_genome(index, named.genome).name);
        put_char(out, '#');
    }
    put_name(out, named.name);
}

void put_uncached_label(writer *out, label_cache *cache, const skx_index *index, uint64_t record)
{
    cached_label *entry = &cache->entries[record % CACHED_LABELS];
    size_t length = skx_record_label(index, record, entry->text, sizeof entry->text);
    if (length < sizeof entry->text && name_is_plain((skx_string){entry->text, length})) {
        entry->key = record + 1;
        entry->text[length] = '\t';
        entry->length = (uint8_t)(length + 1);
        put_bytes(out, entry->text, entry->length);
    } else {
        entry->key = 0;
        put_label(out, index, record);
        put_char(out, '\t');
    }
}

void put_paf(writer *out, label_cache *cache, const skx_index *index, const skx_match *match)
{
    put_name(out, match->query_name);
    put_char(out, '\t');
    put_number(out, match->query_length, '\t');
    put_number(out, match->query_offset, '\t');
    put_number(out, match->query_offset + match->length, '\t');
    put_string(out, match->hit.reverse ? "-\t" : "+\t");
    put_label_field(out, cache, index, match->hit.record);
    put_number(out, skx_get_record(index, match->hit.record).length, '\t');
    put_number(out, match->hit.offset, '\t');
    put_number(out, match->hit.offset + match->length, '\t');
    put_number(out, match->length, '\t');
    put_number(out, match->length, '\t');
    put_string(out, "255\n"); /* PAF's word for no mapping quality */
}
