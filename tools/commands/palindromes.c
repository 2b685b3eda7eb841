#include "tools/commands/commands.h"

#include "tools/run/survey.h"

static skx_palindrome_options given = {.size = sizeof given};

static const option options[] = {
    {"min-length", 'l', "LENGTH", "the shortest palindrome to print (default: 20)",
     .number = &given.min_length, .least = 1},
    {"literal", .help = "in DNA too, those that equal their plain reverse", .flag = &given.literal},
    SURVEY_OPTIONS(OPTION_NO_TEMP_DIR),
    {0}};

static skx_status print_palindromes(survey_job *survey, skx_error *error)
{
    return skx_palindromes(survey->job.index, &given, &survey->job.resources, survey_print_places,
                           survey, error);
}

static skx_status run(operand_list operands, skx_error *error)
{
    return survey_run(operands.words[0], print_palindromes, error);
}

const command_spec palindromes_command = {
    .name = "palindromes",
    .summary = "find maximal palindromes",
    .operands = "INDEX",
    .description = "Prints as BED the longest palindrome around each centre, in the order of the "
                   "centres. In DNA a palindrome equals its reverse complement.",
    .example = "skewdex palindromes -l 12 genome.skx",
    .options = options,
    .least_operands = 1,
    .most_operands = 1,
    .run = run};
