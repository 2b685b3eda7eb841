#include "index/tree/survey.h"

#include "index/options.h"

#define THREAD_MEMORY SKX_MIB(8)

_Static_assert(sizeof(skx_node) == sizeof(skx_result) && sizeof(skx_span) == sizeof(skx_result) &&
                   sizeof(skx_repeat) == sizeof(skx_result),
               "a buffer of results is passed on as an array of any one kind");

skx_status skx_choose_scanned(const skx_index *index, const skx_index *both_strands,
                              const skx_index **scanned, skx_error *error)
{
    *scanned = both_strands ? both_strands : index;
    if (both_strands && (both_strands->header.alphabet != SKX_ALPHABET_DNA ||
                         both_strands->header.length != 2 * index->header.length ||
                         both_strands->header.suffixes != 2 * index->header.suffixes))
        return skx_fail(error, SKX_ERROR_ARGUMENT, "%s does not hold the two strands of %s",
                        both_strands->path, index->path);
    return SKX_OK;
}

static skx_status deliver(void *context, const skx_tray *tray, skx_error *error)
{
    const skx_outlet *outlet = context;
    if (tray->count == 0)
        return SKX_OK;
    bool goes_on = outlet->nodes   ? outlet->nodes(outlet->context, tray->items, tray->count)
                   : outlet->spans ? outlet->spans(outlet->context, tray->items, tray->count)
                                   : outlet->pairs(outlet->context, tray->items, tray->count);
    return goes_on ? SKX_OK : skx_cancelled(error);
}

skx_status skx_survey_open(skx_survey *survey, const skx_index *index,
                           const skx_resources *resources, uint64_t workspace_bytes,
                           skx_outlet outlet, skx_error *error)
{
    *survey = (skx_survey){.index = index, .outlet = outlet};
    skx_resources given;
    skx_status status = skx_settle_resources(&given, resources, error);
    if (status != SKX_OK)
        return status;
    uint64_t affordable = given.memory / (THREAD_MEMORY + 2 * workspace_bytes);
    skx_crew_options crewing = {.threads = (unsigned)skx_clamp(affordable, 1, given.threads),
                                .memory = given.memory,
                                .temp_dir = given.temp_dir,
                                .progress = given.progress,
                                .context = given.context};
    skx_crew *crew = &survey->crew;
    status = skx_crew_open(crew, &crewing, error);
    if (status != SKX_OK)
        return status;
    survey->lanes = skx_crew_allocate(crew, crew->threads * sizeof(skx_lane), "threads");
    if (!survey->lanes)
        return SKX_ERROR_MEMORY;
    for (unsigned i = 0; i < crew->threads; i++) {
        skx_lane *lane = &survey->lanes[i];
        *lane = (skx_lane){.survey = survey, .worker = &crew->workers[i]};
        lane->list = (skx_bytes){
            .ledger = &crew->ledger, .purpose = "a thread's list", .temp_dir = given.temp_dir};
        lane->workspace = skx_crew_allocate(crew, workspace_bytes, "a thread's table");
        if (!lane->workspace)
            return SKX_ERROR_MEMORY;
    }
    skx_turn_options ordering = {.threads = crew->threads,
                                 .item_bytes = sizeof(skx_result),
                                 .tray_bytes = SKX_LANE_RESULTS * sizeof(skx_result),
                                 .deliver = deliver,
                                 .context = &survey->outlet};
    return skx_turns_open(&survey->turns, &ordering, &crew->ledger, error);
}

void skx_survey_close(skx_survey *survey)
{
    for (unsigned i = 0; survey->lanes && i < survey->crew.threads; i++) {
        skx_release(survey->lanes[i].workspace);
        skx_bytes_free(&survey->lanes[i].list);
    }
    skx_turns_close(&survey->turns);
    skx_release(survey->lanes);
    skx_crew_close(&survey->crew);
}

/* What a job adds after it has failed cannot be trusted. */
static skx_tray *sound_results(const skx_lane *lane)
{
    if (lane->status != SKX_OK)
        lane->tray->count = 0;
    return lane->tray;
}

void skx_lane_flush(skx_lane *lane)
{
    skx_tray_empty(sound_results(lane));
}

typedef struct {
    skx_survey *survey;
    skx_slices slices;
    skx_survey_job *job;
    void *context;
} survey_pass;

static skx_status run_job(void *context, skx_worker *worker, uint64_t number)
{
    const survey_pass *pass = context;
    skx_survey *survey = pass->survey;
    skx_lane *lane = &survey->lanes[worker->number];
    lane->tray = skx_turns_claim(&survey->turns, survey->earlier_jobs + number);
    if (lane->tray) {
        pass->job(pass->context, lane, skx_slice_start(&pass->slices, number),
                  skx_slice_start(&pass->slices, number + 1));
        skx_tray_hand_in(sound_results(lane), lane->status, worker->error);
    }
    return skx_turns_status(&survey->turns, worker->error);
}

skx_status skx_survey_run(skx_survey *survey, const char *stage, uint64_t units, uint64_t step,
                          skx_survey_job *job, void *context)
{
    survey_pass pass = {survey, skx_crew_slices(&survey->crew, units, 1, step), job, context};
    survey->crew.stage = stage;
    skx_status status = skx_crew_run(&survey->crew, pass.slices.count, run_job, &pass);
    survey->earlier_jobs += pass.slices.count;
    return status;
}
