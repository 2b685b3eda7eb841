/* A crew is the threads of one job, with the memory budget and the temporary space they share.
 * Everything that streams or sorts runs on one. Serial code uses the first worker. */
#ifndef SKX_IO_CREW_H
#define SKX_IO_CREW_H

#include "io/cpu.h"
#include "io/fleet.h"
#include "io/scratch.h"
#include "io/worker.h"

enum { SKX_EXTENT_SLOTS = 8 }; /* blocks that a buffer can hold while they are read */

typedef struct {
    unsigned threads;
    uint64_t memory; /* the ledger's limit; the crew itself takes skx_crew_memory() of it */
    skx_io io;
    const char *temp_dir;                                          /* must outlive the crew */
    bool (*progress)(void *context, const skx_progress *progress); /* may be NULL */
    void *context;
    skx_fleet *fleet;      /* NULL: this process is alone */
    uint64_t extent_bytes; /* if not 0, those of a checkpoint */

    /* For tests, to make small inputs spill and split. */
    bool always_spill;
    size_t block_bytes;    /* if not 0, the most bytes of records in a block */
    uint64_t part_records; /* if not 0, the most records that are sorted in memory at once */
    unsigned fanout;       /* if not 0, the most buckets of one distribution */
} skx_crew_options;

/* A part of the whole job, as fractions of its time. */
typedef struct {
    double start, width;
} skx_portion;

/* Functions that take a crew, and no worker, report failure in its `error`. */
typedef struct skx_crew {
    skx_crew_options options;
    unsigned threads;
    skx_isa isa;
    size_t block_bytes;
    skx_ledger ledger;
    skx_scratch scratch;
    skx_worker *workers;
    skx_error *error;
    skx_fleet *fleet, alone;
    struct skx_checkpoints *checkpoints; /* NULL for none */
    bool is_solo; /* its user sets this while jobs take less time than waking the threads would */
    pthread_mutex_t lock;

    /* Progress. The crew's user sets the stage and the span, and frames divide the span. */
    const char *stage;
    skx_portion span;
    double fraction;
    bool is_silent;
    bool stopped_clean; /* the latest run was cancelled between jobs, and none of them failed */
} skx_crew;

/* What a crew needs for itself: about a sixth of `memory`, and at least 2 MiB for each thread. */
uint64_t skx_crew_memory(unsigned threads, uint64_t memory);

/* The most threads that `memory` can give buffers for extents of a given size. */
uint64_t skx_crew_threads_with(uint64_t extent, uint64_t memory);

/* The crew must not move afterwards. Close it even after a failure; a zeroed one may be closed. */
SKX_CHECK skx_status skx_crew_open(skx_crew *crew, const skx_crew_options *options,
                                   skx_error *error);
void skx_crew_close(skx_crew *crew);

/* Goes on with fewer threads, and frees what the others had. No stream may be open. */
void skx_crew_reduce(skx_crew *crew, unsigned threads);

typedef skx_status skx_job(void *context, skx_worker *worker, uint64_t number);

/* Runs jobs 0 to count - 1, begun in that order, on all threads, and waits for their writes. Stops
 * at the first failure. Reports progress after each job. */
SKX_CHECK skx_status skx_crew_run(skx_crew *crew, uint64_t count, skx_job *job, void *context);

/* The same for a pass that takes too little of the crew's span to count as progress. */
SKX_CHECK skx_status skx_crew_run_briefly(skx_crew *crew, uint64_t count, skx_job *job,
                                          void *context);

/* The same from job `*next` on, which it advances. Each time all threads have had a job, it ends
 * early if `is_enough` says so. That may be NULL. */
SKX_CHECK skx_status skx_crew_run_until(skx_crew *crew, uint64_t *next, uint64_t count,
                                        skx_job *job, void *context,
                                        bool (*is_enough)(skx_crew *crew));

/* Waits for the writes of all workers. Not from within a job. */
SKX_CHECK skx_status skx_crew_wait(skx_crew *crew);

/* Reports progress from serial code. Fails with SKX_ERROR_CANCELLED if the user says stop. */
SKX_CHECK skx_status skx_crew_report(skx_crew *crew, uint64_t done, uint64_t total);

/* A range cut into equal jobs. */
typedef struct {
    uint64_t total, step, count;
} skx_slices;

/* Several slices for each thread, each a multiple of `grain` and at most about `largest`. */
skx_slices skx_crew_slices(const skx_crew *crew, uint64_t total, uint64_t grain, uint64_t largest);

static inline uint64_t skx_slice_start(const skx_slices *slices, uint64_t number)
{
    return skx_min(number * slices->step, slices->total);
}

/* The memory that a stage may plan with: what is free, less a reserve for tables that grow. */
uint64_t skx_crew_spare_memory(const skx_crew *crew);

/* What that would be, were the crew reduced to `threads`. */
uint64_t skx_crew_spare_with(const skx_crew *crew, unsigned threads);

SKX_CHECK static inline skx_status skx_crew_combine(skx_crew *crew, void *values, uint64_t bytes,
                                                    skx_combination how)
{
    return skx_fleet_combine(crew->fleet, values, bytes, how, crew->error);
}

static inline void *skx_crew_allocate(skx_crew *crew, uint64_t bytes, const char *purpose)
{
    return skx_allocate(&crew->ledger, bytes, purpose, crew->error);
}

#endif
