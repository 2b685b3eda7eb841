#include "io/seq/patterns.h"

#include "io/bits.h"

#include <strings.h>

#define DIGITS "0123456789"
#define CAPITALS "ABCDEFGHIJKLMNOPQRSTUVWXYZ"
#define SMALL_LETTERS "abcdefghijklmnopqrstuvwxyz"

/* Words that are shorter may well be names or titles, and in the first column are taken for such.
 */
enum { UNMISTAKABLE_LENGTH = 6, SHORTEST_FIRST = 3 };

skx_status skx_pattern_list_open(skx_pattern_list *list, skx_scanner *scanner, skx_error *error)
{
    list->scanner = scanner;
    list->letters = skx_letters_of(scanner->options.alphabet);
    return skx_lines_adopt(&list->lines, scanner, error);
}

/* The first byte that is neither a letter nor a blank, which may be the terminator. */
static uint8_t first_stray(const skx_pattern_list *self, skx_field field)
{
    const uint8_t *at = (const uint8_t *)field.text;
    while (skx_is_letter(&self->letters, *at) || skx_is_blank(*at))
        at++;
    return *at;
}

static bool could_be_pattern(const skx_pattern_list *self, skx_field field)
{
    return first_stray(self, field) == '\0' && strpbrk(field.text, CAPITALS SMALL_LETTERS);
}

/* Whether it is spelled as sequences are, and words hardly ever. */
static bool looks_like_pattern(const skx_pattern_list *self, skx_field field, size_t least)
{
    bool is_dna = self->scanner->options.alphabet == SKX_ALPHABET_DNA;
    return field.length >= least &&
           strspn(field.text, is_dna ? "ACGTUNacgtun " : CAPITALS) == field.length;
}

/* ---- The header row ---- */

/* 2 if a field is the title of a column of patterns, 1 if it may be, else 0. */
static unsigned title_strength(skx_field field)
{
    static const char *const titles[] = {"sequence", "seq",   "pattern", "query",   "queries",
                                         "primer",   "oligo", "probe",   "kmer",    "mer",
                                         "motif",    "guide", "spacer",  "barcode", "peptide"};
    enum { SURE_TITLES = 3 };
    if (strpbrk(field.text, DIGITS) && !strstr(field.text, "5'"))
        return 0;
    unsigned strength = 0;
    for (const char *word = field.text; *word; word += *word != '\0') {
        size_t length = strspn(word, CAPITALS SMALL_LETTERS);
        if ((length == 2 && strncasecmp(word, "id", 2) == 0) || strncasecmp(word, "name", 4) == 0)
            return 0;
        for (size_t i = 0; i < SKX_COUNT_OF(titles); i++) {
            size_t stem = strlen(titles[i]);
            if (strncasecmp(word, titles[i], stem) == 0 &&
                (length == stem || (length == stem + 1 && (word[stem] | 0x20) == 's')))
                strength = (unsigned)skx_max(strength, i < SURE_TITLES ? 2 : 1);
        }
        word += length;
    }
    return strength;
}

static bool take_header(skx_pattern_list *self)
{
    const skx_row *row = &self->row;
    unsigned best = 0;
    size_t column = 0;
    for (size_t i = 0; i < row->count; i++) {
        if (looks_like_pattern(self, row->fields[i], SHORTEST_FIRST))
            return false;
        unsigned strength = title_strength(row->fields[i]);
        if (strength > 0 && strength >= best)
            column = strength > best ? i + 1 : 0; /* equal titles tell nothing */
        best = (unsigned)skx_max(best, strength);
    }
    if (best == 0)
        return false;
    self->titled_column = row->count > 1 ? column : 0;
    self->titles = row->count;
    skx_scanner_warn(self->scanner, skx_lines_number(self->lines), "skipped as a header row");
    return true;
}

/* ---- Columns ---- */

/* R and pandas put the rows' numbers in a first column that has no title. */
static size_t column_by_title(const skx_pattern_list *self)
{
    const skx_field *titled = &self->row.fields[self->titled_column - 1];
    bool is_shifted = self->row.count == self->titles + 1 && could_be_pattern(self, titled[1]) &&
                      strspn(self->row.fields[0].text, DIGITS) == self->row.fields[0].length;
    return self->titled_column + is_shifted;
}

