#include "tools/commands/commands.h"

#include "tools/run/survey.h"

static skx_lz_options given = {.size = sizeof given};

static const option options[] = {
    {"no-overlap", .help = "a source must end before its factor begins", .flag = &given.no_overlap},
    SURVEY_OPTIONS(OPTION_NO_TEMP_DIR),
    {0}};

static bool print_factors(void *context, const skx_span *factors, size_t count)
{
    survey_job *survey = context;
    for (size_t i = 0; i < count; i++) {
        survey_put_bed(survey, &factors[i], '\t');
        if (factors[i].value == SKX_NONE)
            put_string(survey->out, ".\n");
        else
            put_number(survey->out, factors[i].value, '\n');
    }
    return survey_goes_on(survey);
}

static skx_status factor(survey_job *survey, skx_error *error)
{
    return skx_lz_factors(survey->job.index, &given, &survey->job.resources, print_factors, survey,
                          error);
}

static skx_status run(operand_list operands, skx_error *error)
{
    return survey_run(operands.words[0], factor, error);
}

const command_spec lz_command = {
    .name = "lz",
    .summary = "give the Ziv-Lempel factors",
    .operands = "INDEX",
    .description = "Cuts the text into the longest pieces that also begin at an earlier position. "
                   "Prints record, start, end and source: the 0-based position in the whole index "
                   "at which the factor first occurs, or a dot for a new symbol.",
    .example = "skewdex lz -o factors.bed genome.skx",
    .options = options,
    .least_operands = 1,
    .most_operands = 1,
    .run = run};
