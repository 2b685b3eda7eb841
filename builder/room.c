#include "builder/room.h"

#include <inttypes.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

typedef struct {
    const char *folder, *content, *remedy;
    dev_t device;
    uint64_t free;         /* with what this build has there already */
    uint64_t least, usual; /* that it needs */
} disk;

/* A file system that does not tell has room enough. */
static void look_at(disk *self, const skx_file *file)
{
    struct stat own = {0};
    struct statvfs system;
    bool tells = fstat(file->descriptor, &own) == 0 && fstatvfs(file->descriptor, &system) == 0 &&
                 system.f_blocks > 0;
    self->device = own.st_dev;
    uint64_t blocks = !tells ? 0 : geteuid() == 0 ? system.f_bfree : system.f_bavail;
    self->free = tells ? blocks * system.f_frsize + (uint64_t)own.st_blocks * S_BLKSIZE : INT64_MAX;
}

static skx_status check(const skx_builder *build, const disk *self)
{
    if (self->free >= self->usual)
        return SKX_OK;
    skx_error said;
    bool is_certain = self->free < self->least;
    skx_error_set(&said, SKX_ERROR_IO,
                  "%s: %s space left for %s: %" PRIu64 " MiB are free, and about %" PRIu64
                  " MiB are needed; %s",
                  self->folder, is_certain ? "No" : "Little", self->content, self->free >> 20,
                  skx_divide_up(self->usual, SKX_MIB(1)), self->remedy);
    if (is_certain && !build->options.dry_run && !build->options.force) {
        *build->crew.error = said;
        return said.status;
    }
    skx_warn(build, "%s", said.message);
    return SKX_OK;
}

skx_status skx_check_room(const skx_builder *build)
{
    const skx_header *header = &build->writer.header;
    const skx_scratch *scratch = &build->crew.scratch;
    char folder[PATH_MAX];
    skx_folder_of(build->workspace.shared.folder, folder);
    skx_estimate index_bytes = skx_plan_index_bytes(header);
    skx_estimate temp_bytes = skx_plan_temp_bytes(&build->plan, header, &build->crew);
    disk output = {folder, "the index", "make room, or put the index elsewhere",
                   .least = index_bytes.least, .usual = index_bytes.usual};
    disk temporary = {scratch->folder, "temporary files", "make room, or see --temp-dir",
                      .least = temp_bytes.least, .usual = temp_bytes.usual};
    look_at(&output, &build->writer.file);
    look_at(&temporary, &scratch->file);
    bool is_leader = build->fleet->member == 0;
    if (output.device == temporary.device && is_leader) {
        disk both = {folder,
                     "the index and the temporary files",
                     temporary.remedy,
                     .free = output.free + skx_scratch_disk_bytes(scratch),
                     .least = output.least + temporary.least,
                     .usual = output.usual + temporary.usual};
        return check(build, &both);
    }
    skx_status status = is_leader ? check(build, &output) : SKX_OK;
    return status == SKX_OK ? check(build, &temporary) : status;
}
