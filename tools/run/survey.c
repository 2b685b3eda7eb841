#include "tools/run/survey.h"

#include "tools/cli/message.h"
#include "tools/cli/signals.h"

skx_status survey_run(const char *path, survey_work *work, skx_error *error)
{
    survey_job survey = {.out = &survey.job.output.writer};
    skx_status status = job_open(&survey.job, path, SKX_ACCESS_DEFAULT, NULL, error);
    survey.job.meter.letters = survey.job.info.length;
    if (status == SKX_OK)
        status = work(&survey, error);
    if (status == SKX_ERROR_CANCELLED && signals_stop())
        skx_error_set(error, status, "stopped by %s", signals_stop_name());
    skx_close(survey.both_strands);
    return job_close(&survey.job, status, error);
}

skx_status survey_build_both_strands(survey_job *survey, skx_error *error)
{
    skx_resources resources = survey->job.resources;
    if (common.memory) /* a build counts the program's own memory itself */
        resources.memory = common.memory;
    signals_catch_stops(); /* so that the build can remove its files */
    return skx_build_both_strands(survey->job.index, &resources, &survey->both_strands, error);
}

bool survey_goes_on(const survey_job *survey)
{
    return !survey->job.output.failure && !signals_stop();
}

/* Writes the label of the record that holds `position`, and returns that record. */
static const skx_record *put_record_at(survey_job *survey, known_record *known, uint64_t position)
{
    const skx_index *index = survey->job.index;
    if (position - known->record.start >= known->record.length) {
        known->number = skx_record_at(index, position);
        known->record = skx_get_record(index, known->number);
    }
    put_label_field(survey->out, &survey->labels, index, known->number);
    return &known->record;
}

void survey_put_bed(survey_job *survey, const skx_span *span, char separator)
{
    const skx_record *record = put_record_at(survey, survey->known, span->start);
    put_number(survey->out, span->start - record->start, '\t');
    put_number(survey->out, span->end - record->start, separator);
}

bool survey_print_places(void *context, const skx_span *spans, size_t count)
{
    for (size_t i = 0; i < count; i++)
        survey_put_bed(context, &spans[i], '\n');
    return survey_goes_on(context);
}

bool survey_print_values(void *context, const skx_span *spans, size_t count)
{
    survey_job *survey = context;
    for (size_t i = 0; i < count; i++) {
        survey_put_bed(survey, &spans[i], '\t');
        put_number(survey->out, spans[i].value, '\n');
    }
    return survey_goes_on(survey);
}

static void put_paf_side(survey_job *survey, known_record *known, uint64_t start, uint64_t length)
{
    const skx_record *record = put_record_at(survey, known, start);
    put_number(survey->out, record->length, '\t');
    put_number(survey->out, start - record->start, '\t');
    put_number(survey->out, start - record->start + length, '\t');
}

bool survey_print_pairs(void *context, const skx_repeat *pairs, size_t count)
{
    survey_job *survey = context;
    for (const skx_repeat *pair = pairs; pair < pairs + count; pair++) {
        put_paf_side(survey, &survey->known[0], pair->a, pair->length);
        put_bytes(survey->out, survey->inverted ? "-\t" : "+\t", 2);
        put_paf_side(survey, &survey->known[1], pair->b, pair->length);
        put_number(survey->out, pair->length, '\t');
        put_number(survey->out, pair->length, '\t');
        put_string(survey->out, "255\n");
    }
    return survey_goes_on(survey);
}

skx_status survey_tell_dropped(skx_status status, bool dropped, const char *what)
{
    if (status == SKX_OK && dropped)
        message(MESSAGE_WARNING, "--max-occurrences dropped some %s", what);
    return status;
}
