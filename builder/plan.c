#include "builder/plan.h"

#include "builder/resident/kasai.h"
#include "builder/resident/sample.h"
#include "io/error.h"

#include <inttypes.h>
#include <math.h>
#include <unistd.h>

#define SMALLEST_BUDGET SKX_MIB(16)
#define PROCESS_MEMORY SKX_MIB(5) /* code, libraries and the heap's small change */
#define STACK_MEMORY SKX_KIB(384) /* that a thread and its porter touch */
#define LEAST_WORK SKX_MIB(1)     /* for each thread's buckets and parts */

enum {
    USUAL_PERIOD = 1024,
    THREADS_SHARE = 2, /* the threads' own memory may take up to half the budget */
    JOB_PERCENT = 80,  /* of the job's limit to take; the rest is for the batch system and pipes */
    BUCKET_BLOCK = 8192, /* bytes */
    DETOUR_COST = 4      /* about how many times slower a second cut is, or the streaming route */
};

static uint64_t ledger_limit(uint64_t budget, unsigned threads)
{
    return skx_excess(budget, PROCESS_MEMORY + threads * STACK_MEMORY);
}

/* In MiB. What a transport takes differs from run to run, and the advice must hold in the next. */
static uint64_t advised_budget(uint64_t bytes, const skx_fleet *fleet)
{
    return skx_divide_up(bytes + fleet->own_memory / 8, SKX_MIB(1));
}

static bool can_feed(uint64_t budget, unsigned threads)
{
    uint64_t limit = ledger_limit(budget, threads);
    return skx_crew_memory(threads, limit) + threads * LEAST_WORK <= limit / THREADS_SHARE;
}

/* A launcher may have bound this process to its own part of the node, or not. */
static unsigned default_threads(const skx_fleet *fleet)
{
    uint64_t even_part = (uint64_t)sysconf(_SC_NPROCESSORS_ONLN) / fleet->on_node;
    return fleet->on_node > 1 ? (unsigned)skx_clamp(even_part, 1, skx_job_threads())
                              : skx_job_threads();
}

skx_status skx_plan_threads(skx_plan *plan, const skx_build_options *options,
                            const skx_fleet *fleet, skx_error *error)
{
    uint64_t taken = fleet->own_memory;
    *plan =
        (skx_plan){.budget = options->memory,
                   .threads_wanted = options->threads ? options->threads : default_threads(fleet)};
    plan->team = skx_job_team(plan->threads_wanted);
    if (!plan->budget)
        plan->budget = skx_job_memory_with(plan->team.threads) / fleet->on_node / 100 * JOB_PERCENT;
    if (plan->budget < SMALLEST_BUDGET + taken)
        return skx_fail(error, SKX_ERROR_MEMORY,
                        "the memory budget is too small: a build needs %" PRIu64
                        " MiB at least; raise --memory",
                        advised_budget(SMALLEST_BUDGET + taken, fleet));
    plan->threads = (unsigned)skx_min(plan->team.threads, plan->budget / LEAST_WORK);
    while (plan->threads > 1 && !can_feed(plan->budget - taken, plan->threads))
        plan->threads--;
    plan->ledger_limit = ledger_limit(plan->budget - taken, plan->threads);
    return SKX_OK;
}

/* Memory in which one distribution makes buckets that each fit a thread. With m bytes a thread can
 * fill m / BUCKET_BLOCK buckets, and sort about m / 12 suffixes. */
static uint64_t ample_work(const skx_header *header, unsigned threads)
{
    return threads * (LEAST_WORK + (uint64_t)sqrt(12.0 * BUCKET_BLOCK * (double)header->suffixes));
}

/* What the resident or the dc3 route holds through its merge. */
static uint64_t held_memory(skx_route route, const skx_header *header, unsigned period)
{
    return skx_resident_text_memory(header) +
           (route == SKX_ROUTE_DC3 ? header->runs * sizeof(uint64_t) + skx_kasai_memory(header)
                                   : skx_sample_memory(header->length, period));
}

