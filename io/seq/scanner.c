#include "io/seq/scanner.h"

#include "io/bits.h"
#include "io/seq/intake.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

enum { WINDOW_BYTES = SKX_INTAKE_BYTES / 2 };

static bool begins_twobit(const uint8_t *head, size_t length)
{
    return length >= 4 &&
           (memcmp(head, "\x43\x27\x41\x1a", 4) == 0 || memcmp(head, "\x1a\x41\x27\x43", 4) == 0);
}

/* Tells from the first block how the text is encoded, and what to call it should parsing fail. */
static skx_status examine_head(skx_scanner *self, skx_error *error)
{
    const uint8_t *head = self->block;
    size_t length = skx_min(self->block_left, SKX_GUESS_BYTES);
    self->is_twobit = begins_twobit(head, length);
    self->is_text = !self->is_twobit;
    if (skx_utf16_begin(&self->utf16, head, length)) {
        self->utf8 =
            skx_allocate(self->options.ledger, skx_utf8_room(WINDOW_BYTES), "reading input", error);
        if (!self->utf8)
            return SKX_ERROR_MEMORY;
        skx_utf16 trial = self->utf16;
        length = skx_utf16_to_utf8(&trial, head, length, self->utf8);
        head = self->utf8;
    }
    self->guess = skx_guess_format(head, length);
    return SKX_OK;
}

skx_status skx_scanner_open(skx_scanner **scanner, const char *path, skx_scan_mode mode,
                            const skx_read_options *options, skx_error *error)
{
    skx_scanner *self = skx_allocate(options->ledger, sizeof *self, "reading input", error);
    *scanner = NULL;
    if (!self)
        return SKX_ERROR_MEMORY;
    *self = (skx_scanner){
        .line = 1, .label = skx_path_label(path), .stem = skx_path_stem(path), .options = *options};
    if (!options->name)
        self->options.name = self->stem.text;
    self->options.block_bytes =
        options->block_bytes ? skx_min(options->block_bytes, WINDOW_BYTES) : WINDOW_BYTES;
    bool decompress = mode == SKX_SCAN_TEXT || skx_path_has_compression_suffix(path);
    skx_status status = skx_stream_open(&self->stream, path, decompress, options, error);
    if (status == SKX_OK)
        status = skx_stream_next(self->stream, &self->block, &self->block_left, error);
    if (status == SKX_OK && mode == SKX_SCAN_TEXT)
        status = examine_head(self, error);
    self->at = self->end = self->block;
    if (status == SKX_OK)
        *scanner = self;
    else
        skx_scanner_close(self);
    return status;
}

void skx_scanner_close(skx_scanner *scanner)
{
    if (!scanner)
        return;
    skx_stream_close(scanner->stream);
    skx_release(scanner->utf8);
    skx_release(scanner);
}

static bool next_block(skx_scanner *self)
{
    self->failure.status =
        skx_stream_next(self->stream, &self->block, &self->block_left, &self->failure);
    if (self->failure.status != SKX_OK)
        return false;
    if (self->block_left == 0 && (self->utf16.has_byte || self->utf16.surrogate))
        skx_error_set(&self->failure, SKX_ERROR_INPUT,
                      "%s: the UTF-16 text is cut short within a character", self->label);
    return self->block_left > 0;
}

int skx_scanner_refill(skx_scanner *scanner)
{
    while (scanner->at == scanner->end) {
        if (scanner->failure.status != SKX_OK || (scanner->block_left == 0 && !next_block(scanner)))
            return SKX_END;
        uint8_t *window = scanner->block;
        size_t length = skx_min(scanner->block_left, scanner->options.block_bytes);
        scanner->block += length;
        scanner->block_left -= length;
        if (scanner->utf8) {
            length = skx_utf16_to_utf8(&scanner->utf16, window, length, scanner->utf8);
            window = scanner->utf8;
        }
        if (scanner->is_text)
            length = skx_unify_line_ends(window, length, &scanner->after_cr);
        scanner->at = window;
        scanner->end = window + length;
    }
    return *scanner->at;
}

