#include "tools/run/reference.h"

#include "index/options.h"
#include "io/folder.h"
#include "tools/cli/common.h"
#include "tools/cli/message.h"
#include "tools/cli/signals.h"

#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

/* A damaged index is still one, and job_open says what is wrong with it. */
static bool is_index(const char *path)
{
    struct stat file;
    if (strcmp(path, "-") == 0 || stat(path, &file) != 0 || !S_ISREG(file.st_mode))
        return false;
    skx_index *index = NULL;
    skx_error ignored;
    skx_status status = skx_open(path, NULL, &index, &ignored);
    skx_close(index);
    return status != SKX_ERROR_NOT_INDEX;
}

static void pace(void *meter, const skx_build_report *plan)
{
    progress_pace_anew(meter, plan->length);
}

static skx_status build_into(const char *output, const char *input, skx_error *error)
{
    progress_meter meter = progress_start((progress_style)common.progress);
    skx_build_options build = {.size = sizeof build,
                               .output = output,
                               .inputs = &input,
                               .input_count = 1,
                               .memory = common.memory,
                               .threads = (unsigned)common.threads,
                               .no_checkpoints = true,
                               .progress = progress_show,
                               .warn = message_warn,
                               .planned = pace,
                               .context = &meter};
    skx_status status = skx_build(&build, NULL, error);
    message_clear();
    return status;
}

skx_status job_open_reference(index_job *job, const char *path, skx_error *error)
{
    if (is_index(path))
        return job_open(job, path, SKX_ACCESS_DEFAULT, NULL, error);
    *job = (index_job){0};
    signals_catch_stops(); /* until the folder is gone */
    skx_folder folder;
    skx_status status = skx_folder_make(&folder, skx_temp_dir_or_default(common.temp_dir), error);
    if (status != SKX_OK)
        return status;
    static char temporary[PATH_MAX]; /* the job keeps its address */
    (void)snprintf(temporary, sizeof temporary, "%s/reference.skx", folder.path);
    status = build_into(temporary, path, error);
    if (status == SKX_OK)
        status = job_open(job, temporary, SKX_ACCESS_DEFAULT, path, error);
    skx_folder_remove(&folder);
    signals_init();
    if (signals_stop())
        return skx_fail(error, SKX_ERROR_CANCELLED, "%s: not indexed: stopped by %s", path,
                        signals_stop_name());
    return status;
}
