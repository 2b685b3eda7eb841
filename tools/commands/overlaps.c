#include "tools/commands/commands.h"

#include "tools/run/survey.h"

static struct {
    uint64_t min_length, max_occurrences;
    bool contained;
} given;

static const option options[] = {
    {"min-length", 'l', "LENGTH", "the shortest overlap to print (default: 20)",
     .number = &given.min_length, .least = 1},
    {"max-occurrences", 0, "N", "drop overlaps that occur more than N times in the index",
     .number = &given.max_occurrences, .least = 1},
    {"contained", .help = "the records that lie inside another, instead", .flag = &given.contained},
    SURVEY_OPTIONS(OPTION_USUAL_TEMP_DIR),
    {0}};

static skx_status print_contained(survey_job *survey, skx_error *error)
{
    return skx_contained(survey->job.index, &survey->job.resources, survey_print_pairs, survey,
                         error);
}

static skx_status print_overlaps(survey_job *survey, skx_error *error)
{
    bool dropped = false;
    skx_overlap_options wanted = {sizeof wanted, given.min_length, given.max_occurrences, &dropped};
    skx_status status = skx_overlaps(survey->job.index, &wanted, &survey->job.resources,
                                     survey_print_pairs, survey, error);
    return survey_tell_dropped(status, dropped, "overlaps");
}

static skx_status run(operand_list operands, skx_error *error)
{
    if (given.contained && (given.min_length || given.max_occurrences))
        return skx_fail(error, SKX_ERROR_ARGUMENT,
                        "--contained does not go with -l or --max-occurrences");
    return survey_run(operands.words[0], given.contained ? print_contained : print_overlaps, error);
}

const command_spec overlaps_command = {
    .name = "overlaps",
    .summary = "find suffix-prefix overlaps of records",
    .operands = "INDEX",
    .description = "For each ordered pair of records, prints as PAF the longest suffix of one, the "
                   "query, that is a prefix of the other. Strands are taken as written.",
    .example = "skewdex overlaps -l 30 genome.skx",
    .options = options,
    .least_operands = 1,
    .most_operands = 1,
    .run = run};
