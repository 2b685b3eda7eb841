#include "tools/run/job.h"

#include "index/options.h"
#include "tools/cli/common.h"
#include "tools/cli/message.h"
#include "tools/cli/signals.h"
#include "tools/cli/units.h"

#define PROGRAM_MEMORY SKX_MIB(4) /* code, stacks and the output's buffer */
#define LEAST_MEMORY SKX_MIB(8)

static skx_status open_index(index_job *job, skx_access access, skx_error *error)
{
    skx_open_options options = {
        .size = sizeof options, .access = access, .preload = common.preload};
    signals_guard_mapping(job->path);
    skx_status status = check_index_path(job->path, error);
    if (status == SKX_OK)
        status = skx_open(job->path, &options, &job->index, error);
    if (status != SKX_OK)
        return status;
    skx_get_info(job->index, &job->info);
    if (common.strands == SKX_STRAND_REVERSE && job->info.alphabet != SKX_ALPHABET_DNA)
        return skx_fail(error, SKX_ERROR_INPUT, "%s: only DNA has a reverse strand; this is %s",
                        job->path, option_choice_word(alphabet_choices, (int)job->info.alphabet));
    return SKX_OK;
}

/* Once the index is mapped, since it counts against a limit on address space. Unasked, a query
 * leaves half of the job's memory to the index's pages. */
static void share_out(index_job *job)
{
    unsigned wanted = common.threads ? (unsigned)common.threads : skx_job_threads();
    skx_team team = skx_job_team(wanted);
    if (team.why_fewer)
        message(MESSAGE_WARNING, "using %u of %u threads: %s", team.threads, wanted,
                team.why_fewer);
    uint64_t budget = common.memory;
    if (!budget)
        budget = skx_max(skx_job_memory_with(team.threads) / 2, LEAST_MEMORY);
    job->resources.threads = team.threads;
    job->resources.memory = budget - PROGRAM_MEMORY;
}

skx_status job_open(index_job *job, const char *path, skx_access access, const char *input,
                    skx_error *error)
{
    *job = (index_job){.path = path,
                       .input = input,
                       .info.size = sizeof job->info,
                       .resources = {.size = sizeof job->resources,
                                     .temp_dir = common.temp_dir,
                                     .progress = progress_show,
                                     .warn = message_warn,
                                     .context = &job->meter}};
    if (common.memory && common.memory < LEAST_MEMORY)
        return skx_fail(error, SKX_ERROR_MEMORY,
                        "a budget of %s is too small; raise --memory to %s or more",
                        readable_size(common.memory).text, readable_size(LEAST_MEMORY).text);
    skx_status status = open_index(job, access, error);
    if (status != SKX_OK)
        return status;
    share_out(job);
    status = output_open(&job->output, common.output, error);
    if (status == SKX_OK)
        status = output_spare(&job->output, path, error);
    if (status == SKX_OK)
        status = output_spare(&job->output, input, error);
    job->meter = progress_start((progress_style)common.progress);
    return status;
}

skx_status job_close(index_job *job, skx_status status, skx_error *error)
{
    message_clear();
    status = output_close(&job->output, status, error);
    skx_close(job->index);
    return status == SKX_ERROR_ARGUMENT ? SKX_ERROR_INPUT : status;
}

skx_status job_open_picture(const index_job *job, output_file *picture, const char *path,
                            skx_error *error)
{
    skx_status status = output_open(picture, path, error);
    if (status == SKX_OK)
        status = output_spare(picture, job->path, error);
    if (status == SKX_OK)
        status = output_spare(picture, job->input, error);
    return status == SKX_OK && picture->path ? output_spare(&job->output, picture->path, error)
                                             : status;
}

skx_read_options job_read_options(const index_job *job, skx_ledger *ledger)
{
    return (skx_read_options){.ledger = ledger,
                              .alphabet = job->info.alphabet,
                              .threads = 1,
                              .temp_dir = skx_temp_dir_or_default(common.temp_dir),
                              .warn = message_warn};
}

skx_query_options job_query_options(const char *path)
{
    return (skx_query_options){
        .size = sizeof(skx_query_options), .path = path, .strands = (skx_strands)common.strands};
}
