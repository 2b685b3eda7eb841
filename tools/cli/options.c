#include "tools/cli/options.h"

#include "io/error.h"
#include "tools/cli/message.h"
#include "tools/cli/suggest.h"
#include "tools/cli/units.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    const option *table;
    const char *const *next, *const *end; /* the words still to read */
} option_parser;

const char *option_choice_word(const option_choice *choices, int value)
{
    while (choices->word && choices->value != value)
        choices++;
    return choices->word ? choices->word : "unknown";
}

static option_text join_choices(const option_choice *choices)
{
    option_text joined = {""};
    for (size_t length = 0; choices->word && length < sizeof joined.text; choices++)
        length += (size_t)snprintf(joined.text + length, sizeof joined.text - length, "%s%s",
                                   length ? "|" : "", choices->word);
    return joined;
}

option_text option_spelling(const option *row)
{
    option_text spelling, choices = row->choices ? join_choices(row->choices) : (option_text){""};
    const char letter[] = {'-', row->letter, ',', ' ', '\0'};
    const char *value = row->argument ? row->argument : choices.text;
    (void)snprintf(spelling.text, sizeof spelling.text, "%s%s%s%s%.80s", row->letter ? letter : "",
                   row->one_dash ? "-" : "--", row->name, *value ? " " : "", value);
    return spelling;
}

static skx_status store_choice(const option *row, const char *value, skx_error *error)
{
    for (const option_choice *choice = row->choices; choice->word; choice++) {
        if (strcmp(choice->word, value) == 0) {
            *row->choice = choice->value;
            return SKX_OK;
        }
    }
    return skx_fail(error, SKX_ERROR_ARGUMENT, "--%s takes %s, not '%s'", row->name,
                    join_choices(row->choices).text, value);
}

static skx_status store_number(const option *row, const char *value, skx_error *error)
{
    if (parse_number(value, row->number) && *row->number >= row->least &&
        (row->most == 0 || *row->number <= row->most))
        return SKX_OK;
    if (row->most == 0)
        return skx_fail(error, SKX_ERROR_ARGUMENT,
                        "--%s takes a whole number, %" PRIu64 " or more, not '%s'", row->name,
                        row->least, value);
    return skx_fail(error, SKX_ERROR_ARGUMENT,
                    "--%s takes a whole number from %" PRIu64 " to %" PRIu64 ", not '%s'",
                    row->name, row->least, row->most, value);
}

/* `attached` is the value where it shares the option's word; otherwise the next word is taken. */
static skx_status store_value(option_parser *parser, const option *row, const char *attached,
                              skx_error *error)
{
    const char *value = attached;
    if (!value && parser->next < parser->end)
        value = *parser->next++;
    if (!value || !*value)
        return skx_fail(error, SKX_ERROR_ARGUMENT, "--%s needs a value", row->name);
    if (row->choice)
        return store_choice(row, value, error);
    if (row->number)
        return store_number(row, value, error);
    if (row->size && !parse_size(value, row->size))
        return skx_fail(error, SKX_ERROR_ARGUMENT,
                        "--%s takes a size such as 512M, 2G or 1.5GiB, not '%s'", row->name, value);
    if (row->text)
        *row->text = value;
    return SKX_OK;
}

static skx_status refuse_unknown(const option *table, const char *word, skx_error *error)
{
    const char *name = word + strspn(word, "-");
    suggestion nearest = suggestion_for(name, strcspn(name, "="));
    for (const option *row = table; row->name; row++)
        suggestion_offer(&nearest, row->name);
    suggestion_offer(&nearest, "help");
    int length = (int)strcspn(word, "=");
    if (nearest.best)
        return skx_fail(error, SKX_ERROR_ARGUMENT, "unknown option '%.*s'; did you mean --%s?",
                        length, word, nearest.best);
    return skx_fail(error, SKX_ERROR_ARGUMENT, "unknown option '%.*s'; --help lists the options",
                    length, word);
}

static const option *find_by_name(const option *table, const char *name)
{
    size_t length = strcspn(name, "=");
    for (const option *row = table; row->name; row++)
        if (strlen(row->name) == length && memcmp(row->name, name, length) == 0)
            return row;
    return NULL;
}

/* --name, --name=value or --name value. */
static skx_status parse_name(option_parser *parser, const char *word, skx_error *error)
{
    const option *row = find_by_name(parser->table, word + 2);
    const char *equals = strchr(word, '=');
    if (!row)
        return refuse_unknown(parser->table, word, error);
    if (!row->flag)
        return store_value(parser, row, equals ? equals + 1 : NULL, error);
    if (equals)
        return skx_fail(error, SKX_ERROR_ARGUMENT, "--%s takes no value", row->name);
    *row->flag = true;
    return SKX_OK;
}

static bool begins_like_one_dash_name(const option *table, const char *name)
{
    for (const option *row = table; row->name; row++)
        if (row->one_dash && strncmp(row->name, name, 2) == 0)
            return true;
    return false;
}

/* -q, -t 2, -t2 or -qt2. */
static skx_status parse_letters(option_parser *parser, const char *word, skx_error *error)
{
    const option *named = find_by_name(parser->table, word + 1);
    if (named && named->one_dash && !strchr(word, '=')) {
        *named->flag = true;
        return SKX_OK;
    }
    /* Otherwise -output would write to the file "utput", and a mistyped -mum would be a size. */
    if (named || begins_like_one_dash_name(parser->table, word + 1))
        return refuse_unknown(parser->table, word, error);
    for (const char *letter = word + 1; *letter; letter++) {
        const option *row = parser->table;
        while (row->name && row->letter != *letter)
            row++;
        if (!row->name)
            return refuse_unknown(parser->table, word, error);
        if (!row->flag)
            return store_value(parser, row, letter[1] ? letter + 1 : NULL, error);
        *row->flag = true;
    }
    return SKX_OK;
}

skx_status options_parse(const option *table, operand_list *line, bool *wants_help,
                         skx_error *error)
{
    option_parser parser = {.table = table, .next = line->words, .end = line->words + line->count};
    bool only_operands = false;
    skx_status status = SKX_OK;
    line->count = 0;
    *wants_help = false;
    while (status == SKX_OK && !*wants_help && parser.next < parser.end) {
        const char *word = *parser.next++;
        if (only_operands || word[0] != '-' || word[1] == '\0')
            line->words[line->count++] = word;
        else if (strcmp(word, "--") == 0)
            only_operands = true;
        else if (strcmp(word, "--help") == 0 || strcmp(word, "-help") == 0 ||
                 strcmp(word, "-h") == 0)
            *wants_help = true;
        else if (word[1] == '-')
            status = parse_name(&parser, word, error);
        else
            status = parse_letters(&parser, word, error);
    }
    return status;
}

skx_status comma_list_split(comma_list *list, const char *option_name, const char *value,
                            skx_error *error)
{
    size_t count = 1, bytes = strlen(value) + 1;
    for (const char *at = value; *at; at++)
        count += *at == ',';
    *list = (comma_list){.items = malloc(count * sizeof *list->items + bytes)};
    if (!list->items)
        return fail_out_of_memory(error);
    char *rest = memcpy(list->items + count, value, bytes);
    while (rest) {
        const char *item = strsep(&rest, ",");
        if (!*item)
            return skx_fail(error, SKX_ERROR_ARGUMENT, "--%s has an empty name in '%s'",
                            option_name, value);
        list->items[list->count++] = item;
    }
    return SKX_OK;
}
