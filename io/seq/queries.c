#include "io/seq/queries.h"

#include "io/bits.h"
#include "io/seq/patterns.h"
#include "io/seq/records.h"

enum { LEAST_ROOM = 4096 };

struct skx_queries {
    skx_query_kind kind;
    skx_scanner *scanner; /* belongs to one of the next two */
    skx_records *records;
    skx_pattern_list list;
    bool has_any, has_warned;

    /* Until a batch is complete, and its text stays in place, its rows hold only lengths. */
    skx_query_room own_room, *room;
};

static bool is_list(skx_scanner *scanner, skx_query_kind kind)
{
    if (kind != SKX_QUERY_PATTERNS || scanner->options.alphabet == SKX_ALPHABET_TEXT)
        return kind == SKX_QUERY_PATTERNS;
    int first = scanner->is_twobit ? SKX_END : skx_scanner_skip_filler(scanner);
    return first != SKX_END && first != '>' && first != '@';
}

skx_status skx_queries_open(skx_queries **queries, const char *path, skx_query_kind kind,
                            const skx_read_options *options, skx_error *error)
{
    skx_queries *self = skx_allocate(options->ledger, sizeof *self, "reading queries", error);
    *queries = NULL;
    if (!self)
        return SKX_ERROR_MEMORY;
    self->kind = kind;
    bool is_raw = options->alphabet == SKX_ALPHABET_TEXT && kind == SKX_QUERY_SEQUENCES;
    skx_status status = skx_scanner_open(&self->scanner, path,
                                         is_raw ? SKX_SCAN_BYTES : SKX_SCAN_TEXT, options, error);
    if (status == SKX_OK)
        status = is_list(self->scanner, kind)
                     ? skx_pattern_list_open(&self->list, self->scanner, error)
                     : skx_records_adopt(&self->records, self->scanner, error);
    if (status != SKX_OK) {
        skx_queries_close(self);
        return status;
    }
    skx_queries_use_room(self, &self->own_room);
    *queries = self;
    return SKX_OK;
}

void skx_queries_close(skx_queries *queries)
{
    if (!queries)
        return;
    skx_records_close(queries->records);
    skx_lines_close(queries->list.lines);
    skx_query_room_free(&queries->own_room);
    skx_release(queries);
}

void skx_query_room_free(skx_query_room *room)
{
    skx_bytes_free(&room->rows);
    skx_bytes_free(&room->text);
}

void skx_queries_use_room(skx_queries *queries, skx_query_room *room)
{
    const skx_read_options *options = &queries->scanner->options;
    queries->room = room;
    room->rows.ledger = room->text.ledger = options->ledger;
    room->rows.purpose = room->text.purpose = "holding a query";
    room->rows.temp_dir = room->text.temp_dir = options->temp_dir;
}

static skx_status add_string(skx_bytes *text, const char *string, size_t length, skx_error *error)
{
    skx_status status = length > 0 ? skx_bytes_append(text, string, length, error) : SKX_OK;
    return status == SKX_OK ? skx_bytes_append(text, "", 1, error) : status;
}

/* Both readers add a query's strings to the text, and set its lengths. At the end they add nothing.
 */
static skx_status read_record(skx_queries *self, skx_query *query, skx_error *error)
{
    skx_bytes *text = &self->room->text;
    const char *name = NULL;
    skx_status status = skx_records_next(self->records, &name, error);
    if (status != SKX_OK || !name)
        return status;
    query->name_length = strlen(name);
    status = add_string(text, name, query->name_length, error);
    for (size_t count = 0, room = 0; status == SKX_OK && count == room;) {
        status = skx_bytes_reserve(text, LEAST_ROOM, error);
        room = text->capacity - text->length;
        if (status == SKX_OK)
            status = skx_records_read(self->records, skx_bytes_end(text), room, &count, error);
        if (status != SKX_OK)
            return status;
        text->length += count;
        query->length += count;
    }
    return status == SKX_OK ? add_string(text, "", 0, error) : status;
}

static void warn_of_empty_pattern(skx_queries *self, uint64_t line, const char *name)
{
    if (!self->has_warned)
        skx_scanner_warn(self->scanner, line,
                         "%.200s%san empty pattern is skipped, as are any others", name,
                         *name ? ": " : "");
    self->has_warned = true;
}

static skx_status read_pattern(skx_queries *self, skx_query *query, skx_error *error)
{
    skx_field name;
    skx_field pattern;
    skx_status status = skx_pattern_list_next(&self->list, &name, &pattern, error);
    if (status != SKX_OK)
        return status;
    if (!pattern.text && !self->has_any)
        return skx_scanner_reject(self->scanner, error, 0, "the list is empty: it has no pattern");
    if (self->scanner->first_blank_line > 0)
        warn_of_empty_pattern(self, self->scanner->first_blank_line, "");
    if (!pattern.text)
        return SKX_OK;
    self->has_any |= pattern.length > 0;
    *query = (skx_query){.name_length = name.length, .length = pattern.length};
    status = add_string(&self->room->text, name.text, name.length, error);
    return status == SKX_OK ? add_string(&self->room->text, pattern.text, pattern.length, error)
                            : status;
}

static void point_into_text(skx_query *queries, size_t count, const char *text)
{
    for (skx_query *query = queries; query < queries + count; query++) {
        query->name = text;
        query->letters = text + query->name_length + 1;
        text = query->letters + query->length + 1;
        if (query->name_length == 0) {
            query->name = query->letters;
            query->name_length = query->length;
        }
    }
}

skx_status skx_queries_next(skx_queries *queries, size_t max_count, uint64_t max_bytes,
                            skx_query_batch *batch, skx_error *error)
{
    skx_bytes *rows = &queries->room->rows;
    skx_bytes *text = &queries->room->text;
    size_t count = 0;
    *batch = (skx_query_batch){0};
    rows->length = text->length = 0;
    while (count == 0 || (count < max_count && rows->length + text->length < max_bytes)) {
        skx_query query = {0};
        size_t start = text->length;
        skx_status status = queries->records ? read_record(queries, &query, error)
                                             : read_pattern(queries, &query, error);
        if (status != SKX_OK)
            return status;
        if (text->length == start)
            break;
        if (query.length == 0 && queries->kind == SKX_QUERY_PATTERNS) {
            uint64_t line = queries->records ? 0 : skx_lines_number(queries->list.lines);
            warn_of_empty_pattern(queries, line, (const char *)text->data + start);
            text->length = start;
            continue;
        }
        status = skx_bytes_append(rows, &query, sizeof query, error);
        if (status != SKX_OK)
            return status;
        count++;
    }
    if (count > 0)
        point_into_text(rows->data, count, text->data);
    *batch = (skx_query_batch){rows->data, count, skx_scanner_share_read(queries->scanner)};
    return SKX_OK;
}
