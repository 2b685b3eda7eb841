#include "builder/workspace.h"

#include "io/system.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

enum { CLAIM_TRIES = 8, NOBODY = 65534 };

static bool matches(const char *name, const char *pattern)
{
    return fnmatch(pattern, name, 0) == 0;
}

/* What stays behind is litter, and no reason to fail. */
static void remove_file(const char *path)
{
    int ignored;
    SKX_RETRY(ignored, skx_system.unlink(path));
}

static bool read_note(const char *note_path, char path[PATH_MAX])
{
    skx_file note;
    skx_error error;
    skx_status status = skx_file_reopen(&note, note_path, &error);
    if (status == SKX_OK)
        status = skx_file_read(&note, 0, path, PATH_MAX, &error);
    skx_file_close(&note);
    return status == SKX_OK && path[PATH_MAX - 1] == '\0' && matches(path, "*/skewdex-*.tmp");
}

bool skx_workspace_recall_scratch(const skx_workspace *workspace, char path[PATH_MAX])
{
    return read_note(workspace->note, path);
}

static void remove_noted_scratch(const char *note_path)
{
    char path[PATH_MAX];
    skx_error error;
    if (!read_note(note_path, path))
        return;
    remove_file(path);
    (void)!skx_sync_folder_of(path, &error); /* so that the file cannot outlast its note */
}

/* Nothing but a build's own files is ever removed: the folder's name could be a user's choice. */
static void for_matching(const skx_workspace *workspace, const char *pattern,
                         void (*act)(const char *path))
{
    DIR *folder = opendir(workspace->shared.folder);
    for (const struct dirent *entry; folder && (entry = readdir(folder));) {
        char path[PATH_MAX];
        skx_error error;
        if (matches(entry->d_name, pattern) &&
            skx_path_format(path, &error, "%s/%s", workspace->shared.folder, entry->d_name) ==
                SKX_OK)
            act(path);
    }
    if (folder)
        (void)closedir(folder);
}

void skx_workspace_remove_scratch(const skx_workspace *workspace)
{
    for_matching(workspace, "scratch.[0-9]*", remove_noted_scratch);
}

void skx_workspace_clear(const skx_workspace *workspace)
{
    if (!workspace->is_ours)
        return;
    for_matching(workspace, "checkpoint.[0-9]*", remove_file);
    skx_workspace_remove_scratch(workspace);
    for_matching(workspace, "scratch.[0-9]*", remove_file);
    for_matching(workspace, "skewdex-*.tmp", remove_file);
}

static void remove_folder(const skx_workspace *workspace)
{
    int ignored;
    SKX_RETRY(ignored, skx_system.rmdir(workspace->shared.folder));
}

void skx_workspace_release(skx_workspace *workspace, bool keep)
{
    bool removes = workspace->is_ours && !keep;
    if (removes) {
        skx_workspace_clear(workspace);
        for_matching(workspace, "index", remove_file);
        for_matching(workspace, "index.new", remove_file);
        for_matching(workspace, "lock", remove_file); /* while no one else can have it */
    }
    skx_file_close(&workspace->lock);
    if (removes)
        remove_folder(workspace);
    workspace->is_ours = false;
}

/* One that only its owner can write to, and in which we can make files, is ours, whichever owner a
 * file system shows. That does not hold for root, unless NFS has made it nobody. */
static bool is_private(const struct stat *folder)
{
    return S_ISDIR(folder->st_mode) && !(folder->st_mode & (S_IWGRP | S_IWOTH)) &&
           (geteuid() != 0 || folder->st_uid == 0 || folder->st_uid == NOBODY);
}

static skx_status make_folder(const skx_workspace *workspace, const char *output, skx_error *error)
{
    const char *folder = workspace->shared.folder;
    int result;
    SKX_RETRY(result, skx_system.mkdir(folder, 0700));
    if (result == 0)
        return SKX_OK;
    if (errno != EEXIST)
        return skx_fail_system(error, errno, "%s: cannot create", output);
    struct stat found;
    if (lstat(folder, &found) == 0 && !is_private(&found))
        return skx_fail(error, SKX_ERROR_IO,
                        "%s: is in the way, and is not a folder that only you can write to; remove "
                        "it, or give the index another name",
                        folder);
    return SKX_OK;
}

