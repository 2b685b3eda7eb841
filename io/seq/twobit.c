#include "io/seq/twobit.h"

#include "io/bits.h"
#include "io/seq/intake.h"

#include <inttypes.h>
#include <stdlib.h>

enum { WORD = 4, BASES_PER_BYTE = 4 };

typedef struct {
    uint32_t start, end;
} span;

static skx_status cut_short(skx_twobit *self, skx_error *error)
{
    return skx_scanner_reject(self->scanner, error, 0,
                              "the 2bit file is cut short (truncated) at byte %" PRIu64,
                              self->offset);
}

static skx_status take(skx_twobit *self, void *bytes, uint64_t count, skx_error *error)
{
    uint64_t got = skx_scanner_read(self->scanner, bytes, count);
    self->offset += got;
    return got == count ? SKX_OK : cut_short(self, error);
}

static uint64_t number_at(const skx_twobit *self, const uint8_t *bytes, unsigned width)
{
    uint64_t value = 0;
    for (unsigned i = 0; i < width; i++)
        value = value << 8 | bytes[self->big_endian ? i : width - 1 - i];
    return value;
}

static skx_status take_word(skx_twobit *self, uint64_t *value, skx_error *error)
{
    uint8_t bytes[WORD] = {0};
    skx_status status = take(self, bytes, WORD, error);
    *value = number_at(self, bytes, WORD);
    return status;
}

/* An entry is the name's length, the name, and the record's offset. */
static skx_status take_entry(skx_twobit *self, skx_error *error)
{
    uint8_t entry[1 + UINT8_MAX + sizeof(uint64_t)] = {0};
    skx_status status = take(self, entry, 1, error);
    if (status == SKX_OK)
        status = take(self, entry + 1, entry[0] + self->offset_bytes, error);
    if (status == SKX_OK)
        status =
            skx_bytes_append(&self->directory, entry, 1 + entry[0] + self->offset_bytes, error);
    return status;
}

skx_status skx_twobit_open(skx_twobit *parser, skx_scanner *scanner, skx_error *error)
{
    skx_ledger *ledger = scanner->options.ledger;
    parser->scanner = scanner;
    parser->directory = (skx_bytes){.ledger = ledger, .purpose = "a 2bit file's list of names"};
    parser->unknown.spans = parser->masked.spans =
        (skx_bytes){.ledger = ledger, .purpose = "a 2bit record's list of blocks"};
    for (unsigned byte = 0; byte < 256; byte++)
        for (unsigned i = 0; i < BASES_PER_BYTE; i++)
            parser->letters_of[byte][i] = (uint8_t) "TCAG"[byte >> (6 - 2 * i) & 3];

    uint8_t header[4][WORD]; /* signature, version, records, reserved */
    skx_status status = take(parser, header, sizeof header, error);
    if (status != SKX_OK)
        return status;
    parser->big_endian = header[0][0] == 0x1A;
    uint64_t version = number_at(parser, header[1], WORD);
    if (version > 1)
        return skx_scanner_reject(scanner, error, 0,
                                  "2bit version %" PRIu64 " is unknown; 0 and 1 are read", version);
    parser->offset_bytes = version == 0 ? WORD : 2 * WORD;
    for (uint64_t left = number_at(parser, header[2], WORD); left > 0 && status == SKX_OK; left--)
        status = take_entry(parser, error);
    return status;
}

void skx_twobit_close(skx_twobit *parser)
{
    skx_bytes_free(&parser->directory);
    skx_bytes_free(&parser->unknown.spans);
    skx_bytes_free(&parser->masked.spans);
}

static int compare_spans(const void *left, const void *right)
{
    const span *a = left;
    const span *b = right;
    return (a->start > b->start) - (a->start < b->start);
}

/* A count, all starts, then all sizes. Memory grows with what is there, whatever the count says. */
static skx_status take_blocks(skx_twobit *self, skx_twobit_blocks *blocks, skx_error *error)
{
    uint64_t count = 0;
    uint64_t value = 0;
    blocks->spans.length = blocks->next = 0;
    skx_status status = take_word(self, &count, error);
    for (uint64_t i = 0; i < count && status == SKX_OK; i++)
        if ((status = take_word(self, &value, error)) == SKX_OK)
            status = skx_bytes_append(&blocks->spans, &(span){.start = (uint32_t)value},
                                      sizeof(span), error);
    span *spans = blocks->spans.data;
    bool in_order = true;
    for (uint64_t i = 0; i < count && status == SKX_OK; i++) {
        status = take_word(self, &value, error);
        if (status == SKX_OK && spans[i].start + value > self->length)
            return skx_scanner_reject(self->scanner, error, 0,
                                      "the 2bit file is damaged: a block lies outside record '%s'",
                                      self->name);
        spans[i].end = (uint32_t)(spans[i].start + value);
        in_order &= i == 0 || spans[i - 1].start <= spans[i].start;
    }
    if (status == SKX_OK && !in_order)
        qsort(spans, count, sizeof *spans, compare_spans);
    return status;
}

