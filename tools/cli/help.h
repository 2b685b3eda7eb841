/* What the program says of itself, on standard output. */
#ifndef SKX_TOOLS_HELP_H
#define SKX_TOOLS_HELP_H

#include "tools/cli/command.h"

SKX_CHECK skx_status help_overview(const command_group *groups, skx_error *error);
SKX_CHECK skx_status help_command(const command_spec *command, skx_error *error);

/* The release, its libraries, and the I/O back end and instruction set that it would use here. */
SKX_CHECK skx_status help_version(skx_error *error);

#endif
