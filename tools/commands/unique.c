#include "tools/commands/commands.h"

#include "tools/run/survey.h"

static uint64_t given_k;

static const option options[] = {
    {"length", 'k', "K", "print BED of the positions whose K-mer is unique", .number = &given_k,
     .least = 1},
    {"strand", .help = "where another occurrence counts, in DNA (default: both)",
     .choice = &common.strands,
     .choices =
         (const option_choice[]){{"both", SKX_STRAND_BOTH}, {"forward", SKX_STRAND_FORWARD}, {0}}},
    SURVEY_OPTIONS(OPTION_USUAL_TEMP_DIR),
    {0}};

static skx_status print_unique(survey_job *survey, skx_error *error)
{
    bool both = survey->job.info.alphabet == SKX_ALPHABET_DNA && common.strands == SKX_STRAND_BOTH;
    skx_status status = both ? survey_build_both_strands(survey, error) : SKX_OK;
    if (status != SKX_OK)
        return status;
    skx_unique_options unique = {sizeof unique, given_k, survey->both_strands};
    return skx_unique(survey->job.index, &unique, &survey->job.resources,
                      given_k ? survey_print_places : survey_print_values, survey, error);
}

static skx_status run(operand_list operands, skx_error *error)
{
    return survey_run(operands.words[0], print_unique, error);
}

const command_spec unique_command = {
    .name = "unique",
    .summary = "give shortest unique lengths, or mappability",
    .operands = "INDEX",
    .description =
        "Prints bedGraph: at each position, the length of the shortest substring that begins there "
        "and occurs nowhere else.\n"
        "For DNA it first builds a temporary index of both strands, unless --strand is forward.",
    .example = "skewdex unique -k 36 -o mappable.bed genome.skx",
    .options = options,
    .least_operands = 1,
    .most_operands = 1,
    .run = run};
