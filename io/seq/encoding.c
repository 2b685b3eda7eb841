#include "io/seq/encoding.h"

#include <string.h>

enum { HIGH_SURROGATE = 0xD800, LOW_SURROGATE = 0xDC00, REPLACEMENT = 0xFFFD };

bool skx_utf16_begin(skx_utf16 *state, const uint8_t *head, size_t length)
{
    if (length < 2)
        return false;
    *state = (skx_utf16){.big_endian = memcmp(head, "\xfe\xff", 2) == 0};
    bool is_utf32 = length >= 4 && head[2] == 0 && head[3] == 0;
    return !is_utf32 && (state->big_endian || memcmp(head, "\xff\xfe", 2) == 0);
}

static uint8_t *put_utf8(uint8_t *to, uint32_t code)
{
    static const uint8_t leads[] = {0, 0xC0, 0xE0, 0xF0};
    unsigned more = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
    *to++ = (uint8_t)(leads[more] | code >> 6 * more);
    while (more-- > 0)
        *to++ = (uint8_t)(0x80 | (code >> 6 * more & 0x3F));
    return to;
}

static uint8_t *put_unit(skx_utf16 *state, uint8_t *to, uint32_t unit)
{
    uint32_t high = state->surrogate;
    bool is_low = (unit & ~0x3FFU) == LOW_SURROGATE;
    state->surrogate = (unit & ~0x3FFU) == HIGH_SURROGATE ? unit : 0;
    if (high && is_low)
        return put_utf8(to, 0x10000 + ((high - HIGH_SURROGATE) << 10) + (unit - LOW_SURROGATE));
    if (high)
        to = put_utf8(to, REPLACEMENT);
    return state->surrogate ? to : put_utf8(to, is_low ? REPLACEMENT : unit);
}

size_t skx_utf16_to_utf8(skx_utf16 *state, const uint8_t *from, size_t length, uint8_t *to)
{
    skx_utf16 own = *state;
    uint8_t *at = to;
    for (size_t i = 0; i < length; i++) {
        uint32_t first = own.byte;
        uint32_t second = own.byte = from[i];
        if (own.has_byte)
            at = put_unit(&own, at, own.big_endian ? first << 8 | second : second << 8 | first);
        own.has_byte = !own.has_byte;
    }
    *state = own;
    return (size_t)(at - to);
}

size_t skx_unify_line_ends(uint8_t *text, size_t length, bool *after_cr)
{
    size_t kept = 0;
    for (size_t from = 0; from < length;) {
        if (*after_cr && text[from] == '\n')
            from++;
        const uint8_t *cr = memchr(text + from, '\r', length - from);
        size_t count = cr ? (size_t)(cr - text) + 1 - from : length - from;
        if (kept < from)
            memmove(text + kept, text + from, count);
        from += count;
        kept += count;
        *after_cr = cr != NULL;
        if (cr)
            text[kept - 1] = '\n';
    }
    return kept;
}
