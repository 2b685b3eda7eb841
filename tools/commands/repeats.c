#include "tools/commands/commands.h"

#include "tools/run/survey.h"

static struct {
    skx_repeat_options pairs;
    uint64_t max_period;
    bool inverted, tandem;
} given = {.pairs.size = sizeof given.pairs};

static const option options[] = {
    {"min-length", 'l', "LENGTH", "the shortest repeat to print (default: 20)",
     .number = &given.pairs.min_length, .least = 1},
    {"longest", .help = "only the longest pairs, however short", .flag = &given.pairs.longest},
    {"supermaximal", .help = "only repeats that lie within no other repeat",
     .flag = &given.pairs.supermaximal},
    {"inverted", .help = "pairs of a substring and its reverse complement, instead",
     .flag = &given.inverted},
    {"max-occurrences", 0, "N", "drop repeats that occur more than N times",
     .number = &given.pairs.max_occurrences, .least = 1},
    {"tandem", .help = "maximal tandem repeats, instead: BED, with the period",
     .flag = &given.tandem},
    {"max-period", 0, "N", "the longest period of a tandem repeat", .number = &given.max_period,
     .least = 1},
    SURVEY_OPTIONS(OPTION_USUAL_TEMP_DIR),
    {0}};

static skx_status print_tandem(survey_job *survey, skx_error *error)
{
    skx_tandem_options tandem = {sizeof tandem, given.pairs.min_length, given.max_period};
    return skx_tandem_repeats(survey->job.index, &tandem, &survey->job.resources,
                              survey_print_values, survey, error);
}

static skx_status print_pairs(survey_job *survey, skx_error *error)
{
    bool dropped = false;
    skx_status status = given.inverted ? survey_build_both_strands(survey, error) : SKX_OK;
    skx_repeat_options pairs = given.pairs;
    pairs.both_strands = survey->both_strands;
    pairs.any_dropped = &dropped;
    survey->inverted = given.inverted;
    if (status == SKX_OK)
        status = skx_repeats(survey->job.index, &pairs, &survey->job.resources, survey_print_pairs,
                             survey, error);
    return survey_tell_dropped(status, dropped, "repeats");
}

static skx_status run(operand_list operands, skx_error *error)
{
    const skx_repeat_options *pairs = &given.pairs;
    if (given.tandem &&
        (given.inverted || pairs->longest || pairs->supermaximal || pairs->max_occurrences))
        return skx_fail(error, SKX_ERROR_ARGUMENT,
                        "--tandem does not go with --longest, --supermaximal, --inverted or "
                        "--max-occurrences");
    if (given.max_period && !given.tandem)
        return skx_fail(error, SKX_ERROR_ARGUMENT, "--max-period goes with --tandem");
    return survey_run(operands.words[0], given.tandem ? print_tandem : print_pairs, error);
}

const command_spec repeats_command = {
    .name = "repeats",
    .summary = "find maximal, inverted or tandem repeats",
    .operands = "INDEX",
    .description = "Prints, as PAF, each pair of places that hold the same substring and cannot be "
                   "extended either way. The earlier place is the query.\n"
                   "--inverted first builds a temporary index of both strands.",
    .example = "skewdex repeats -l 100 genome.skx\nskewdex repeats --tandem genome.skx",
    .options = options,
    .least_operands = 1,
    .most_operands = 1,
    .run = run};
