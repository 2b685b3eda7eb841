#include "tools/help/help.h"

#include <ctype.h>

static const char opening[] =
    ".TH SKEWDEX 1 \"\" \"skewdex " SKX_VERSION "\" \"User Commands\"\n"
    ".nh\n.ad l\n"
    ".SH NAME\n"
    "skewdex \\- index large genomes in little memory, and search the index\n"
    ".SH SYNOPSIS\n"
    ".B skewdex\n.I COMMAND\n.RI [ OPTION ...]\n.IR OPERAND ...\n"
    ".br\n"
    ".B skewdex\n"
    ".BR \\-\\-help \" | \" \\-\\-version \" | \" \\-\\-man\\-page \" | \" "
    "\\-\\-bash\\-completion\n"
    ".SH DESCRIPTION\n"
    "skewdex builds an enhanced suffix array of DNA, protein or text within a memory budget, and "
    "answers queries from that one file.\n"
    ".PP\n"
    "Results go to standard output, in the order of the queries; all else goes to standard error.\n"
    "Options may follow operands, and \\- is standard input.\n"
    "Sizes such as 512M, 2G and 1.5GiB are in powers of 1024.\n"
    "Typed positions are 1\\-based; BED, PAF and the output of dump are 0\\-based and "
    "half\\-open.\n";

static const char closing[] =
    ".SH ENVIRONMENT\n"
    ".TP\n.B TMPDIR\nThe folder for the temporary files of queries, unless \\-T names one.\n"
    ".TP\n.B OMP_NUM_THREADS\nCaps the default of \\-t, as do affinity, cgroups and Slurm.\n"
    ".TP\n.B SKEWDEX_ISA\nportable, avx2 or avx512: caps the instruction set.\n"
    ".SH EXIT STATUS\n"
    "0 for success, also with no hits; 1 for a failure; 2 for a wrong call.\n"
    ".SH SEE ALSO\n"
    ".BR samtools (1),\n.BR bedtools (1)\n";

/* Writes `text` as roff text, with `line_break` for each line feed, and ends the line. */
static void put_roff(writer *out, const char *text, const char *line_break)
{
    put_string(out, "\\&"); /* a leading dot or quote would be a request */
    for (; *text; text++) {
        if (*text == '\n')
            put_format(out, "%s\\&", line_break);
        else if (*text == '-')
            put_string(out, "\\-");
        else if (*text == '\\')
            put_string(out, "\\e");
        else if (*text == '\'')
            put_string(out, "\\(aq");
        else
            put_char(out, *text);
    }
    put_char(out, '\n');
}

static void put_section(writer *out, const command_spec *command)
{
    put_format(out, ".SS %s\n.B skewdex %s\n[OPTION...]\n", command->name, command->name);
    put_roff(out, command->operands, "\n");
    put_string(out, ".PP\n");
    put_roff(out, command->description, "\n.PP\n");
    for (const option *row = command->options; row->name; row++) {
        put_string(out, ".TP\n.B ");
        put_roff(out, option_spelling(row).text, "\n");
        put_roff(out, row->help, "\n");
    }
    put_string(out, ".PP\nExample:\n.RS\n.nf\n");
    put_roff(out, command->example, "\n");
    put_string(out, ".fi\n.RE\n");
}

void help_man_page(writer *out, const command_group *groups)
{
    put_string(out, opening);
    for (const command_group *group = groups; group->title; group++) {
        put_string(out, ".SH ");
        for (const char *letter = group->title; *letter; letter++)
            put_char(out, (char)toupper((unsigned char)*letter));
        put_char(out, '\n');
        for (const command_spec *const *member = group->commands; *member; member++)
            put_section(out, *member);
    }
    put_string(out, closing);
}
