/* What the program knows of a command. Each one is a file in tools/commands/. */
#ifndef SKX_TOOLS_COMMAND_H
#define SKX_TOOLS_COMMAND_H

#include "tools/cli/options.h"

typedef struct {
    const char *name;
    const char *known_as;    /* may be NULL: what other programs call it, for a suggestion */
    const char *summary;     /* a phrase for the list of commands */
    const char *operands;    /* as in "INDEX [REGION...]" */
    const char *description; /* paragraphs, one a line; the help wraps them */
    const char *example;     /* shell commands, one a line */
    const option *options;
    size_t least_operands, most_operands;

    /* Called with the options stored. SKX_ERROR_ARGUMENT is a wrong call, with exit status 2: a
     * fault that shows in the command line alone. Any other failure has status 1. */
    skx_status (*run)(operand_list operands, skx_error *error);
} command_spec;

/* Commands of one purpose. Both this list and a list of groups end with NULL. */
typedef struct {
    const char *title;
    const command_spec *const *commands;
} command_group;

#endif
