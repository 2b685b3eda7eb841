/* Checks the disks for room, as soon as the text's size is known. */
#ifndef SKX_BUILDER_ROOM_H
#define SKX_BUILDER_ROOM_H

#include "builder/build.h"

/* Fails if the build cannot fit, and warns if it may not. Quotas show only when space is taken. */
SKX_CHECK skx_status skx_check_room(const skx_builder *build);

#endif
