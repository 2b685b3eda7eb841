/* Brings text to one spelling: UTF-8, with LF at the end of a line. It may come cut anywhere. */
#ifndef SKX_IO_SEQ_ENCODING_H
#define SKX_IO_SEQ_ENCODING_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define SKX_UTF8_MARK "\xef\xbb\xbf"

/* Zero at first, but for `big_endian`. */
typedef struct {
    bool big_endian, has_byte;
    uint8_t byte;       /* the first of a unit */
    uint32_t surrogate; /* the first of a pair, or 0 */
} skx_utf16;

/* Whether the bytes begin with the byte-order mark of UTF-16. If so, sets up `state`. */
bool skx_utf16_begin(skx_utf16 *state, const uint8_t *head, size_t length);

static inline size_t skx_utf8_room(size_t utf16_bytes)
{
    return (utf16_bytes / 2 + 2) * 3;
}

/* Returns the bytes written. Half a surrogate pair becomes U+FFFD. */
size_t skx_utf16_to_utf8(skx_utf16 *state, const uint8_t *from, size_t length, uint8_t *to);

/* Turns CR and CRLF into LF, in place, and returns the new length. `*after_cr` says whether the
 * text before ended with CR. */
size_t skx_unify_line_ends(uint8_t *text, size_t length, bool *after_cr);

#endif
