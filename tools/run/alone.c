#include "tools/run/launch.h"

skx_fleet *launch_fleet(void)
{
    static skx_fleet alone;
    if (alone.members == 0)
        alone = SKX_ALONE;
    return &alone;
}

void launch_leave(void)
{
}
