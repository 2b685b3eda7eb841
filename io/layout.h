/* A record is a few unsigned fields. Code sees it as a row of uint64_t, one for each field; buffers
 * and files hold it packed, each field in the bytes that its largest value needs. So every stage is
 * written once, for all widths. */
#ifndef SKX_IO_LAYOUT_H
#define SKX_IO_LAYOUT_H

#include "io/bits.h"

#include <stddef.h>

enum {
    SKX_MAX_FIELDS = 6,
    SKX_NO_DELTA = SKX_MAX_FIELDS,
    SKX_BATCH = 512 /* rows that stages pass each other at a time, to stay in the first cache */
};

typedef struct {
    unsigned fields, bytes;
    unsigned delta_field; /* tends to ascend, and is stored as differences; or SKX_NO_DELTA */
    unsigned width[SKX_MAX_FIELDS], offset[SKX_MAX_FIELDS];
    uint64_t mask[SKX_MAX_FIELDS];
} skx_layout;

/* Field i holds values up to largest[i]. */
skx_layout skx_layout_for(unsigned fields, const uint64_t *largest, unsigned delta_field);

/* For plain values, up to `largest`. */
static inline skx_layout skx_layout_of_values(uint64_t largest)
{
    return skx_layout_for(1, &largest, SKX_NO_DELTA);
}

/* Reading or writing a record touches up to 7 bytes after it. */
static inline uint64_t skx_record_field(const skx_layout *layout, const uint8_t *record,
                                        unsigned field)
{
    return skx_load64(record + layout->offset[field]) & layout->mask[field];
}

SKX_INLINE void skx_record_pack(const skx_layout *layout, unsigned fields, const uint64_t *row,
                                uint8_t *record)
{
    for (unsigned field = 0; field < fields; field++)
        skx_store64(record + layout->offset[field], row[field]);
}

SKX_INLINE void skx_record_unpack(const skx_layout *layout, unsigned fields, const uint8_t *record,
                                  uint64_t *row)
{
    for (unsigned field = 0; field < fields; field++)
        row[field] = skx_record_field(layout, record, field);
}

/* Writes the low `width` bytes of each value, and may touch 7 bytes after the last. */
void skx_values_pack(const uint64_t *values, size_t count, unsigned width, uint8_t *bytes);

void skx_rows_pack(const skx_layout *layout, const uint64_t *rows, size_t count, uint8_t *records);
void skx_rows_unpack(const skx_layout *layout, const uint8_t *records, size_t count,
                     uint64_t *rows);

/* Runs `call` with FIELDS as a constant equal to `fields`, so that loops over fields unroll. */
#define SKX_FIELDS_CASE(count, call)                                                               \
    case count: {                                                                                  \
        enum { FIELDS = (count) };                                                                 \
        call;                                                                                      \
    } break;
#define SKX_WITH_FIELDS(fields, call)                                                              \
    switch (fields) {                                                                              \
        SKX_FIELDS_CASE(1, call)                                                                   \
        SKX_FIELDS_CASE(2, call)                                                                   \
        SKX_FIELDS_CASE(3, call)                                                                   \
        SKX_FIELDS_CASE(4, call)                                                                   \
        SKX_FIELDS_CASE(5, call)                                                                   \
        SKX_FIELDS_CASE(6, call)                                                                   \
    default:                                                                                       \
        __builtin_unreachable();                                                                   \
    }

#endif
