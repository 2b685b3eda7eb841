#include "io/layout.h"

skx_layout skx_layout_for(unsigned fields, const uint64_t *largest, unsigned delta_field)
{
    skx_layout layout = {.fields = fields, .delta_field = delta_field};
    for (unsigned field = 0; field < fields; field++) {
        layout.width[field] = skx_byte_width(largest[field]);
        layout.mask[field] = skx_low_mask(8 * layout.width[field]);
        layout.offset[field] = layout.bytes;
        layout.bytes += layout.width[field];
    }
    return layout;
}

/* The layout comes by value: stores through a byte pointer could otherwise alias it. */
SKX_INLINE void pack(skx_layout layout, unsigned fields, const uint64_t *rows, size_t count,
                     uint8_t *records)
{
    for (size_t i = 0; i < count; i++)
        skx_record_pack(&layout, fields, rows + i * fields, records + i * layout.bytes);
}

SKX_INLINE void unpack(skx_layout layout, unsigned fields, const uint8_t *records, size_t count,
                       uint64_t *rows)
{
    for (size_t i = 0; i < count; i++)
        skx_record_unpack(&layout, fields, records + i * layout.bytes, rows + i * fields);
}

void skx_rows_pack(const skx_layout *layout, const uint64_t *rows, size_t count, uint8_t *records)
{
    SKX_WITH_FIELDS(layout->fields, pack(*layout, FIELDS, rows, count, records))
}

void skx_rows_unpack(const skx_layout *layout, const uint8_t *records, size_t count, uint64_t *rows)
{
    SKX_WITH_FIELDS(layout->fields, unpack(*layout, FIELDS, records, count, rows))
}
