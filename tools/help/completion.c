#include "tools/help/help.h"

/* Where the function offers nothing, `-o default` has bash complete a file's name. */
static const char opening[] =
    "# bash completion for skewdex, written by 'skewdex --bash-completion'\n"
    "_skewdex() {\n"
    "    local word=${COMP_WORDS[COMP_CWORD]} before=${COMP_WORDS[COMP_CWORD-1]} offers=\n"
    "    if [[ $word == = ]]; then\n"
    "        word=\n"
    "    elif [[ $before == = ]]; then\n"
    "        before=${COMP_WORDS[COMP_CWORD-2]}\n"
    "    fi\n"
    "    case \"$COMP_CWORD ${COMP_WORDS[1]} $before $word\" in\n";

static const char closing[] = "    esac\n"
                              "    mapfile -t COMPREPLY < <(compgen -W \"$offers\" -- \"$word\")\n"
                              "}\n"
                              "complete -o default -F _skewdex skewdex\n";

static void put_command_names(writer *out, const command_group *groups)
{
    put_string(out, "    '1 '* | '2 help '*) offers='--help --version");
    for (const command_group *group = groups; group->title; group++)
        for (const command_spec *const *member = group->commands; *member; member++)
            put_format(out, " %s", (*member)->name);
    put_string(out, "' ;;\n");
}

static void put_cases(writer *out, const command_spec *command)
{
    for (const option *row = command->options; row->name; row++) {
        if (!row->choices)
            continue;
        put_format(out, "    \"$COMP_CWORD %s --%s \"*) offers='", command->name, row->name);
        for (const option_choice *choice = row->choices; choice->word; choice++)
            put_format(out, "%s%s", choice->word, choice[1].word ? " " : "' ;;\n");
    }
    put_format(out, "    \"$COMP_CWORD %s $before -\"*) offers='--help", command->name);
    for (const option *row = command->options; row->name; row++)
        put_format(out, " --%s", row->name);
    put_string(out, "' ;;\n");
}

void help_bash_completion(writer *out, const command_group *groups)
{
    put_string(out, opening);
    put_command_names(out, groups);
    for (const command_group *group = groups; group->title; group++)
        for (const command_spec *const *member = group->commands; *member; member++)
            put_cases(out, *member);
    put_string(out, closing);
}
