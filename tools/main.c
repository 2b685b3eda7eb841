/* The skewdex program: finds the command, parses its options, runs it, and reports how it ended. */
#include "tools/cli/message.h"
#include "tools/cli/progress.h"
#include "tools/cli/signals.h"
#include "tools/cli/suggest.h"
#include "tools/commands/commands.h"
#include "tools/help/help.h"
#include "tools/output/output.h"
#include "tools/run/launch.h"

#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { EXIT_WRONG_CALL = 2 };

static const command_group groups[] = {
    {"Build and check an index",
     (const command_spec *const[]){&build_command, &info_command, &verify_command, NULL}},
    {"Search it", (const command_spec *const[]){&find_command, &lce_command, &lcs_command,
                                                &mems_command, &mummer_command, NULL}},
    {"Explore its repeats and its suffix tree",
     (const command_spec *const[]){&kmers_command, &repeats_command, &unique_command,
                                   &overlaps_command, &palindromes_command, &lz_command,
                                   &tree_command, NULL}},
    {"Read it out",
     (const command_spec *const[]){&extract_command, &dump_command, &export_command, NULL}},
    {0}};

static skx_status look_up(const char *name, const command_spec **found, skx_error *error)
{
    suggestion nearest = suggestion_for(name, strlen(name));
    for (const command_group *group = groups; group->title; group++) {
        for (const command_spec *const *member = group->commands; *member; member++) {
            *found = *member;
            if (strcmp((*member)->name, name) == 0)
                return SKX_OK;
            suggestion_offer(&nearest, (*member)->name);
            suggestion_offer_for(&nearest, (*member)->name, (*member)->known_as);
        }
    }
    suggestion_offer(&nearest, "--help");
    suggestion_offer(&nearest, "--version");
    if (nearest.best)
        return skx_fail(error, SKX_ERROR_ARGUMENT, "unknown command '%s'; did you mean %s?", name,
                        nearest.best);
    return skx_fail(error, SKX_ERROR_ARGUMENT,
                    "unknown command '%s'; 'skewdex --help' lists the commands", name);
}

typedef enum {
    TOPIC_OVERVIEW,
    TOPIC_COMMAND,
    TOPIC_VERSION,
    TOPIC_MAN_PAGE,
    TOPIC_COMPLETION
} help_topic;

static const option_choice topics[] = {{"--help", TOPIC_OVERVIEW},
                                       {"-h", TOPIC_OVERVIEW},
                                       {"help", TOPIC_OVERVIEW},
                                       {"--version", TOPIC_VERSION},
                                       {"-V", TOPIC_VERSION},
                                       {"version", TOPIC_VERSION},
                                       {"--man-page", TOPIC_MAN_PAGE},
                                       {"--bash-completion", TOPIC_COMPLETION},
                                       {0}};

static skx_status print_help(help_topic topic, const command_spec *command, skx_error *error)
{
    if (launch_fleet()->member > 0)
        return SKX_OK;
    output_file output;
    skx_status status = output_open(&output, NULL, error);
    if (status != SKX_OK)
        return status;
    switch (topic) {
    case TOPIC_OVERVIEW:
        help_overview(&output.writer, groups);
        break;
    case TOPIC_COMMAND:
        help_command(&output.writer, command);
        break;
    case TOPIC_VERSION:
        help_version(&output.writer);
        break;
    case TOPIC_MAN_PAGE:
        help_man_page(&output.writer, groups);
        break;
    case TOPIC_COMPLETION:
        help_bash_completion(&output.writer, groups);
        break;
    }
    return output_close(&output, status, error);
}

static skx_status run_command(const command_spec *command, operand_list line, skx_error *error)
{
    bool wants_help = false;
    skx_status status = options_parse(command->options, &line, &wants_help, error);
    if (status != SKX_OK)
        return status;
    if (wants_help)
        return print_help(TOPIC_COMMAND, command, error);
    if (common.progress == PROGRESS_JSON)
        message_use_json();
    if (line.count < command->least_operands)
        return skx_fail(error, SKX_ERROR_ARGUMENT, "too few operands; usage: skewdex %s %s",
                        command->name, command->operands);
    if (line.count > command->most_operands)
        return skx_fail(error, SKX_ERROR_ARGUMENT, "unexpected operand '%s'; usage: skewdex %s %s",
                        line.words[command->most_operands], command->name, command->operands);
    bool takes_part = launch_fleet()->member == 0 || command == &build_command;
    return takes_part ? command->run(line, error) : SKX_OK;
}

static skx_status dispatch(operand_list line, skx_error *error)
{
    if (line.count == 0)
        return skx_fail(error, SKX_ERROR_ARGUMENT,
                        "no command given; 'skewdex --help' lists the commands");
    const option_choice *topic = topics;
    while (topic->word && strcmp(topic->word, line.words[0]) != 0)
        topic++;
    if (topic->word && (topic->value != TOPIC_OVERVIEW || line.count == 1))
        return print_help((help_topic)topic->value, NULL, error);

    const command_spec *command = NULL;
    skx_status status = look_up(line.words[topic->word ? 1 : 0], &command, error);
    if (status != SKX_OK)
        return status;
    if (topic->word)
        return print_help(TOPIC_COMMAND, command, error);
    return run_command(command, (operand_list){line.words + 1, line.count - 1}, error);
}

/* Otherwise a file could take the number of a closed standard stream, and receive its messages.
 * Opened the wrong way round, the stand-ins fail as the closed streams would. */
static void occupy_standard_streams(void)
{
    for (int stream = STDIN_FILENO; stream <= STDERR_FILENO; stream++)
        if (fcntl(stream, F_GETFD) < 0)
            (void)open("/dev/null", stream == STDIN_FILENO ? O_WRONLY : O_RDONLY);
}

int main(int argc, char **argv)
{
    occupy_standard_streams();
    skx_fleet *fleet = launch_fleet();
    signals_init();
    skx_error error;
    operand_list line = {(void *)(argv + 1), argc > 0 ? (size_t)argc - 1 : 0};
    bool is_mummer = argc > 0 && strcmp(basename(argv[0]), mummer_command.name) == 0;
    skx_status status =
        is_mummer ? run_command(&mummer_command, line, &error) : dispatch(line, &error);
    status = skx_fleet_agree(fleet, status, &error);
    int stop = signals_stop();
    if (status != SKX_OK && stop != SIGPIPE && fleet->member == 0)
        message(MESSAGE_ERROR, "%s", error.message);
    launch_leave();
    if (status == SKX_OK)
        return EXIT_SUCCESS;
    if (stop)
        signals_die(stop);
    return status == SKX_ERROR_ARGUMENT ? EXIT_WRONG_CALL : EXIT_FAILURE;
}
