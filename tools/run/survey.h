/* What the commands on a whole index share: the other strand, and lines for spans and pairs. */
#ifndef SKX_TOOLS_SURVEY_H
#define SKX_TOOLS_SURVEY_H

#include "tools/cli/common.h"
#include "tools/output/places.h"
#include "tools/run/job.h"

/* The rows that end each one's table of options. */
#define SURVEY_OPTIONS(temp_dir)                                                                   \
    {OPTION_OUTPUT}, {OPTION_THREADS}, {OPTION_MEMORY}, {temp_dir}, {OPTION_PRELOAD},              \
    {                                                                                              \
        OPTION_PROGRESS                                                                            \
    }

/* The record that was last looked up. */
typedef struct {
    uint64_t number;
    skx_record record;
} known_record;

typedef struct {
    index_job job;
    writer *out;
    skx_index *both_strands; /* NULL unless it was asked for */
    label_cache labels;
    known_record known[2]; /* for each side of a pair */
    bool inverted;         /* what the pairs are */
} survey_job;

typedef skx_status survey_work(survey_job *survey, skx_error *error);

/* Opens the index and the output, does the work, and closes them. */
SKX_CHECK skx_status survey_run(const char *path, survey_work *work, skx_error *error);

SKX_CHECK skx_status survey_build_both_strands(survey_job *survey, skx_error *error);

/* What a sink returns. */
bool survey_goes_on(const survey_job *survey);

/* The first three columns of BED, and `separator`. */
void survey_put_bed(survey_job *survey, const skx_span *span, char separator);

/* Sinks whose context is the survey_job. They print BED3, bedGraph and PAF. */
skx_span_sink survey_print_places, survey_print_values;
skx_repeat_sink survey_print_pairs;

/* For a command with --max-occurrences that has ended with `status`, which it returns. */
skx_status survey_tell_dropped(skx_status status, bool dropped, const char *what);

#endif
