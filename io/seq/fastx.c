#include "io/seq/fastx.h"

#include "io/bits.h"

#include <inttypes.h>

enum { CTRL_A = 1 /* joins the headers of equal sequences in NCBI's databases */ };

void skx_fastx_open(skx_fastx *parser, skx_scanner *scanner)
{
    parser->scanner = scanner;
    parser->letters = skx_letters_of(scanner->options.alphabet);
    skx_isa isa = skx_cpu_isa();
    parser->copy = SKX_KERNEL_FOR(isa, skx_letter_copier);
}

static skx_status reject_record(skx_fastx *self, const char *cause, skx_error *error)
{
    return skx_scanner_reject(self->scanner, error, self->first_line,
                              "FASTQ record %" PRIu64 " ('%.200s') %s", self->number, self->name,
                              cause);
}

/* ---- Headers ---- */

static bool ends_name(uint8_t byte)
{
    return byte <= ' ' && (byte <= CTRL_A || byte == '\n' || skx_is_blank(byte));
}

static skx_status read_name(skx_fastx *self, skx_error *error)
{
    skx_scanner *scanner = self->scanner;
    while (skx_is_blank(skx_scanner_peek(scanner)))
        scanner->at++;
    size_t length = 0;
    do {
        size_t count = 0;
        while (count < skx_scanner_left(scanner) && !ends_name(scanner->at[count]))
            count++;
        if (length + count > SKX_MAX_NAME)
            return skx_scanner_reject(scanner, error, scanner->line,
                                      "the name is longer than the limit of %d bytes",
                                      SKX_MAX_NAME);
        memcpy(self->name + length, scanner->at, count);
        scanner->at += count;
        length += count;
    } while (scanner->at == scanner->end && skx_scanner_refill(scanner) != SKX_END);
    self->name[length] = '\0';
    return SKX_OK;
}

/* A crash can leave a stretch of zeros in a file. In a header it would hide whole records. */
static skx_status skip_description(skx_scanner *scanner, skx_error *error)
{
    uint64_t line = scanner->line;
    for (bool more = true; more;) {
        const uint8_t *part = NULL;
        size_t length = 0;
        more = skx_scanner_take_line(scanner, &part, &length);
        if (length > 0 && memchr(part, 0, length))
            return skx_scanner_reject(scanner, error, line,
                                      "a zero byte in a header; the file is damaged, or not text");
    }
    return skx_scanner_status(scanner, error);
}

skx_status skx_fastx_next(skx_fastx *parser, const char **name, skx_error *error)
{
    skx_scanner *scanner = parser->scanner;
    int byte = skx_scanner_skip_filler(scanner);
    *name = NULL;
    if (byte == SKX_END)
        return skx_scanner_status(scanner, error);
    bool has_header = byte == '>' || byte == '@';
    if (!has_header && parser->number > 0)
        return reject_record(
            parser, "is followed by a line that is neither its quality nor a header", error);
    parser->kind = !has_header ? SKX_FASTX_BARE : byte == '>' ? SKX_FASTX_FASTA : SKX_FASTX_FASTQ;
    parser->number++;
    parser->first_line = scanner->line;
    parser->length = 0;
    parser->is_open = parser->at_line_start = true;
    *name = has_header ? parser->name : scanner->options.name;
    if (!has_header)
        return SKX_OK;
    scanner->at++;
    skx_status status = read_name(parser, error);
    return status == SKX_OK ? skip_description(scanner, error) : status;
}

/* ---- Quality ---- */

/* Takes a line, and counts what is neither blank nor a control byte. */
static uint64_t count_quality_line(skx_scanner *scanner)
{
    uint64_t total = 0;
    for (bool more = true; more;) {
        const uint8_t *part = NULL;
        size_t length = 0;
        more = skx_scanner_take_line(scanner, &part, &length);
        uint32_t count = 0;
        for (size_t i = 0; i < length; i++)
            count += part[i] > ' ';
        total += count;
    }
    return total;
}

