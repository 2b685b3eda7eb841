#include "tools/output/writer.h"

#include "io/bits.h"

#include <stdarg.h>
#include <stdio.h>

#define EVERY_BYTE(value) (UINT64_C(0x0101010101010101) * (value))

void put_bytes_across_drains(writer *out, const char *bytes, size_t length)
{
    while (length > 0) {
        char *at = writer_claim(out, 1);
        size_t piece = skx_min(length, (size_t)(out->end - at));
        memcpy(at, bytes, piece);
        out->at += piece;
        bytes += piece;
        length -= piece;
    }
}

/* The eight digits of a number below 10^8, one a byte, the first in the lowest. Each step halves
 * every lane of the word at once; the multiplications divide by 100 and by 10. */
static uint64_t eight_digits(uint64_t number)
{
    uint64_t fours = number / 10000 | number % 10000 << 32;
    uint64_t hundreds = (fours * 10486 >> 20) & 0x0000007F0000007F;
    uint64_t pairs = hundreds | (fours - 100 * hundreds) << 16;
    uint64_t tens = (pairs * 103 >> 10) & 0x000F000F000F000F;
    return tens | (pairs - 10 * tens) << 8;
}

static char *format_below_1e8(char *at, uint64_t number)
{
    uint64_t digits = eight_digits(number);
    unsigned zeros = (unsigned)__builtin_ctzll(digits | UINT64_C(1) << 56) / 8;
    skx_store64(at, (digits + EVERY_BYTE('0')) >> 8 * zeros);
    return at + 8 - zeros;
}

static char *format_padded(char *at, uint64_t number)
{
    skx_store64(at, eight_digits(number) + EVERY_BYTE('0'));
    return at + 8;
}

char *format_number(char *at, uint64_t number)
{
    const uint64_t group = 100000000;
    if (number < group)
        return format_below_1e8(at, number);
    uint64_t high = number / group;
    at = high < group ? format_below_1e8(at, high)
                      : format_padded(format_below_1e8(at, high / group), high % group);
    return format_padded(at, number % group);
}

bool name_is_plain(skx_string name)
{
    const unsigned char *bytes = (const unsigned char *)name.bytes;
    unsigned char least = UINT8_MAX;
    for (size_t i = 0; i < name.length; i++) /* no early exit, so that it is vectorised */
        least = bytes[i] < least ? bytes[i] : least;
    return least > '\r';
}

void put_name(writer *out, skx_string name)
{
    static const char escapes['\r' + 1] = {['\0'] = '0', ['\t'] = 't', ['\n'] = 'n', ['\r'] = 'r'};
    if (name.length > 0 && name_is_plain(name)) { /* an empty one may be NULL */
        put_bytes(out, name.bytes, name.length);
        return;
    }
    for (size_t i = 0; i < name.length; i++) {
        unsigned char byte = (unsigned char)name.bytes[i];
        if (byte < sizeof escapes && escapes[byte])
            put_bytes(out, (const char[]){'\\', escapes[byte]}, 2);
        else
            put_char(out, name.bytes[i]);
    }
}

void put_format(writer *out, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    int length =
        vsnprintf(writer_claim(out, WRITER_MAX_CLAIM), WRITER_MAX_CLAIM, format, arguments);
    va_end(arguments);
    if (length > 0)
        out->at += skx_min((uint64_t)length, WRITER_MAX_CLAIM - 1);
}
