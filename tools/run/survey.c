#include "tools/run/survey.h"

#include "tools/cli/signals.h"

static bool on_progress(void *meter, const skx_progress *progress)
{
    progress_update(meter, progress);
    return !signals_stop();
}

skx_status survey_run(const char *path, survey_work *work, skx_error *error)
{
    survey_job survey = {.out = &survey.job.output.writer};
    skx_status status = job_open(&survey.job, path, SKX_ACCESS_DEFAULT, NULL, error);
    survey.resources = (skx_resources){.size = sizeof survey.resources,
                                       .threads = survey.job.threads,
                                       .memory = survey.job.memory,
                                       .temp_dir = common.temp_dir,
                                       .progress = on_progress,
                                       .context = &survey.job.meter};
    if (status == SKX_OK)
        status = work(&survey, error);
    if (status == SKX_ERROR_CANCELLED && signals_stop())
        skx_error_set(error, status, "stopped by %s", signals_stop_name());
    skx_close(survey.both_strands);
    return job_close(&survey.job, status, error);
}

skx_status survey_build_both_strands(survey_job *survey, skx_error *error)
{
    skx_resources resources = survey->resources;
    if (common.memory) /* a build counts the program's own memory itself */
        resources.memory = common.memory;
    signals_catch_stops(); /* so that the build can remove its files */
    return skx_build_both_strands(survey->job.index, &resources, &survey->both_strands, error);
}

bool survey_goes_on(const survey_job *survey)
{
    return !survey->job.output.failure && !signals_stop();
}
