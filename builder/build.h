/* The state of one build, and the routes that it can take. */
#ifndef SKX_BUILDER_BUILD_H
#define SKX_BUILDER_BUILD_H

#include "builder/dc3/dc3.h"
#include "builder/plan.h"
#include "builder/stopwatch.h"
#include "builder/tables/lcp_table.h"

/* For tests, to take small inputs down every path. Zero leaves a choice to the build. Only
 * `entry_width` changes the file. */
typedef struct {
    skx_crew_options crew; /* its members for tests */
    unsigned period;
    unsigned cell_bits;
    unsigned position_bits;
    unsigned entry_width;
    uint64_t segment_bytes; /* of the text, on the streaming route */
} skx_tuning;

SKX_CHECK skx_status skx_build_tuned(const skx_build_options *options, const skx_tuning *tuning,
                                     skx_build_report *report, skx_error *error);

typedef struct {
    skx_build_options options;
    skx_tuning tuning;
    skx_plan plan;
    skx_crew crew;
    skx_writer writer;
    skx_dc3 dc3;
    skx_lcp_table lcp;
    skx_stopwatch watch;
    char output_folder[PATH_MAX];
} skx_builder;

static inline void skx_begin_stage(skx_builder *build, const char *name)
{
    skx_stopwatch_lap(&build->watch, name);
    build->crew.stage = name;
}

/* A route finds the text packed, with at least one suffix. It writes the suffix array, the prefix
 * table and the inverse sample, and leaves the LCP table open and ready to be finished. */
typedef skx_status skx_route_function(skx_builder *build);
SKX_CHECK skx_route_function skx_route_resident, skx_route_streaming, skx_route_dc3;

#endif
