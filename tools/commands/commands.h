/* The commands, one for each file of this folder. tools/main.c puts them in groups. */
#ifndef SKX_TOOLS_COMMANDS_H
#define SKX_TOOLS_COMMANDS_H

#include "tools/cli/command.h"
#include "tools/cli/common.h"

extern const command_spec build_command;
extern const command_spec dump_command;
extern const command_spec export_command;
extern const command_spec extract_command;
extern const command_spec find_command;
extern const command_spec info_command;
extern const command_spec kmers_command;
extern const command_spec lce_command;
extern const command_spec lcs_command;
extern const command_spec mems_command;
extern const command_spec mummer_command;
extern const command_spec lz_command;
extern const command_spec overlaps_command;
extern const command_spec palindromes_command;
extern const command_spec repeats_command;
extern const command_spec tree_command;
extern const command_spec unique_command;
extern const command_spec verify_command;

#endif
