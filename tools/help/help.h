/* What the program says of itself. All but the version is made from the commands' own tables. */
#ifndef SKX_TOOLS_HELP_H
#define SKX_TOOLS_HELP_H

#include "tools/cli/command.h"
#include "tools/output/writer.h"

void help_overview(writer *out, const command_group *groups);
void help_command(writer *out, const command_spec *command);
void help_man_page(writer *out, const command_group *groups);
void help_bash_completion(writer *out, const command_group *groups);

/* The release, its libraries, and the I/O back end and instruction set that it would use here. */
void help_version(writer *out);

#endif
