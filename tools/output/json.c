#include "tools/output/json.h"

#include <inttypes.h>

static void new_line(const json_writer *json)
{
    if (!json->on_one_line)
        put_format(json->out, "\n%*s", 2 * json->depth, "");
}

static void begin_member(json_writer *json, const char *key)
{
    if (json->has_members)
        put_string(json->out, json->on_one_line ? ", " : ",");
    if (json->depth > 0)
        new_line(json);
    if (key)
        put_format(json->out, "\"%s\": ", key);
    json->has_members = true;
}

void json_open(json_writer *json, const char *key, char bracket)
{
    begin_member(json, key);
    put_char(json->out, bracket);
    json->depth++;
    json->has_members = false;
}

void json_close(json_writer *json, char bracket)
{
    json->depth--;
    if (json->has_members)
        new_line(json);
    put_char(json->out, bracket);
    if (json->depth == 0)
        put_char(json->out, '\n');
    json->has_members = true;
}

void json_number(json_writer *json, const char *key, uint64_t value)
{
    begin_member(json, key);
    put_format(json->out, "%" PRIu64, value);
}

void json_decimal(json_writer *json, const char *key, double value)
{
    begin_member(json, key);
    put_format(json->out, "%.6f", value);
}

void json_boolean(json_writer *json, const char *key, bool value)
{
    begin_member(json, key);
    put_string(json->out, value ? "true" : "false");
}

void json_string(json_writer *json, const char *key, const char *value)
{
    json_bytes(json, key, (skx_string){value, strlen(value)});
}

/* Returns the length of the character at `bytes`, and its code. A malformed one is its first byte.
 */
static size_t decode_utf8(const unsigned char *bytes, size_t available, unsigned *code)
{
    static const unsigned least[] = {[2] = 0x80, [3] = 0x800, [4] = 0x10000};
    size_t length = bytes[0] >= 0xF0 ? 4 : bytes[0] >= 0xE0 ? 3 : 2;
    *code = bytes[0];
    if (bytes[0] < 0xC0 || bytes[0] >= 0xF8 || length > available)
        return 1;
    unsigned value = bytes[0] & (0x7FU >> length);
    for (size_t i = 1; i < length; i++) {
        if ((bytes[i] & 0xC0) != 0x80)
            return 1;
        value = value << 6 | (bytes[i] & 0x3FU);
    }
    if (value < least[length] || value > 0x10FFFF || (value >= 0xD800 && value < 0xE000))
        return 1;
    *code = value;
    return length;
}

void json_bytes(json_writer *json, const char *key, skx_string value)
{
    const char *bytes = value.bytes;
    begin_member(json, key);
    put_char(json->out, '"');
    for (size_t at = 0, step = 0; at < value.length; at += step) {
        unsigned code = 0;
        step = decode_utf8((const unsigned char *)bytes + at, value.length - at, &code);
        bool is_control = code < ' ' || (code >= 0x7F && code < 0xA0);
        if (is_control || (code >= 0x80 && step == 1))
            put_format(json->out, "\\u%04x", code);
        else if (code == '"' || code == '\\')
            put_format(json->out, "\\%c", bytes[at]);
        else
            put_bytes(json->out, bytes + at, step);
    }
    put_char(json->out, '"');
}
