#include "tools/help/help.h"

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
    const char *indent = row->letter ? "  " : "      ";
    option_text spelling = option_spelling(row);
    int room = OPTION_COLUMN - (int)strlen(indent);
    if ((int)strlen(spelling.text) + 2 > room)
        put_format(out, "%s%s\n%*s", indent, spelling.text, OPTION_COLUMN, "");
    else
        put_format(out, "%s%-*s", indent, room, spelling.text);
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

void help_command(writer *out, const command_spec *command)
{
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

void help_overview(writer *out, const command_group *groups)
{
    put_string(out, "Usage: skewdex COMMAND [OPTION...] OPERAND...\n\n"
                    "Indexes large genomes in little memory, and searches the index.\n");
    for (const command_group *group = groups; group->title; group++) {
        put_format(out, "\n%s:\n", group->title);
        for (const command_spec *const *member = group->commands; *member; member++)
            put_format(out, "  %-14s%s\n", (*member)->name, (*member)->summary);
    }
    put_example(out, "skewdex build -m 2G -o genome.skx genome.fa.gz\n"
                     "skewdex find genome.skx GATTACAGATTACA");
    put_string(out, "\n'skewdex COMMAND --help' describes a command.\nOther options: --version, "
                    "--man-page, --bash-completion.\n");
}
