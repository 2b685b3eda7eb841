/* Formats text into a buffer that empties itself. Nothing here fails: whoever drains the buffer
 * remembers a failure and sets `stopped`, and a long loop looks at that now and then. */
#ifndef SKX_TOOLS_WRITER_H
#define SKX_TOOLS_WRITER_H

#include "io/error.h"

#include <string.h>

enum {
    WRITER_MAX_CLAIM = 4096,
    NUMBER_ROOM = 24 /* what format_number may touch */
};

typedef struct writer {
    char *start, *at, *end;
    void (*drain)(struct writer *writer); /* disposes of [start, at), and moves `at` back */
    bool stopped;                         /* what is written from now on is thrown away */
} writer;

/* Returns `at`, with room for up to WRITER_MAX_CLAIM bytes. The caller fills it and moves `at`. */
static inline char *writer_claim(writer *out, size_t bytes)
{
    if ((size_t)(out->end - out->at) < bytes)
        out->drain(out);
    return out->at;
}

static inline void put_char(writer *out, char byte)
{
    *writer_claim(out, 1) = byte;
    out->at++;
}

void put_bytes_across_drains(writer *out, const char *bytes, size_t length);

static inline void put_bytes(writer *out, const char *bytes, size_t length)
{
    if ((size_t)(out->end - out->at) < length) {
        put_bytes_across_drains(out, bytes, length);
    } else {
        memcpy(out->at, bytes, length);
        out->at += length;
    }
}

static inline void put_string(writer *out, const char *string)
{
    put_bytes(out, string, strlen(string));
}

/* Writes decimal digits, and returns their end. */
char *format_number(char *at, uint64_t number);

/* A number, and the tab or line end after it. */
static inline void put_number(writer *out, uint64_t number, char separator)
{
    char *end = format_number(writer_claim(out, NUMBER_ROOM), number);
    *end = separator;
    out->at = end + 1;
}

/* A user's name, which must not end its field or line: tab, line feed, carriage return and NUL are
 * spelt \t, \n, \r and \0. */
void put_name(writer *out, skx_string name);

/* Whether put_name would write it as it is. */
bool name_is_plain(skx_string name);

static inline void put_name_field(writer *out, skx_string name)
{
    put_name(out, name);
    put_char(out, '\t');
}

/* For the program's own words: cut at WRITER_MAX_CLAIM bytes, and slow. */
SKX_PRINTF(2) void put_format(writer *out, const char *format, ...);

#endif
