/* Option tables, and the parser that reads a command line by one. The help is made from the same
 * tables, so an option is described in one place. */
#ifndef SKX_TOOLS_OPTIONS_H
#define SKX_TOOLS_OPTIONS_H

#include "skewdex.h"

/* A word that an option accepts. A list of them ends with a NULL word. */
typedef struct {
    const char *word;
    int value;
} option_choice;

/* One row of a table, which ends with a NULL name. The one destination that is set says what kind
 * of value the option takes. It is left as it was if the option is not given. */
typedef struct {
    const char *name;
    char letter;
    const char *argument; /* stands for the value in the help, as in "FILE" */
    const char *help;

    bool *flag;
    const char **text;
    uint64_t *size;   /* bytes, typed as in 512M or 1.5GiB */
    uint64_t *number; /* from `least` to `most`; a `most` of 0 is no limit */
    uint64_t least, most;
    int *choice; /* the value of one of `choices` */
    const option_choice *choices;

    bool one_dash; /* a flag that may also be typed as -name, as another program has it */
} option;

/* What is left of a command line once the options are taken out. */
typedef struct {
    const char **words;
    size_t count;
} operand_list;

/* Stores each option of `line` through `table`, and leaves the operands in `line`, in order. Stops
 * at -h or --help, and sets `wants_help`. Names are never abbreviated: a later option could make a
 * script's abbreviation ambiguous. */
SKX_CHECK skx_status options_parse(const option *table, operand_list *line, bool *wants_help,
                                   skx_error *error);

const char *option_choice_word(const option_choice *choices, int value);

typedef struct {
    char text[128];
} option_text;

/* As in "-o, --output FILE" or "--by genome|record". */
option_text option_spelling(const option *row);

/* A comma-separated value, taken apart. */
typedef struct {
    const char **items;
    size_t count;
} comma_list;

/* `list->items` is one block, which the caller frees. An empty item is an error that names
 * `option_name`. */
SKX_CHECK skx_status comma_list_split(comma_list *list, const char *option_name, const char *value,
                                      skx_error *error);

#endif
