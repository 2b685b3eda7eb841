#include "builder/pack/text.h"

skx_status skx_text_packer_open(skx_text_packer *packer, skx_writer *writer)
{
    static const uint64_t largest[] = {SKX_MAX_LENGTH, SKX_MAX_LENGTH, UINT8_MAX};
    skx_crew *crew = writer->crew;
    packer->encode = SKX_KERNEL_FOR(crew->isa, skx_encoder);
    packer->alphabet = (skx_alphabet)writer->header.alphabet;
    packer->symbol_bits = writer->header.symbol_bits;
    packer->skip_masked = writer->header.flags & SKX_FLAG_SKIP_MASKED;
    packer->cursor = skx_cursor_open(writer, crew->workers, SKX_SECTION_TEXT, 0);
    skx_status status = packer->cursor.status;
    if (status == SKX_OK)
        status = skx_table_open(&packer->runs.table, crew, skx_layout_for(2, largest, 0));
    if (status == SKX_OK)
        status = skx_table_open(&packer->lower.table, crew, skx_layout_for(2, largest, 0));
    if (status == SKX_OK)
        status = skx_table_open(&packer->others.table, crew, skx_layout_for(3, largest, 0));
    return status;
}

void skx_text_packer_close(skx_text_packer *packer)
{
    skx_status abandoned = skx_cursor_close(&packer->cursor, SKX_ERROR_CANCELLED);
    (void)abandoned;
    skx_table_close(&packer->runs.table);
    skx_table_close(&packer->lower.table);
    skx_table_close(&packer->others.table);
}

/* Follows spans through the group of `letters`, which is at `position`. They cover the bits of
 * `inside`, and none goes on into a bit of `cuts` from the position before. */
SKX_INLINE void follow(skx_spans *spans, uint64_t inside, uint64_t cuts, uint64_t position,
                       const uint8_t *letters)
{
    uint64_t after_inside = inside << 1 | spans->is_open;
    uint64_t edges = (inside ^ after_inside) | (inside & cuts);
    spans->is_open = inside >> (SKX_GROUP - 1);
    for (; edges; edges &= edges - 1) {
        unsigned bit = (unsigned)__builtin_ctzll(edges);
        if (after_inside >> bit & 1) {
            uint64_t length = position + bit - spans->start;
            skx_table_add(&spans->table, spans->start, length, spans->letter);
            spans->covered += length;
        }
        spans->start = position + bit;
        spans->letter = letters[bit] >= 'a' ? letters[bit] - (unsigned)('a' - 'A') : letters[bit];
    }
}

/* `present` has a bit for each letter of the group that exists. */
SKX_INLINE void follow_group(skx_text_packer *self, size_t group, uint64_t present)
{
    const uint8_t *letters = self->letters + (group + 1) * SKX_GROUP;
    uint64_t position = self->written + group * SKX_GROUP;
    skx_group_masks masks = self->masks[group];
    uint64_t matching = masks.symbols & ~(self->skip_masked ? masks.lower : 0);
    follow(&self->runs, matching & present, self->record_starts[group], position, letters);
    follow(&self->others, ~masks.symbols & present, masks.changes, position, letters);
    follow(&self->lower, masks.lower & present, 0, position, letters);
}

/* Most groups are all symbols, in the case and the record of the symbol before them. */
static size_t skip_plain_groups(const skx_text_packer *self, size_t group, size_t end)
{
    uint64_t lower = -self->lower.is_open;
    while (!self->others.is_open && group < end &&
           (~self->masks[group].symbols | (self->masks[group].lower ^ lower) |
            self->record_starts[group]) == 0)
        group++;
    return group;
}

/* Packs the staged letters. Unless they fill the stage they are the last, and zeros follow them. */
static skx_status pack_staged(skx_text_packer *self)
{
    size_t whole = self->staged / SKX_GROUP;
    bool is_last = whole < SKX_STAGED_GROUPS;
    self->encode(self->alphabet, self->letters + SKX_GROUP, whole + is_last, self->words,
                 self->masks);
    for (size_t group = 0; (group = skip_plain_groups(self, group, whole)) < whole; group++)
        follow_group(self, group, UINT64_MAX);
    if (is_last)
        follow_group(self, whole, skx_low_mask(self->staged % SKX_GROUP));
    skx_cursor_write(&self->cursor, self->words,
                     sizeof(uint64_t) * skx_divide_up(self->staged * self->symbol_bits, 64));

    self->letters[SKX_GROUP - 1] = self->letters[SKX_GROUP - 1 + self->staged];
    memset(self->record_starts, 0, sizeof self->record_starts);
    self->written += self->staged;
    self->staged = 0;
    const skx_status parts[] = {self->cursor.status, self->runs.table.status,
                                self->others.table.status, self->lower.table.status};
    for (size_t i = 0; i < SKX_COUNT_OF(parts); i++)
        if (parts[i] != SKX_OK)
            return parts[i];
    return SKX_OK;
}

skx_status skx_text_packer_add(skx_text_packer *packer, size_t count)
{
    packer->staged += count;
    return packer->staged == SKX_STAGED_LETTERS ? pack_staged(packer) : SKX_OK;
}

skx_status skx_text_packer_finish(skx_text_packer *packer)
{
    static const uint8_t padding[SKX_TEXT_PADDING];
    size_t capacity = 0;
    uint8_t *room = skx_text_packer_room(packer, &capacity);
    memset(room, 0, capacity);
    skx_status status = pack_staged(packer);
    skx_cursor_write(&packer->cursor, padding, sizeof padding);
    status = skx_cursor_close(&packer->cursor, status);
    if (status == SKX_OK)
        status = skx_table_seal(&packer->runs.table);
    if (status == SKX_OK)
        status = skx_table_seal(&packer->others.table);
    if (status == SKX_OK)
        status = skx_table_seal(&packer->lower.table);

    skx_header *header = &packer->cursor.writer->header;
    header->length = packer->written;
    header->suffixes = packer->runs.covered;
    header->runs = packer->runs.table.length;
    header->other_spans = packer->others.table.length;
    header->lower_spans = packer->lower.table.length;
    return status;
}
