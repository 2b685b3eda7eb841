#include "io/crew.h"

#include "io/error.h"
#include "io/threads.h"

#include <math.h>
#include <omp.h>

#define SMALLEST_EXTENT SKX_KIB(128)
#define LARGEST_EXTENT SKX_KIB(512)
/* A job that needs more can overlap the disk with its work. */
#define LARGEST_SCRATCH SKX_MIB(256)

enum {
    POOL_SHARE = 10, /* of the budget, for all disk buffers */
    LARGEST_POOL_SHARE = 3,
    SCRATCH_SHARE = 16, /* for temporary streams before they spill */
    RESERVE_SHARE = 32, /* that no stage plans with */
    SLICES_PER_THREAD = 8,
    STREAM_BUFFERS = 4 /* blocks that a thread's open tapes and readers may hold */
};

static uint64_t extent_bytes(unsigned threads, uint64_t memory)
{
    uint64_t bytes = LARGEST_EXTENT;
    while (bytes > SMALLEST_EXTENT && bytes * SKX_POOL_BUFFERS * threads > memory / POOL_SHARE)
        bytes /= 2;
    return bytes;
}

uint64_t skx_crew_threads_with(uint64_t extent, uint64_t memory)
{
    return memory / LARGEST_POOL_SHARE / (SKX_POOL_BUFFERS * extent);
}

static uint64_t scratch_memory(uint64_t memory)
{
    return skx_min(memory / SCRATCH_SHARE, LARGEST_SCRATCH);
}

static uint64_t worker_memory(uint64_t extent)
{
    uint64_t buffer = extent + (uint64_t)2 * SKX_PAGE;
    return SKX_POOL_BUFFERS * buffer + SKX_CODEC_MEMORY +
           STREAM_BUFFERS * extent / SKX_EXTENT_SLOTS;
}

uint64_t skx_crew_memory(unsigned threads, uint64_t memory)
{
    return threads * (sizeof(skx_worker) + worker_memory(extent_bytes(threads, memory))) +
           scratch_memory(memory) + memory / RESERVE_SHARE;
}

uint64_t skx_crew_spare_with(const skx_crew *crew, unsigned threads)
{
    return skx_crew_spare_memory(crew) +
           (crew->threads - threads) * worker_memory(crew->scratch.extent_bytes);
}

uint64_t skx_crew_spare_memory(const skx_crew *crew)
{
    uint64_t streams = STREAM_BUFFERS * crew->scratch.extent_bytes / SKX_EXTENT_SLOTS;
    return skx_excess(skx_ledger_available(&crew->ledger),
                      crew->ledger.limit / RESERVE_SHARE + crew->threads * streams);
}

skx_status skx_crew_open(skx_crew *crew, const skx_crew_options *options, skx_error *error)
{
    uint64_t extent = options->extent_bytes ? options->extent_bytes
                                            : extent_bytes(options->threads, options->memory);
    /* A block is read with the two pages that its ends fall in. */
    size_t block = extent / SKX_EXTENT_SLOTS - (size_t)2 * SKX_PAGE - SKX_BLOCK_OVERHEAD;
    *crew = (skx_crew){.options = *options,
                       .isa = skx_cpu_isa(),
                       .block_bytes = options->block_bytes ? options->block_bytes : block,
                       .ledger = {.limit = options->memory},
                       .error = error,
                       .fleet = options->fleet ? options->fleet : &crew->alone,
                       .alone = SKX_ALONE,
                       .stage = "",
                       .lock = PTHREAD_MUTEX_INITIALIZER};
    skx_status status =
        skx_scratch_open(&crew->scratch, &crew->ledger, options->temp_dir, extent,
                         options->always_spill ? 0 : scratch_memory(options->memory), error);
    if (status != SKX_OK)
        return status;
    crew->workers = skx_crew_allocate(crew, options->threads * sizeof *crew->workers, "threads");
    if (!crew->workers)
        return SKX_ERROR_MEMORY;
    while (status == SKX_OK && crew->threads < options->threads) {
        skx_worker *worker = &crew->workers[crew->threads];
        *worker = (skx_worker){.crew = crew, .number = crew->threads++, .error = error};
        status = skx_worker_open(worker, options->io);
    }
    if (status == SKX_OK)
        skx_secure_threads(crew->threads);
    return status;
}

void skx_crew_reduce(skx_crew *crew, unsigned threads)
{
    while (crew->threads > threads)
        skx_worker_close(&crew->workers[--crew->threads]);
}

void skx_crew_close(skx_crew *crew)
{
    skx_crew_reduce(crew, 0);
    skx_release(crew->workers);
    skx_scratch_close(&crew->scratch);
    *crew = (skx_crew){0};
}