uint64_t skx_scanner_read(skx_scanner *scanner, void *bytes, uint64_t count)
{
    uint64_t done = 0;
    while (done < count && skx_scanner_peek(scanner) != SKX_END) {
        size_t taken = skx_min(count - done, skx_scanner_left(scanner));
        if (bytes)
            memcpy((uint8_t *)bytes + done, scanner->at, taken);
        scanner->at += taken;
        done += taken;
    }
    return done;
}

bool skx_scanner_take_line(skx_scanner *scanner, const uint8_t **part, size_t *length)
{
    bool at_end = skx_scanner_peek(scanner) == SKX_END;
    const uint8_t *lf = at_end ? NULL : memchr(scanner->at, '\n', skx_scanner_left(scanner));
    *part = scanner->at;
    *length = (size_t)((lf ? lf : scanner->end) - scanner->at);
    scanner->at = lf ? lf + 1 : scanner->end;
    scanner->line += lf != NULL;
    return !lf && !at_end;
}

/* Files that were joined by `cat` have marks in the middle too. If only a part of one is here, no
 * sequence file can go on so, and the scanner fails. */
static void skip_mark(skx_scanner *self)
{
    char mark[sizeof SKX_UTF8_MARK] = "";
    skx_scanner_read(self, mark, strlen(SKX_UTF8_MARK));
    if (strcmp(mark, SKX_UTF8_MARK) == 0)
        return;
    skx_error failure;
    skx_scanner_reject(self, &failure, self->line, "byte 0xEF cannot begin a line");
    self->failure = failure;
    self->at = self->end;
}

int skx_scanner_skip_filler(skx_scanner *scanner)
{
    for (;;) {
        int byte = skx_scanner_peek(scanner);
        if (byte == '\n' || byte == '#' || byte == ';') {
            if (byte == '\n')
                skx_scanner_note_blank(scanner, scanner->line);
            const uint8_t *part = NULL;
            size_t length = 0;
            while (skx_scanner_take_line(scanner, &part, &length))
                continue;
        } else if (byte == (uint8_t)SKX_UTF8_MARK[0]) {
            skip_mark(scanner);
        } else if (skx_is_blank(byte)) {
            scanner->at++;
        } else {
            return byte;
        }
    }
}

skx_status skx_scanner_status(const skx_scanner *scanner, skx_error *error)
{
    if (scanner->failure.status != SKX_OK)
        *error = scanner->failure;
    return scanner->failure.status;
}

__attribute__((format(printf, 4, 0))) static void describe(const skx_scanner *self,
                                                           skx_error *error, uint64_t line,
                                                           const char *format, va_list arguments)
{
    char cause[sizeof error->message];
    (void)vsnprintf(cause, sizeof cause, format, arguments);
    if (line > 0)
        skx_error_set(error, SKX_ERROR_INPUT, "%s: line %" PRIu64 ": %s", self->label, line, cause);
    else
        skx_error_set(error, SKX_ERROR_INPUT, "%s: %s", self->label, cause);
}

skx_status skx_scanner_reject(skx_scanner *scanner, skx_error *error, uint64_t line,
                              const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    describe(scanner, error, line, format, arguments);
    va_end(arguments);
    if (scanner->failure.status == SKX_OK)
        scanner->failure.status = skx_stream_check_ahead(scanner->stream, &scanner->failure);
    if (scanner->failure.status != SKX_OK)
        return skx_scanner_status(scanner, error);
    if (scanner->guess.advice)
        skx_error_set(error, SKX_ERROR_INPUT, "%s: this seems to be %s; %s", scanner->label,
                      scanner->guess.what, scanner->guess.advice);
    return SKX_ERROR_INPUT;
}

void skx_scanner_warn(const skx_scanner *scanner, uint64_t line, const char *format, ...)
{
    skx_error warning;
    va_list arguments;
    va_start(arguments, format);
    describe(scanner, &warning, line, format, arguments);
    va_end(arguments);
    if (scanner->options.warn)
        scanner->options.warn(scanner->options.context, warning.message);
}
