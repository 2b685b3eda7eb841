/* What a build cost: as JSON for programs, and in a few lines for people. */
#ifndef SKX_TOOLS_REPORT_H
#define SKX_TOOLS_REPORT_H

#include "tools/cli/options.h"
#include "tools/output/writer.h"

extern const option_choice route_choices[], io_choices[];

void report_put_json(writer *out, const skx_build_report *report, bool dry_run);

/* The result of a dry run. */
void report_put_plan(writer *out, const skx_build_report *report);

/* What a build is about to do, on standard error. */
void report_announce(const skx_build_report *plan);

/* The figures that size the next job, on standard error. */
void report_summarise(const skx_build_report *report, const char *index_path);

#endif