static bool goes_on(skx_crew *crew, uint64_t done, uint64_t total)
{
    if (crew->is_silent)
        return true;
    double part = total ? (double)done / (double)total : 0;
    crew->fraction = fmax(crew->fraction, crew->span.start + crew->span.width * part);
    skx_progress progress = {crew->stage, done, total, crew->fraction};
    return (!crew->options.progress || crew->options.progress(crew->options.context, &progress)) &&
           !skx_fleet_is_called(crew->fleet);
}

static skx_status fail_cancelled(const skx_crew *crew)
{
    return skx_fail(crew->error, SKX_ERROR_CANCELLED, "cancelled");
}

skx_status skx_crew_report(skx_crew *crew, uint64_t done, uint64_t total)
{
    return goes_on(crew, done, total) ? SKX_OK : fail_cancelled(crew);
}

/* The jobs of one run. The crew's lock guards all that changes. */
typedef struct {
    skx_job *job;
    void *context;
    bool (*is_enough)(skx_crew *crew);
    uint64_t first, count, begun, done;
    bool is_over, is_cancelled;
    skx_status status;
} roster;

static void record_failure(roster *jobs, const skx_worker *worker, skx_status status)
{
    if (status != SKX_OK && jobs->status == SKX_OK) {
        jobs->status = status;
        *worker->crew->error = *worker->error;
    }
}

static bool has_another(roster *jobs, skx_crew *crew)
{
    if (jobs->status != SKX_OK || jobs->is_cancelled || jobs->begun == jobs->count)
        return false;
    bool ends_round = jobs->begun > jobs->first && (jobs->begun - jobs->first) % crew->threads == 0;
    jobs->is_over = jobs->is_over || (ends_round && jobs->is_enough && jobs->is_enough(crew));
    return !jobs->is_over;
}

static void work(roster *jobs, skx_worker *worker)
{
    skx_crew *crew = worker->crew;
    skx_error own;
    worker->error = &own;
    pthread_mutex_lock(&crew->lock);
    while (has_another(jobs, crew)) {
        uint64_t number = jobs->begun++;
        pthread_mutex_unlock(&crew->lock);
        skx_status status = jobs->job(jobs->context, worker, number);
        pthread_mutex_lock(&crew->lock);
        record_failure(jobs, worker, status);
        if (jobs->status == SKX_OK && !jobs->is_cancelled)
            jobs->is_cancelled = !goes_on(crew, ++jobs->done, jobs->count);
    }
    pthread_mutex_unlock(&crew->lock);

    /* A ring's completions go to the thread that submitted, which may not be this worker's next. */
    skx_status status = skx_queue_wait(&worker->queue, NULL, &own);
    pthread_mutex_lock(&crew->lock);
    record_failure(jobs, worker, status);
    pthread_mutex_unlock(&crew->lock);
    worker->error = crew->error;
}

skx_status skx_crew_run_until(skx_crew *crew, uint64_t *next, uint64_t count, skx_job *job,
                              void *context, bool (*is_enough)(skx_crew *crew))
{
    roster jobs = {job,
                   context,
                   is_enough,
                   .first = *next,
                   .count = count,
                   .begun = *next,
                   .done = *next,
                   .status = skx_crew_wait(crew)};
#pragma omp parallel num_threads(crew->threads) if (count - *next > 1 && !crew->is_solo)
    work(&jobs, &crew->workers[omp_get_thread_num()]);
    *next = jobs.begun;
    crew->stopped_clean = jobs.status == SKX_OK && jobs.is_cancelled;
    return crew->stopped_clean ? fail_cancelled(crew) : jobs.status;
}

skx_status skx_crew_run(skx_crew *crew, uint64_t count, skx_job *job, void *context)
{
    return skx_crew_run_until(crew, &(uint64_t){0}, count, job, context, NULL);
}

skx_status skx_crew_run_briefly(skx_crew *crew, uint64_t count, skx_job *job, void *context)
{
    skx_portion span = crew->span;
    crew->span.width = 0;
    skx_status status = skx_crew_run(crew, count, job, context);
    crew->span = span;
    return status;
}

skx_status skx_crew_wait(skx_crew *crew)
{
    skx_status status = SKX_OK;
    for (unsigned i = 0; i < crew->threads && status == SKX_OK; i++)
        status = skx_queue_wait(&crew->workers[i].queue, NULL, crew->error);
    return status;
}

skx_slices skx_crew_slices(const skx_crew *crew, uint64_t total, uint64_t grain, uint64_t largest)
{
    uint64_t even = skx_divide_up(total, (uint64_t)crew->threads * SLICES_PER_THREAD);
    uint64_t step = skx_round_up(skx_clamp(even, 1, largest), grain);
    return (skx_slices){.total = total, .step = step, .count = skx_divide_up(total, step)};
}
