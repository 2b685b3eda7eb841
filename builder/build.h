/* The state of one build, and the routes that it can take. */
#ifndef SKX_BUILDER_BUILD_H
#define SKX_BUILDER_BUILD_H

#include "builder/dc3/dc3.h"
#include "builder/plan.h"
#include "builder/resume.h"
#include "builder/stopwatch.h"
#include "builder/tables/lcp_table.h"
#include "builder/workspace.h"

#define SKX_PACK_FRACTION 0.03 /* of a build's time, as a rule */

/* What the public options do not offer. Zero leaves a choice to the build. */
typedef struct {
    skx_fleet *fleet; /* all members call together, and only the leader's files count */

    /* For tests, to take small inputs down every path. Only `entry_width` changes the file. */
    skx_crew_options crew; /* its members for tests */
    unsigned period;
    unsigned cell_bits;
    unsigned position_bits;
    unsigned entry_width;
    uint64_t segment_bytes;  /* of the text, on the streaming route */
    unsigned checkpoint_gap; /* as in skx_checkpoints */
    bool checkpoints_overlap;
} skx_tuning;

SKX_CHECK skx_status skx_build_tuned(const skx_build_options *options, const skx_tuning *tuning,
                                     skx_build_report *report, skx_error *error);

struct skx_builder {
    skx_build_options options;
    skx_tuning tuning;
    skx_fleet *fleet;
    skx_workspace workspace;
    skx_resume resume;
    skx_plan plan;
    skx_crew crew;
    skx_writer writer;
    skx_dc3 dc3;
    skx_lcp_table lcp;
    skx_stopwatch watch;
};

static inline bool skx_is_leader(const skx_builder *build)
{
    return build->fleet->member == 0;
}

/* Of the resident route's cover. */
static inline unsigned skx_period(const skx_builder *build)
{
    return build->resume.is_resuming ? (unsigned)build->resume.preamble.period : build->plan.period;
}

SKX_PRINTF(2) void skx_warn(const skx_builder *build, const char *format, ...);

static inline void skx_begin_stage(skx_builder *build, const char *name)
{
    skx_stopwatch_lap(&build->watch, name);
    build->crew.stage = name;
}

/* As skx_step, for a step with which a stage begins. */
SKX_CHECK static inline bool skx_stage(skx_builder *build, skx_frame *frame, const char *name,
                                       unsigned percent, skx_status *status)
{
    bool runs = skx_step(frame, percent, status);
    if (runs)
        skx_begin_stage(build, name);
    return runs;
}

/* A route finds the text packed, with at least one suffix. It writes the suffix array, the prefix
 * table and the inverse sample, and leaves the LCP table open and ready to be finished. */
typedef skx_status skx_route_function(skx_builder *build);
SKX_CHECK skx_route_function skx_route_resident, skx_route_streaming, skx_route_dc3;

#endif