/* The most threads for which the resident route has ample memory, or 0. */
static unsigned threads_fed(const skx_header *header, const skx_crew *crew, unsigned period)
{
    uint64_t held = held_memory(SKX_ROUTE_RESIDENT, header, period);
    unsigned threads = crew->threads;
    while (threads > 0 && held + ample_work(header, threads) > skx_crew_spare_with(crew, threads))
        threads--;
    return threads;
}

skx_status skx_plan_route(skx_plan *plan, skx_route route, const skx_header *header,
                          const skx_crew *crew)
{
    bool is_alone = crew->fleet->members == 1;
    route = is_alone ? route : SKX_ROUTE_RESIDENT;
    plan->route = route == SKX_ROUTE_AUTO ? SKX_ROUTE_RESIDENT : route;
    if (route == SKX_ROUTE_STREAMING)
        return SKX_OK;
    plan->period =
        threads_fed(header, crew, USUAL_PERIOD) == crew->threads ? USUAL_PERIOD : SKX_MAX_PERIOD;
    unsigned fed = threads_fed(header, crew, plan->period);
    if (plan->route == SKX_ROUTE_RESIDENT && fed > 0 &&
        (route == SKX_ROUTE_RESIDENT || fed * DETOUR_COST >= crew->threads)) {
        plan->threads = fed;
        return SKX_OK;
    }
    uint64_t spare = skx_crew_spare_memory(crew);
    uint64_t least = skx_max(crew->threads * LEAST_WORK, ample_work(header, crew->threads) / 4);
    uint64_t needed = held_memory(plan->route, header, plan->period) + least;
    if (needed <= spare)
        return SKX_OK;
    if (route == SKX_ROUTE_AUTO) {
        plan->route = SKX_ROUTE_STREAMING;
        return SKX_OK;
    }
    /* The crew takes about a fifth of whatever is added. */
    return skx_fail(crew->error, SKX_ERROR_MEMORY,
                    "the memory budget is too small: the %s route needs about %" PRIu64
                    " MiB for this input; raise --memory%s",
                    route == SKX_ROUTE_DC3 ? "dc3" : "resident",
                    advised_budget(plan->budget + (needed - spare) * 4 / 3, crew->fleet),
                    is_alone ? ", or leave out --route" : "");
}

skx_estimate skx_plan_temp_bytes(const skx_plan *plan, const skx_header *header,
                                 const skx_crew *crew)
{
    skx_estimate bytes = {6 * header->suffixes, 20 * header->suffixes};
    if (plan->route == SKX_ROUTE_RESIDENT) { /* the buckets' positions, and the sample's ranks */
        uint64_t share = header->suffixes / crew->fleet->members;
        uint64_t ranks = skx_sample_memory(header->length, plan->period);
        bytes = (skx_estimate){share * 3 / 4, share * 8 / 5 + 2 * ranks};
    }
    bytes.least = skx_excess(bytes.least, crew->scratch.memory_bytes);
    return bytes;
}

static uint64_t index_bytes(skx_header header, uint64_t exceptions, uint8_t lcp_width)
{
    header.exceptions = exceptions;
    header.lcp_width = lcp_width;
    uint64_t bytes = SKX_PAGE;
    for (skx_section_type type = SKX_SECTION_TEXT; type < SKX_SECTION_CHECKSUMS; type++)
        bytes += skx_round_up(skx_section_length(&header, type), SKX_PAGE);
    return bytes + skx_round_up(skx_checksums_length(bytes), SKX_PAGE);
}

skx_estimate skx_plan_index_bytes(const skx_header *header)
{
    enum { SUFFIXES_PER_EXCEPTION = 20, USUAL_LCP_WIDTH = 3 };
    return (skx_estimate){
        index_bytes(*header, 0, 1),
        index_bytes(*header, header->suffixes / SUFFIXES_PER_EXCEPTION, USUAL_LCP_WIDTH)};
}
