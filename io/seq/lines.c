#include "io/seq/lines.h"

#include "io/bits.h"
#include "io/bytes.h"

struct skx_lines {
    skx_scanner *scanner;
    skx_bytes line;
    uint64_t number;
    char separator; /* of the last row that had one */
};

skx_status skx_lines_open(skx_lines **lines, const char *path, const skx_read_options *options,
                          skx_error *error)
{
    skx_scanner *scanner = NULL;
    *lines = NULL;
    skx_status status = skx_scanner_open(&scanner, path, SKX_SCAN_TEXT, options, error);
    if (status != SKX_OK)
        return status;
    if (scanner->guess.what)
        scanner->guess.advice = "a list was expected";
    return skx_lines_adopt(lines, scanner, error);
}

skx_status skx_lines_adopt(skx_lines **lines, skx_scanner *scanner, skx_error *error)
{
    skx_ledger *ledger = scanner->options.ledger;
    *lines = skx_allocate(ledger, sizeof **lines, "reading a list", error);
    if (!*lines) {
        skx_scanner_close(scanner);
        return SKX_ERROR_MEMORY;
    }
    **lines = (skx_lines){scanner, .line = {.ledger = ledger, .purpose = "a line of a list"}};
    return SKX_OK;
}

void skx_lines_close(skx_lines *lines)
{
    if (!lines)
        return;
    skx_scanner_close(lines->scanner);
    skx_bytes_free(&lines->line);
    skx_release(lines);
}

uint64_t skx_lines_number(const skx_lines *lines)
{
    return lines->number;
}

double skx_lines_share_read(const skx_lines *lines)
{
    return skx_scanner_share_read(lines->scanner);
}

skx_status skx_lines_reject(skx_lines *lines, const char *cause, skx_error *error)
{
    return skx_scanner_reject(lines->scanner, error, lines->number, "%s", cause);
}

/* ---- Lines ---- */

static bool begins_with(skx_field field, const char *prefix)
{
    return field.length >= strlen(prefix) && memcmp(field.text, prefix, strlen(prefix)) == 0;
}

/* The text from `start` to `end`, less its outer blanks, and terminated. */
static skx_field trimmed(char *start, char *end)
{
    while (start < end && skx_is_blank(*start))
        start++;
    while (end > start && skx_is_blank(end[-1]))
        end--;
    *end = '\0';
    return (skx_field){start, (size_t)(end - start)};
}

skx_status skx_lines_next_raw(skx_lines *lines, skx_field *line, skx_error *error)
{
    skx_scanner *scanner = lines->scanner;
    *line = (skx_field){0};
    if (skx_scanner_peek(scanner) == SKX_END)
        return skx_scanner_status(scanner, error);
    lines->number = scanner->line;
    lines->line.length = 0;
    for (bool more = true; more;) {
        const uint8_t *part = NULL;
        size_t length = 0;
        more = skx_scanner_take_line(scanner, &part, &length);
        if (lines->line.length + length > SKX_MAX_LINE)
            return skx_scanner_reject(scanner, error, lines->number,
                                      "the line is longer than the limit of %d MiB",
                                      SKX_MAX_LINE >> 20);
        skx_status status = skx_bytes_append(&lines->line, part, length, error);
        if (status != SKX_OK)
            return status;
    }
    *skx_bytes_end(&lines->line) = '\0'; /* every buffer of the ledger has slack */
    *line = (skx_field){lines->line.data, lines->line.length};
    if (begins_with(*line, SKX_UTF8_MARK))
        *line =
            (skx_field){line->text + strlen(SKX_UTF8_MARK), line->length - strlen(SKX_UTF8_MARK)};
    return skx_scanner_status(scanner, error);
}

/* A row whose first field is empty may begin with a semicolon too. */
static skx_status next_with_content(skx_lines *self, skx_field *line, skx_error *error)
{
    skx_status status = SKX_OK;
    while ((status = skx_lines_next_raw(self, line, error)) == SKX_OK && line->text) {
        if (strlen(line->text) < line->length)
            return skx_lines_reject(self, "a zero byte; the file is damaged, or not text", error);
        const char *first = line->text;
        while (skx_is_blank(*first))
            first++;
        if (*first == '\0')
            skx_scanner_note_blank(self->scanner, self->number);
        else if (*first != '#' && (*first != ';' || self->separator == ';'))
            break;
    }
    return status;
}

skx_status skx_lines_next(skx_lines *lines, skx_field *line, skx_error *error)
{
    skx_status status = next_with_content(lines, line, error);
    if (status != SKX_OK || !line->text)
        return status;
    *line = trimmed(line->text, line->text + line->length);
    if (line->length > 2 && line->text[0] == '"' && line->text[line->length - 1] == '"')
        *line = trimmed(line->text + 1, line->text + line->length - 1);
    return SKX_OK;
}