/* Returns 0 or an errno value: ENOENT if a build that was ending has removed the lock meanwhile. */
static int take_lock(skx_file *lock)
{
    int result;
    SKX_RETRY(lock->descriptor,
              skx_system.open(lock->path, O_RDWR | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0600));
    lock->open = lock->descriptor >= 0;
    if (!lock->open)
        return errno;
    SKX_RETRY(result, skx_system.flock(lock->descriptor, LOCK_EX | LOCK_NB));
    struct stat held;
    struct stat named;
    if (result != 0 || fstat(lock->descriptor, &held) != 0 || lstat(lock->path, &named) != 0)
        return errno;
    return held.st_ino == named.st_ino ? 0 : ENOENT;
}

static skx_status claim_lasting(skx_workspace *workspace, const char *output, skx_error *error)
{
    char *folder = workspace->shared.folder;
    skx_status status = skx_path_format(folder, error, "%s.partial", output);
    if (status == SKX_OK)
        status = skx_path_format(workspace->lock.path, error, "%s/lock", folder);
    int failure = ENOENT;
    for (int tries = 0; tries < CLAIM_TRIES && failure == ENOENT && status == SKX_OK; tries++) {
        skx_file_close(&workspace->lock);
        status = make_folder(workspace, output, error);
        failure = status == SKX_OK ? take_lock(&workspace->lock) : 0;
    }
    if (status != SKX_OK || failure == 0) {
        workspace->shared.is_lasting = workspace->is_ours = status == SKX_OK;
        return status;
    }
    if (failure == EWOULDBLOCK && workspace->lock.open)
        return skx_fail(error, SKX_ERROR_IO,
                        "%s: another build of it is running; wait for that, or if its node has "
                        "crashed, remove %s",
                        output, workspace->lock.path);
    bool has_no_locks = failure == ENOSYS || failure == ENOLCK || failure == EOPNOTSUPP;
    workspace->lock.is_temporary = workspace->lock.open && has_no_locks;
    skx_file_close(&workspace->lock);
    remove_folder(workspace); /* if it is empty */
    return has_no_locks ? SKX_OK
                        : skx_fail_system(error, failure, "%s: cannot lock", workspace->lock.path);
}

skx_status skx_workspace_claim(skx_workspace *workspace, const char *output, bool exclusive,
                               skx_error *error)
{
    skx_status status = exclusive ? claim_lasting(workspace, output, error) : SKX_OK;
    if (status != SKX_OK || workspace->is_ours)
        return status;
    status = skx_path_format(workspace->shared.folder, error, "%s.partial-%08" PRIx32, output,
                             (uint32_t)skx_random_token());
    if (status == SKX_OK)
        status = make_folder(workspace, output, error);
    workspace->is_ours = status == SKX_OK;
    return status;
}

skx_status skx_workspace_share(skx_workspace *workspace, skx_fleet *fleet, skx_error *error)
{
    const char *folder = workspace->shared.folder;
    skx_status status =
        skx_fleet_tell(fleet, 0, &workspace->shared, sizeof workspace->shared, error);
    if (status == SKX_OK)
        status = skx_path_format(workspace->index, error, "%s/index", folder);
    if (status == SKX_OK)
        status = skx_path_format(workspace->new_index, error, "%s/index.new", folder);
    if (status == SKX_OK)
        status = skx_path_format(workspace->note, error, "%s/scratch.%u", folder, fleet->member);
    if (status == SKX_OK)
        status = skx_path_format(workspace->checkpoint, error, "%s/checkpoint.%u", folder,
                                 fleet->member);
    return status;
}

skx_status skx_workspace_note_scratch(const skx_workspace *workspace, const char *path,
                                      skx_error *error)
{
    char here[PATH_MAX] = "";
    char whole[PATH_MAX] = {0};
    char noted[PATH_MAX];
    skx_file note = {0};
    bool is_relative = path[0] != '/' && getcwd(here, sizeof here);
    skx_status status = skx_path_format(whole, error, "%s%s%s", is_relative ? here : "",
                                        is_relative ? "/" : "", path);
    if (status == SKX_OK && read_note(workspace->note, noted) && strcmp(noted, whole) == 0)
        return SKX_OK; /* writing it anew would leave a moment without it */
    if (status == SKX_OK)
        status = skx_file_create(&note, workspace->note, 0600, error);
    if (status == SKX_OK)
        status = skx_file_write(&note, 0, whole, sizeof whole, error);
    if (status == SKX_OK)
        status = skx_file_finish(&note, error);
    note.is_temporary = status != SKX_OK && note.is_temporary;
    skx_file_close(&note);
    if (status == SKX_OK)
        status = skx_sync_folder_of(workspace->note, error);
    return status == SKX_OK ? skx_sync_folder_of(workspace->shared.folder, error) : status;
}
