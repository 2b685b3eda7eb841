#include "io/folder.h"

#include "io/error.h"

#include <errno.h>
#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>

enum { OPEN_FOLDERS = 4 };

skx_status skx_folder_make(skx_folder *folder, const char *parent, skx_error *error)
{
    int length = snprintf(folder->path, sizeof folder->path, "%s/skewdex-XXXXXX", parent);
    bool fits = length < (int)sizeof folder->path;
    if (fits && mkdtemp(folder->path))
        return SKX_OK;
    return skx_fail_system(error, fits ? errno : ENAMETOOLONG,
                           "%s: cannot hold a temporary folder (see --temp-dir)", parent);
}

static int remove_entry(const char *path, const struct stat *about, int kind, struct FTW *place)
{
    (void)about, (void)kind, (void)place;
    (void)remove(path); /* NFS keeps a file that is mapped, and so its folder */
    return 0;
}

void skx_folder_remove(const skx_folder *folder)
{
    (void)nftw(folder->path, remove_entry, OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS);
}
