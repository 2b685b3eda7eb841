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

/* Four bytes is the usual width, and as a constant lets these two vectorise. */
void skx_values_pack(const uint64_t *restrict values, size_t count, unsigned width,
                     uint8_t *restrict bytes)
{
    for (size_t i = 0; width == 4 && i < count; i++)
        memcpy(bytes + i * 4, &(uint32_t){(uint32_t)values[i]}, 4);
    for (size_t i = 0; width != 4 && i < count; i++)
        skx_store64(bytes + i * width, values[i]);
}

static void unpack_four_bytes(const uint8_t *restrict bytes, size_t count,
                              uint64_t *restrict values)
{
    for (size_t i = 0; i < count; i++) {
        uint32_t value;
        memcpy(&value, bytes + i * 4, 4);
        values[i] = value;
    }
}

void skx_rows_pack(const skx_layout *layout, const uint64_t *rows, size_t count, uint8_t *records)
{
    if (layout->fields == 1)
        skx_values_pack(rows, count, layout->bytes, records);
    else
        SKX_WITH_FIELDS(layout->fields, pack(*layout, FIELDS, rows, count, records))
}

void skx_rows_unpack(const skx_layout *layout, const uint8_t *records, size_t count, uint64_t *rows)
{
    if (layout->width[0] == 4 && layout->fields == 1)
        unpack_four_bytes(records, count, rows);
    else
        SKX_WITH_FIELDS(layout->fields, unpack(*layout, FIELDS, records, count, rows))
}
