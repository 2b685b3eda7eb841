/* What a build tells its caller. */
#ifndef SKX_BUILDER_REPORT_H
#define SKX_BUILDER_REPORT_H

#include "builder/build.h"

/* Sizes are estimates until the index is published. Fills no more than `to->size` bytes. */
void skx_write_report(const skx_builder *build, skx_build_report *to);

#endif
