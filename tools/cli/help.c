#include "tools/cli/help.h"

#include "tools/output/output.h"

#include <stdio.h>

enum { WIDTH = 80, OPTION_COLUMN = 26 };

/* Writes one line of `text`, wrapped, with the cursor at `indent`. Returns the next line. */
static const char *put_wrapped(writer *out, const char *text, size_t indent)
{
    size_t column = indent;
    while (*text && *text != '\n') {
        size_t length = strcspn(text, " \n");
        if (column > indent && column + 1 + length > WIDTH) {
            put_format(out, "\n%*s", (int)indent, "");
            column = indent;
        } else if (column > indent) {
            put_char(out, ' ');
            column++;
        }
        put_bytes(out, text, length);
        column += length;
        text += length + strspn(text + length, " ");
    }
    put_char(out, '\n');
    return *text ? text + 1 : text;
}

static void put_option(writer *out, const option *row)
{
    char value[64] = "", spelling[128];
    if (row->choices)
        option_choices_join(row->choices, value, sizeof value);
    else if (row->argument)
        (void)snprintf(value, sizeof value, "%s", row->argument);
    const char letter[] = {'-', row->letter, ',', '\0'};
    int length = snprintf(spelling, sizeof spelling, "  %3s --%s%s%s", row->letter ? letter : "",
                          row->name, *value ? " " : "", value);
    if (length + 2 > OPTION_COLUMN)
        put_format(out, "%s\n%*s", spelling, OPTION_COLUMN, "");
    else
        put_format(out, "%-*s", OPTION_COLUMN, spelling);
    put_wrapped(out, row->help, OPTION_COLUMN);
}

static void put_example(writer *out, const char *lines)
{
    put_string(out, "\nExample:\n");
    while (*lines) {
        size_t length = strcspn(lines, "\n");
        put_format(out, "  %.*s\n", (int)length, lines);
        lines += length + (lines[length] == '\n');
    }
}

skx_status help_command(const command_spec *command, skx_error *error)
{
    output_file output;
    skx_status status = output_open(&output, NULL, error);
    if (status == SKX_OK) {
        writer *out = &output.writer;
        put_format(out, "Usage: skewdex %s [OPTION...] %s\n", command->name, command->operands);
        for (const char *paragraph = command->description; *paragraph;) {
            put_char(out, '\n');
            paragraph = put_wrapped(out, paragraph, 0);
        }
        put_string(out, "\nOptions:\n");
        for (const option *row = command->options; row->name; row++)
            put_option(out, row);
        put_option(out, &(option){"help", 'h', .help = "show this help"});
        put_example(out, command->example);
    }
    return output_close(&output, status, error);
}

skx_status help_overview(const command_group *groups, skx_error *error)
{
    output_file output;
    skx_status status = output_open(&output, NULL, error);
    if (status == SKX_OK) {
        writer *out = &output.writer;
        put_string(out, "Usage: skewdex COMMAND [OPTION...] OPERAND...\n\n"
                        "Indexes large genomes in little memory, and searches the index.\n");
        for (const command_group *group = groups; group->title; group++) {
            put_format(out, "\n%s:\n", group->title);
            for (const command_spec *const *member = group->commands; *member; member++)
                put_format(out, "  %-12s%s\n", (*member)->name, (*member)->summary);
        }
        put_example(out, "skewdex build -m 2G -o genome.skx genome.fa.gz\n"
                         "skewdex find genome.skx GATTACAGATTACA");
        put_string(out, "\n'skewdex COMMAND --help' describes a command, and 'skewdex --version' "
                        "this copy.\n");
    }
    return output_close(&output, status, error);
}
