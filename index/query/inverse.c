#include "index/query/inverse.h"

#include "index/gauge.h"
#include "index/options.h"
#include "index/query/scan.h"
#include "io/permuter.h"
#include "io/tape.h"

#define THREAD_MEMORY SKX_MIB(8)

enum { SLICE = SKX_RESIDENT_RANKS, PREFETCH_DISTANCE = 32 };

typedef struct {
    const skx_index *index;
    unsigned width;
    const skx_resources *resources;
    skx_byte_sink *sink;
    void *context;
    skx_error *error;
    skx_permuter permuter;
    skx_tape tape; /* of ranks plus one, so that none is 0 */
} inversion;

static void scan_slice(skx_scan *scan, const skx_index *index, uint64_t slice)
{
    skx_scan_start(scan, index, SKX_SCAN_POSITIONS, slice * SLICE,
                   skx_min((slice + 1) * SLICE, index->header.suffixes));
}

static void scatter_slice(const skx_index *index, uint64_t slice, uint8_t *ranks, unsigned width)
{
    skx_scan scan;
    for (scan_slice(&scan, index, slice); skx_scan_next(&scan);)
        for (size_t i = 0; i < scan.count; i++) {
            size_t ahead = skx_min(i + PREFETCH_DISTANCE, scan.count - 1);
            __builtin_prefetch(ranks + scan.positions[ahead] * width, 1);
            skx_array_set(ranks, width, scan.positions[i], scan.first + i);
        }
}

static skx_status invert_in_memory(const inversion *job)
{
    const skx_index *index = job->index;
    const unsigned width = job->width;
    const uint64_t bytes = index->header.length * width;
    skx_ledger ledger = {.limit = UINT64_MAX};
    uint8_t *ranks = skx_allocate(&ledger, bytes, "the inverse array", job->error);
    if (!ranks)
        return SKX_ERROR_MEMORY;
    skx_gauge gauge = skx_gauge_for(job->resources->progress, job->resources->context);
    skx_gauge_begin(&gauge, "invert", index->header.suffixes, 0);
#pragma omp parallel num_threads(job->resources->threads) if (bytes > SLICE)
    {
#pragma omp for
        for (uint64_t from = 0; from < bytes; from += SLICE)
            memset(ranks + from, 0xFF, skx_min(SLICE, bytes - from));
#pragma omp for schedule(dynamic)
        for (uint64_t slice = 0; slice < skx_divide_up(index->header.suffixes, SLICE); slice++)
            if (skx_gauge_add(&gauge, SLICE))
                scatter_slice(index, slice, ranks, width);
    }
    bool going = !gauge.cancelled;
    for (uint64_t from = 0; from < bytes && going; from += SLICE * width)
        going = job->sink(job->context, ranks + from, skx_min(SLICE * width, bytes - from));
    skx_release(ranks);
    return going ? SKX_OK : skx_cancelled(job->error);
}

static skx_status place_slice(void *context, skx_worker *worker, uint64_t slice)
{
    inversion *job = context;
    skx_status status = SKX_OK;
    skx_scan scan;
    for (scan_slice(&scan, job->index, slice); status == SKX_OK && skx_scan_next(&scan);) {
        skx_placement placements[SKX_SCAN_BLOCK];
        for (size_t i = 0; i < scan.count; i++)
            placements[i] = (skx_placement){scan.positions[i], scan.first + i};
        status = skx_permuter_add(&job->permuter, worker, placements, scan.count);
    }
    return status;
}

static skx_status keep_range(void *context, skx_worker *worker, uint64_t first, uint64_t *ranks,
                             size_t count)
{
    inversion *job = context;
    for (size_t i = 0; i < count; i++)
        ranks[i]++;
    return skx_tape_append(&job->tape, worker, first, ranks, count);
}

static skx_status play_tape(const inversion *job, skx_worker *worker)
{
    skx_fetcher reader = {0};
    skx_status status = skx_tape_seek(&job->tape, worker, 0, job->tape.length, &reader);
    for (uint64_t done = 0; done < job->tape.length && status == SKX_OK; done += SKX_SCAN_BLOCK) {
        uint64_t ranks[SKX_SCAN_BLOCK];
        size_t count = skx_min(job->tape.length - done, SKX_SCAN_BLOCK);
        status = skx_tape_read(&reader, ranks, count);
        if (status != SKX_OK)
            break;
        for (size_t i = 0; i < count; i++)
            ranks[i]--;
        if (!job->sink(job->context, ranks, skx_narrow(ranks, count, job->width)))
            status = skx_cancelled(job->error);
    }
    skx_fetcher_close(&reader);
    return status;
}

static skx_status invert_with_crew(inversion *job, skx_crew *crew)
{
    const skx_header *header = &job->index->header;
    uint64_t memory = skx_crew_spare_memory(crew);
    crew->stage = "invert";
    skx_status status =
        skx_permuter_open(&job->permuter, crew, header->length, header->suffixes, memory, memory);
    if (status == SKX_OK)
        status = skx_crew_run(crew, skx_divide_up(header->suffixes, SLICE), place_slice, job);
    if (status == SKX_OK)
        status =
            skx_tape_open(&job->tape, crew, skx_layout_for(1, &header->suffixes, SKX_NO_DELTA));
    if (status == SKX_OK)
        status = skx_permuter_drain(&job->permuter, keep_range, job);
    if (status == SKX_OK)
        status = skx_tape_seal(&job->tape);
    skx_permuter_close(&job->permuter);
    if (status == SKX_OK)
        status = play_tape(job, crew->workers);
    skx_tape_close(&job->tape);
    return status;
}

skx_status skx_export_inverse(const skx_index *index, unsigned width,
                              const skx_resources *resources, skx_byte_sink *sink, void *context,
                              skx_error *error)
{
    inversion job = {.index = index,
                     .width = width,
                     .resources = resources,
                     .sink = sink,
                     .context = context,
                     .error = error};
    if (index->header.length * width <= resources->memory)
        return invert_in_memory(&job);
    skx_crew_options crewing = {
        .threads = (unsigned)skx_clamp(resources->memory / THREAD_MEMORY, 1, resources->threads),
        .memory = resources->memory,
        .temp_dir = resources->temp_dir,
        .progress = resources->progress,
        .context = resources->context};
    skx_crew crew = {0};
    skx_status status = skx_crew_open(&crew, &crewing, error);
    if (status == SKX_OK)
        status = invert_with_crew(&job, &crew);
    skx_crew_close(&crew);
    return status;
}