/* Takes the next entry's name, and moves to its record. */
static skx_status reach_record(skx_twobit *self, skx_error *error)
{
    const uint8_t *entry = (const uint8_t *)self->directory.data + self->next_entry;
    self->next_entry += 1 + entry[0] + self->offset_bytes;
    size_t length = 0;
    while (length < entry[0] && entry[1 + length] > ' ')
        length++;
    memcpy(self->name, entry + 1, length);
    self->name[length] = '\0';
    uint64_t offset = number_at(self, entry + 1 + entry[0], self->offset_bytes);
    if (offset < self->offset)
        return skx_scanner_reject(self->scanner, error, 0,
                                  "2bit record '%s' does not follow the one before it; if the file "
                                  "is sound, convert it with twoBitToFa",
                                  self->name);
    return take(self, NULL, offset - self->offset, error);
}

/* Anything but padding could be a second file, whose records would be lost. */
static skx_status expect_end(skx_scanner *scanner, skx_error *error)
{
    while (skx_is_padding(skx_scanner_peek(scanner)))
        scanner->at++;
    if (skx_scanner_peek(scanner) == SKX_END)
        return skx_scanner_status(scanner, error);
    return skx_scanner_reject(
        scanner, error, 0, "other bytes follow the last 2bit record; 2bit files cannot be joined");
}

skx_status skx_twobit_next(skx_twobit *parser, const char **name, skx_error *error)
{
    *name = NULL;
    if (parser->next_entry == parser->directory.length)
        return expect_end(parser->scanner, error);
    *name = parser->name;
    parser->done = 0;
    skx_status status = reach_record(parser, error);
    if (status == SKX_OK)
        status = take_word(parser, &parser->length, error);
    if (status == SKX_OK)
        status = take_blocks(parser, &parser->unknown, error);
    if (status == SKX_OK)
        status = take_blocks(parser, &parser->masked, error);
    return status == SKX_OK ? take(parser, NULL, WORD, error) : status;
}

static skx_status unpack(skx_twobit *self, uint8_t *letters, size_t count, skx_error *error)
{
    skx_scanner *scanner = self->scanner;
    for (size_t i = 0; i < count;) {
        size_t phase = (self->done + i) % BASES_PER_BYTE;
        if (phase > 0) {
            letters[i++] = self->letters_of[self->last_byte][phase];
            continue;
        }
        if (skx_scanner_peek(scanner) == SKX_END)
            return cut_short(self, error);
        const uint8_t *packed = scanner->at;
        size_t bytes = skx_min((count - i) / BASES_PER_BYTE, skx_scanner_left(scanner));
        for (size_t j = 0; j < bytes; j++, i += BASES_PER_BYTE)
            memcpy(letters + i, self->letters_of[packed[j]], BASES_PER_BYTE);
        if (bytes == 0) { /* the caller wants only a part of the next byte */
            self->last_byte = packed[bytes++];
            letters[i++] = self->letters_of[self->last_byte][0];
        }
        scanner->at += bytes;
        self->offset += bytes;
    }
    return SKX_OK;
}

/* `letters` are those from `from` to `to`. In blocks they keep the bits `kept`, and get `added`. */
static void paint(skx_twobit_blocks *blocks, uint8_t *letters, uint64_t from, uint64_t to,
                  uint8_t kept, uint8_t added)
{
    const span *spans = blocks->spans.data;
    size_t count = blocks->spans.length / sizeof *spans;
    for (uint64_t at = from; blocks->next < count && spans[blocks->next].start < to;
         blocks->next++) {
        span block = spans[blocks->next];
        uint64_t end = skx_min(block.end, to);
        for (at = skx_max(at, block.start); at < end; at++)
            letters[at - from] = (letters[at - from] & kept) | added;
        if (block.end > to)
            break;
    }
}

skx_status skx_twobit_read(skx_twobit *parser, uint8_t *letters, size_t capacity, size_t *count,
                           skx_error *error)
{
    *count = skx_min(capacity, parser->length - parser->done);
    skx_status status = unpack(parser, letters, *count, error);
    if (status != SKX_OK)
        return status;
    uint64_t from = parser->done;
    parser->done += *count;
    paint(&parser->unknown, letters, from, parser->done, 0, 'N');
    paint(&parser->masked, letters, from, parser->done, UINT8_MAX, 'a' - 'A');
    return SKX_OK;
}
