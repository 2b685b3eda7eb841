/* Brings a build to where it can sort: with its folder, its crew, the packed text and a plan, and
 * with as much of an earlier run's work as still holds. */
#ifndef SKX_BUILDER_START_H
#define SKX_BUILDER_START_H

#include "builder/build.h"

/* Whatever can fail before the input is read, fails here. */
SKX_CHECK skx_status skx_set_up(skx_builder *build, skx_error *error);

/* The leader packs the text, unless a checkpoint has it and the input is known to be the same. */
SKX_CHECK skx_status skx_obtain_text(skx_builder *build);

SKX_CHECK skx_status skx_make_plan(skx_builder *build);

#endif