/* ---- Rows ---- */

static bool is_digit(char byte)
{
    return byte >= '0' && byte <= '9';
}

/* Whether a comma groups the thousands of a position, as in `chr1:1,000-2,000`. */
static bool groups_digits(const char *field, const char *comma)
{
    for (int i = 1; i <= 3; i++)
        if (!is_digit(comma[i]))
            return false;
    if (comma[4] != '\0' && !strchr(",- \t", comma[4]))
        return false;
    const char *at = comma;
    while (at > field && is_digit(at[-1]) && comma - at <= 3)
        at--;
    /* An earlier comma in the field has passed this test. */
    return at < comma && comma - at <= 3 && at > field &&
           (at[-1] == ':' || at[-1] == ',' ||
            (at[-1] == '-' && memchr(field, ':', (size_t)(at - field))));
}

/* Names may hold commas, and less often semicolons, but hardly tabs. Returns 0 for a single field.
 */
static char choose_separator(const char *line)
{
    if (!strpbrk(line, "\t;,\""))
        return 0;
    bool is_quoted = false;
    bool has_tab = false;
    char best = 0;
    for (const char *at = line; *at; at++) {
        if (has_tab && !skx_is_blank(*at))
            return '\t';
        is_quoted ^= *at == '"';
        has_tab |= !is_quoted && *at == '\t';
        if (!is_quoted && (*at == ';' || (*at == ',' && !best)))
            best = *at;
    }
    return best ? best : has_tab ? '\t' : strstr(line, "\" ") ? ' ' : 0;
}

/* Cuts the field at `*at` out of its line, and moves on past its separator, or to NULL. The text of
 * the result is NULL if a quote is left open. */
static skx_field take_field(char **at, char separator)
{
    char *from = *at;
    while (skx_is_blank(*from) && (*from != separator || separator == ' '))
        from++;
    char *start = from;
    char *to = from;
    if (*from == '"') {
        for (from++; *from != '"' || *++from == '"'; *to++ = *from++)
            if (*from == '\0')
                return (skx_field){0};
    }
    char *rest = from;
    while (*from && (*from != separator || (separator == ',' && groups_digits(rest, from))))
        from++;
    *at = *from ? from + 1 : NULL;
    memmove(to, rest, (size_t)(from - rest));
    return trimmed(start, to + (from - rest));
}

static skx_status split_row(skx_lines *self, skx_field line, skx_row *row, skx_error *error)
{
    char separator = self->separator;
    if (!separator || separator == ' ' || !strchr(line.text, separator))
        separator = choose_separator(line.text);
    row->has_separator = false;
    for (size_t column = 0; line.text; column++) {
        skx_field field = take_field(&line.text, separator);
        if (!field.text)
            return skx_lines_reject(self, "a quote is not closed", error);
        if (column < SKX_MAX_COLUMNS)
            row->fields[column] = field;
        else if (field.length > 0)
            return skx_scanner_reject(self->scanner, error, self->number,
                                      "more fields than the limit of %d", SKX_MAX_COLUMNS);
        if (field.length > 0)
            row->count = column + 1;
        row->has_separator = column > 0;
    }
    if (separator == '\t' && row->count == 1 && self->separator != '\t')
        row->has_separator = false; /* a stray tab at the end of a line */
    if (row->has_separator)
        self->separator = separator;
    return SKX_OK;
}

skx_status skx_lines_next_row(skx_lines *lines, skx_row *row, skx_error *error)
{
    for (row->count = 0; row->count == 0;) {
        skx_field line;
        skx_status status = next_with_content(lines, &line, error);
        if (status != SKX_OK || !line.text)
            return status;
        if (lines->number == 1 && line.length == strlen("sep=,") && begins_with(line, "sep="))
            continue; /* Excel's way to name the separator */
        status = split_row(lines, line, row, error);
        if (status != SKX_OK)
            return status;
        if (row->count == 0)
            skx_scanner_note_blank(lines->scanner, lines->number);
    }
    return SKX_OK;
}

void skx_row_split_at_blanks(skx_row *row)
{
    if (row->count != 1)
        return;
    char *at = row->fields[0].text;
    char *end = at + row->fields[0].length;
    for (row->count = 0; at < end; row->count++) {
        size_t length = row->count + 1 < SKX_MAX_COLUMNS ? strcspn(at, " \t") : (size_t)(end - at);
        char *next = at + length + strspn(at + length, " \t");
        row->fields[row->count] = trimmed(at, at + length);
        at = next;
    }
}
