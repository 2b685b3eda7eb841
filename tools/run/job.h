/* What every command on an index starts from: the open index, the output, and its share of the
 * machine, all as the common options ask. */
#ifndef SKX_TOOLS_JOB_H
#define SKX_TOOLS_JOB_H

#include "io/seq/options.h"
#include "tools/cli/progress.h"
#include "tools/output/output.h"

typedef struct {
    const char *path, *input;
    skx_index *index;
    skx_info info;
    output_file output;
    skx_resources resources; /* their memory is the budget, less what the program itself takes */
    progress_meter meter;
} index_job;

/* `input` is the other file that the command reads, or NULL. The job must not move afterwards. Call
 * job_close whatever this returns. */
SKX_CHECK skx_status job_open(index_job *job, const char *path, skx_access access,
                              const char *input, skx_error *error);

/* Returns how the command ended, given its own `status`. An unknown name or position is a failure
 * and not a wrong call, since it took the index to tell. */
SKX_CHECK skx_status job_close(index_job *job, skx_status status, skx_error *error);

/* Opens the file of a picture, which must be none of the job's others. Call output_close whatever
 * this returns. */
SKX_CHECK skx_status job_open_picture(const index_job *job, output_file *picture, const char *path,
                                      skx_error *error);

/* For a reader of the user's file that takes its memory from `ledger`. */
skx_read_options job_read_options(const index_job *job, skx_ledger *ledger);

/* The sequence file `path`, on the strands that were asked for. */
skx_query_options job_query_options(const char *path);

#endif