/* Settles where the patterns are, by the first row that has columns. */
static skx_status choose_column(skx_pattern_list *self, skx_error *error)
{
    const skx_row *row = &self->row;
    if (self->titled_column > 0) {
        self->column = column_by_title(self);
        return SKX_OK;
    }
    size_t possible = 0;
    size_t likely = 0;
    self->column = skx_max(row->count, 2);
    for (size_t i = 0; i < row->count; i++) {
        bool is_possible = i > 0 ? could_be_pattern(self, row->fields[i])
                                 : looks_like_pattern(self, row->fields[i], SHORTEST_FIRST);
        bool is_likely =
            is_possible && looks_like_pattern(self, row->fields[i], UNMISTAKABLE_LENGTH);
        if (is_likely || (is_possible && likely == 0))
            self->column = i + 1;
        possible += is_possible;
        likely += is_likely;
    }
    if (likely > 1 || (likely == 0 && possible > 1 && row->count > 2))
        return skx_lines_reject(self->lines,
                                "several columns could hold the pattern; give one pattern a line, "
                                "or title its column 'pattern'",
                                error);
    if (possible > 1 || (likely == 0 && self->column < row->count))
        skx_scanner_warn(self->scanner, skx_lines_number(self->lines),
                         "the patterns are taken to be in column %zu", self->column);
    return SKX_OK;
}

static skx_status check_pattern(skx_pattern_list *self, skx_field *pattern, skx_error *error)
{
    uint8_t stray = first_stray(self, *pattern);
    if (stray != '\0') {
        bool is_word = strpbrk(pattern->text, SMALL_LETTERS);
        skx_complaint complaint =
            skx_letter_complaint(self->scanner->options.alphabet, stray, !is_word);
        return skx_scanner_reject(self->scanner, error, skx_lines_number(self->lines),
                                  "'%.40s' is not a pattern: %s", pattern->text, complaint.text);
    }
    size_t length = 0;
    for (size_t i = 0; i < pattern->length; i++)
        if (!skx_is_blank(pattern->text[i]))
            pattern->text[length++] = pattern->text[i];
    if (length < pattern->length && !self->has_joined) {
        skx_scanner_warn(self->scanner, skx_lines_number(self->lines),
                         "blanks within a pattern are ignored; a tab or a comma sets off a name");
        self->has_joined = true;
    }
    pattern->length = length;
    return SKX_OK;
}

static skx_status read_row(skx_pattern_list *self, skx_field *name, skx_field *pattern,
                           skx_error *error)
{
    skx_row *row = &self->row;
    if (!row->has_separator && (self->column > 0 || first_stray(self, row->fields[0]) != '\0'))
        skx_row_split_at_blanks(row);
    bool is_bare = row->count == 1 && !row->has_separator;
    skx_status status = !is_bare && self->column == 0 ? choose_column(self, error) : SKX_OK;
    if (status != SKX_OK)
        return status;
    if (!row->has_separator && row->count > skx_max(self->column, 2))
        return skx_lines_reject(self->lines,
                                "too many words; a tab or a comma sets off a name from its pattern",
                                error);
    size_t column = is_bare ? 0 : self->column - 1;
    size_t name_column = column == 0 ? 1 : 0;
    skx_field empty = {row->fields[0].text + row->fields[0].length, 0};
    *pattern = column < row->count ? row->fields[column] : empty;
    *name = name_column < row->count ? row->fields[name_column] : empty;
    if (name->length > SKX_MAX_NAME)
        return skx_scanner_reject(self->scanner, error, skx_lines_number(self->lines),
                                  "the name is longer than the limit of %d bytes", SKX_MAX_NAME);
    for (char *tab = name->text; (tab = strchr(tab, '\t'));)
        *tab = ' ';
    return check_pattern(self, pattern, error);
}

skx_status skx_pattern_list_next(skx_pattern_list *list, skx_field *name, skx_field *pattern,
                                 skx_error *error)
{
    *name = *pattern = (skx_field){0};
    if (list->scanner->options.alphabet == SKX_ALPHABET_TEXT)
        return skx_lines_next_raw(list->lines, pattern, error);
    skx_status status = skx_lines_next_row(list->lines, &list->row, error);
    if (status == SKX_OK && list->rows++ == 0 && take_header(list))
        status = skx_lines_next_row(list->lines, &list->row, error);
    return status == SKX_OK && list->row.count > 0 ? read_row(list, name, pattern, error) : status;
}
