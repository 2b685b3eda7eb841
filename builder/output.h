/* Makes sure that a build will destroy nothing by taking its output's name. */
#ifndef SKX_BUILDER_OUTPUT_H
#define SKX_BUILDER_OUTPUT_H

#include "skewdex.h"

/* The output must be absent, empty or an index; with `force`, any regular file. */
SKX_CHECK skx_status skx_check_output(const skx_build_options *options, skx_error *error);

#endif
