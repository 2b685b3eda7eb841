/* A survey is work on a whole index: jobs on all threads, whose results reach the caller's sink in
 * the order of the jobs. */
#ifndef SKX_INDEX_TREE_SURVEY_H
#define SKX_INDEX_TREE_SURVEY_H

#include "index/index.h"
#include "io/bytes.h"
#include "io/crew.h"
#include "io/turns.h"

/* The caller's sink. At most one kind is set. */
typedef struct {
    skx_node_sink *nodes;
    skx_span_sink *spans;
    skx_repeat_sink *pairs;
    void *context;
} skx_outlet;

typedef union {
    skx_node node;
    skx_span span;
    skx_repeat pair;
} skx_result;

enum { SKX_LANE_RESULTS = 1 << 14, SKX_USUAL_MIN_LENGTH = 20 };

/* One thread's part in a survey. */
typedef struct {
    _Alignas(SKX_CACHE_LINE) struct skx_survey *survey;
    skx_worker *worker;
    skx_status status; /* a job that fails sets it, and fills the worker's error */
    skx_tray *tray;    /* of the current job */

    /* Both last from job to job. The workspace has a fixed size; the list grows, and may spill. */
    void *workspace;
    skx_bytes list;
} skx_lane;

typedef struct skx_survey {
    const skx_index *index;
    skx_outlet outlet;
    skx_crew crew;
    skx_lane *lanes; /* one for each of the crew's threads */
    skx_turns turns;
    uint64_t earlier_jobs; /* of the passes before this one */
} skx_survey;

/* The index to scan: `both_strands` if that is set and fits `index`, or else `index`. */
SKX_CHECK skx_status skx_choose_scanned(const skx_index *index, const skx_index *both_strands,
                                        const skx_index **scanned, skx_error *error);

/* In an index of both strands, where the reverse complement of a stretch begins. */
static inline uint64_t skx_facing(const skx_index *both_strands, uint64_t start, uint64_t length)
{
    return skx_excess(both_strands->header.length, start + length);
}

/* Takes fewer threads if they could not each have `workspace_bytes`. The survey must not move
 * afterwards. Close it even after a failure. */
SKX_CHECK skx_status skx_survey_open(skx_survey *survey, const skx_index *index,
                                     const skx_resources *resources, uint64_t workspace_bytes,
                                     skx_outlet outlet, skx_error *error);
void skx_survey_close(skx_survey *survey);

/* Works on the units from `first` up to `end`: ranks, positions or records. */
typedef void skx_survey_job(void *context, skx_lane *lane, uint64_t first, uint64_t end);

/* Cuts `units` into jobs of at most `step`. */
SKX_CHECK skx_status skx_survey_run(skx_survey *survey, const char *stage, uint64_t units,
                                    uint64_t step, skx_survey_job *job, void *context);

/* The part of run number `run` that lies within the text, even in a damaged index. */
static inline skx_span skx_run_span(const skx_text *text, uint64_t run)
{
    uint64_t end = skx_min(skx_text_run_end(text, run), text->length);
    return (skx_span){skx_min(skx_text_run_start(text, run), end), end, 0};
}

/* Waits for the job's turn, and empties its buffer. */
void skx_lane_flush(skx_lane *lane);

static inline void skx_lane_add(skx_lane *lane, skx_result result)
{
    skx_tray *tray = lane->tray;
    if (tray->count == SKX_LANE_RESULTS)
        skx_lane_flush(lane);
    ((skx_result *)tray->items)[tray->count++] = result;
}

static inline void skx_lane_add_span(skx_lane *lane, uint64_t start, uint64_t end, uint64_t value)
{
    skx_lane_add(lane, (skx_result){.span = {start, end, value}});
}

static inline void skx_lane_add_pair(skx_lane *lane, uint64_t a, uint64_t b, uint64_t length)
{
    skx_lane_add(lane, (skx_result){.pair = {a, b, length}});
}

/* False once this job or an earlier one has failed. A long job looks now and then. */
static inline bool skx_lane_is_live(const skx_lane *lane)
{
    return lane->status == SKX_OK && skx_tray_is_wanted(lane->tray);
}

#endif
