/* Reads regions and positions as people type them, by the rules of the SAM specification. */
#include "index/query/records.h"
#include "io/error.h"

#include <inttypes.h>

/* Past the end of any record, and far from overflow. */
#define HUGE_NUMBER ((uint64_t)1 << 50)

/* 1-based and inclusive. */
typedef struct {
    uint64_t first, last;
    bool is_position; /* it is one number, with no '-' */
} range;

typedef struct {
    uint64_t record;
    range range;
} place;

static const range WHOLE = {.first = 1, .last = HUGE_NUMBER};

static bool is_digit(char letter)
{
    return letter >= '0' && letter <= '9';
}

/* Reads `1000`, `1,000` or `1k`, and returns what follows. Without a digit, it reads nothing. */
static const char *read_number(const char *text, uint64_t *number)
{
    if (!is_digit(*text))
        return text;
    uint64_t value = 0;
    for (; is_digit(*text) || (*text == ',' && is_digit(text[1])); text++)
        if (*text != ',')
            value = skx_min(10 * value + (uint64_t)(*text - '0'), HUGE_NUMBER);
    static const char units[] = "kKmMgG";
    const char *unit = *text ? strchr(units, *text) : NULL;
    for (const char *step = units; unit && step <= unit; step += 2)
        value = skx_min(1000 * value, HUGE_NUMBER);
    *number = value;
    return unit ? text + 1 : text;
}

/* Either number may be left out. */
static bool read_range(const char *text, range *read)
{
    *read = WHOLE;
    const char *rest = read_number(text, &read->first);
    read->is_position = rest != text && *rest == '\0';
    if (*rest == '-')
        rest = read_number(rest + 1, &read->last);
    return *rest == '\0';
}

static bool names_a_record(const skx_index *index, skx_string name)
{
    return skx_records_named(index, name).first != SKX_NONE;
}

static skx_status malformed(const char *text, skx_error *error)
{
    return skx_fail(error, SKX_ERROR_ARGUMENT,
                    "cannot read the numbers in '%.200s'; write NAME:START or NAME:START-END",
                    text);
}

static skx_status read_braced(const skx_index *index, const char *text, const char *brace,
                              place *read, skx_error *error)
{
    if (brace[1] != '\0' && (brace[1] != ':' || !read_range(brace + 2, &read->range)))
        return malformed(text, error);
    return skx_sole_record(index, (skx_string){text + 1, (size_t)(brace - text) - 1}, &read->record,
                           error);
}

static skx_status read_place(const skx_index *index, const char *text, place *read,
                             skx_error *error)
{
    skx_string whole = {text, strlen(text)};
    const char *brace = text[0] == '{' ? strrchr(text, '}') : NULL;
    const char *colon = strrchr(text, ':');
    read->range = WHOLE;
    if (brace && (names_a_record(index, (skx_string){text + 1, (size_t)(brace - text) - 1}) ||
                  !names_a_record(index, (skx_string){text, (size_t)(brace - text) + 1})))
        return read_braced(index, text, brace, read, error);
    if (!colon)
        return skx_sole_record(index, whole, &read->record, error);

    skx_string name = {text, (size_t)(colon - text)};
    range typed;
    bool has_range = read_range(colon + 1, &typed);
    if (names_a_record(index, whole)) {
        if (has_range && names_a_record(index, name))
            return skx_fail(error, SKX_ERROR_ARGUMENT,
                            "'%.200s' is both a record and a part of one; write '{%.200s}' or "
                            "'{%.*s}%.50s'",
                            text, text, skx_quoted_length(name), text, colon);
        return skx_sole_record(index, whole, &read->record, error);
    }
    if (!has_range && names_a_record(index, name))
        return malformed(text, error);
    read->range = typed;
    return skx_sole_record(index, has_range ? name : whole, &read->record, error);
}

static skx_status check_start(const char *text, uint64_t first, skx_record record, skx_error *error)
{
    if (first == 0)
        return skx_fail(error, SKX_ERROR_ARGUMENT,
                        "'%.200s' is out of range: positions count from 1", text);
    if (first > record.length)
        return skx_fail(error, SKX_ERROR_ARGUMENT,
                        "'%.200s' is out of range: record '%.*s' has length %" PRIu64, text,
                        skx_quoted_length(record.name), record.name.bytes, record.length);
    return SKX_OK;
}

skx_status skx_parse_region(const skx_index *index, const char *text, skx_region *region,
                            skx_error *error)
{
    place read;
    skx_status status = read_place(index, text, &read, error);
    if (status != SKX_OK)
        return status;
    skx_record record = skx_get_record(index, read.record);
    bool is_whole = read.range.first == WHOLE.first && read.range.last == WHOLE.last;
    if (!is_whole) /* an empty record has no first position, but can be asked for */
        status = check_start(text, read.range.first, record, error);
    if (status != SKX_OK)
        return status;
    if (read.range.last < read.range.first)
        return skx_fail(error, SKX_ERROR_ARGUMENT, "'%.200s' ends before it starts", text);
    *region = (skx_region){.record = read.record,
                           .start = record.start + read.range.first - 1,
                           .end = record.start + skx_min(read.range.last, record.length)};
    return SKX_OK;
}

skx_status skx_parse_position(const skx_index *index, const char *text, uint64_t *position,
                              skx_error *error)
{
    place read;
    skx_status status = read_place(index, text, &read, error);
    if (status != SKX_OK)
        return status;
    if (!read.range.is_position)
        return skx_fail(error, SKX_ERROR_ARGUMENT,
                        "'%.200s' is not a position; write NAME:NUMBER, counting from 1", text);
    skx_record record = skx_get_record(index, read.record);
    status = check_start(text, read.range.first, record, error);
    if (status == SKX_OK)
        *position = record.start + read.range.first - 1;
    return status;
}
