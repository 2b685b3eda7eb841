/* Opens a reference that is either an index or a sequence file. */
#ifndef SKX_TOOLS_REFERENCE_H
#define SKX_TOOLS_REFERENCE_H

#include "tools/run/job.h"

/* job_open, but a sequence file is first indexed as DNA, into a temporary file that has lost its
 * name when this returns. Call job_close whatever this returns. */
SKX_CHECK skx_status job_open_reference(index_job *job, const char *path, skx_error *error);

#endif