/* Quality may begin with any sign, so only its length tells where it ends. */
static skx_status skip_quality(skx_fastx *self, skx_error *error)
{
    skx_status status = skip_description(self->scanner, error);
    uint64_t count = 0;
    while (status == SKX_OK && count < self->length) {
        if (skx_scanner_peek(self->scanner) == SKX_END)
            return reject_record(self, "is cut short: its quality is shorter than its sequence",
                                 error);
        count += count_quality_line(self->scanner);
    }
    if (count > self->length)
        return reject_record(self, "has quality of another length than its sequence", error);
    return status;
}

/* ---- Sequence ---- */

static skx_status reject_preamble(skx_fastx *self, skx_error *error)
{
    return skx_scanner_reject(
        self->scanner, error, self->first_line,
        "text before the first header; remove it, or begin its lines with ';'");
}

/* For a file that is to be refused in any case. */
static bool header_comes_soon(skx_scanner *scanner)
{
    enum { NEAR_BYTES = 1 << 16 };
    int last = 0;
    for (int i = 0, byte; i < NEAR_BYTES && (byte = skx_scanner_peek(scanner)) != SKX_END; i++) {
        if (last == '\n' && byte == '>')
            return true;
        last = *scanner->at++;
    }
    return false;
}

static skx_status reject_byte(skx_fastx *self, uint8_t byte, skx_error *error)
{
    skx_scanner *scanner = self->scanner;
    if (byte == '>' || byte == '@')
        return skx_scanner_reject(scanner, error, scanner->line,
                                  "'%c' within a line of sequence; was a header joined to a file "
                                  "that lacks its final newline?",
                                  byte);
    if (self->kind == SKX_FASTX_BARE && header_comes_soon(scanner))
        return reject_preamble(self, error);
    return skx_scanner_reject(scanner, error, scanner->line, "%s",
                              skx_letter_complaint(scanner->options.alphabet, byte, true).text);
}

/* Ends the record at a line that begins with `byte`, or at the end of the file. */
static skx_status end_record(skx_fastx *self, int byte, skx_error *error)
{
    self->is_open = false;
    if (self->kind == SKX_FASTX_FASTQ)
        return byte == '+' ? skip_quality(self, error)
                           : reject_record(self, "is cut short: it has no quality", error);
    if (self->kind == SKX_FASTX_BARE && byte != SKX_END)
        return reject_preamble(self, error);
    return skx_scanner_status(self->scanner, error);
}

/* Deals with whatever stands before the next letter. */
static skx_status find_letter(skx_fastx *self, skx_error *error)
{
    skx_scanner *scanner = self->scanner;
    for (;; scanner->at++) {
        bool starts_line = self->at_line_start;
        int byte = starts_line ? skx_scanner_skip_filler(scanner) : skx_scanner_peek(scanner);
        bool is_mark = byte == '>' || byte == '@' || (byte == '+' && self->kind == SKX_FASTX_FASTQ);
        if (byte == SKX_END || (starts_line && is_mark))
            return end_record(self, byte, error);
        self->at_line_start = byte == '\n';
        scanner->line += byte == '\n';
        if (skx_is_letter(&self->letters, (uint8_t)byte))
            return SKX_OK;
        if (byte != '\n' && !skx_is_blank(byte))
            return reject_byte(self, (uint8_t)byte, error);
    }
}

skx_status skx_fastx_read(skx_fastx *parser, uint8_t *letters, size_t capacity, size_t *count,
                          skx_error *error)
{
    skx_scanner *scanner = parser->scanner;
    for (*count = 0; parser->is_open && *count < capacity;) {
        skx_status status = find_letter(parser, error);
        if (status != SKX_OK || !parser->is_open)
            return status;
        skx_letter_copy copy = {scanner->at, scanner->end, .lines = scanner->line};
        copy.to = letters + *count;
        copy.to_end = letters + capacity;
        parser->copy(&parser->letters, &copy);
        size_t copied = (size_t)(copy.to - letters) - *count;
        scanner->at = copy.from;
        scanner->line = copy.lines;
        parser->length += copied;
        *count += copied;
    }
    return SKX_OK;
}
