/* The processes that were launched together. The ordinary program links tools/run/alone.c, and
 * skewdex-mpi tools/mpi/launch.c. */
#ifndef SKX_TOOLS_LAUNCH_H
#define SKX_TOOLS_LAUNCH_H

#include "io/fleet.h"

/* Joins the others at the first call. */
skx_fleet *launch_fleet(void);
void launch_leave(void);

#endif
