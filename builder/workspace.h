/* The folder beside the output in which a build works: OUTPUT.partial. It is private to the user,
 * and locked while a build lives. */
#ifndef SKX_BUILDER_WORKSPACE_H
#define SKX_BUILDER_WORKSPACE_H

#include "io/file.h"
#include "io/fleet.h"

typedef struct {
    /* The same for all members of a fleet. */
    struct {
        char folder[PATH_MAX];
        uint64_t is_lasting; /* else no later run will find the folder */
    } shared;
    bool is_ours;
    skx_file lock;
    char index[PATH_MAX], new_index[PATH_MAX], checkpoint[PATH_MAX], note[PATH_MAX];
} skx_workspace;

/* Makes the folder, or takes over that of a dead build. Where there are no locks, and for a build
 * that is not `exclusive`, it makes one of another name. For the leader alone. */
SKX_CHECK skx_status skx_workspace_claim(skx_workspace *workspace, const char *output,
                                         bool exclusive, skx_error *error);

/* Tells all members where it is. */
SKX_CHECK skx_status skx_workspace_share(skx_workspace *workspace, skx_fleet *fleet,
                                         skx_error *error);

/* The scratch file may lie elsewhere. It is noted in the folder, durably, before it is made, so
 * that whoever comes next can remove it. */
SKX_CHECK skx_status skx_workspace_note_scratch(const skx_workspace *workspace, const char *path,
                                                skx_error *error);
bool skx_workspace_recall_scratch(const skx_workspace *workspace, char path[PATH_MAX]);

/* Removes the scratch files of every member, as far as they can be seen from here. */
void skx_workspace_remove_scratch(const skx_workspace *workspace);

/* Removes those too, and every checkpoint and note. Does nothing but on the leader. */
void skx_workspace_clear(const skx_workspace *workspace);

/* Unlocks the folder, and removes it with all that it holds unless `keep`. */
void skx_workspace_release(skx_workspace *workspace, bool keep);

#endif
