/* Decides whether a build goes on from an earlier run's checkpoint. Whatever speaks against it is
 * said in a warning, and the build starts again. All members of a fleet do the same. */
#ifndef SKX_BUILDER_RESUME_H
#define SKX_BUILDER_RESUME_H

#include "io/checkpoint.h"

typedef struct skx_builder skx_builder;

/* What a checkpoint begins with. The scratch space, the writer and the frames follow. */
typedef struct {
    char version[24];
    uint64_t lock_bytes; /* structs are saved as they are, and this is what differs */
    uint64_t attempt;    /* new whenever the sort starts from the beginning */
    uint64_t input_stamp, text_digest;
    uint64_t extent_bytes;
    uint64_t members, route, period;
    double seconds, fraction;
} skx_preamble;

typedef struct {
    skx_preamble preamble;
    bool is_resuming;
    double started, resumed_seconds;
    skx_error objection; /* to the checkpoint that was found */
    skx_checkpoints checkpoints;
} skx_resume;

/* Looks for a checkpoint, before there is a crew. It may need smaller extents than `crew` would. */
SKX_CHECK skx_status skx_resume_find(skx_builder *build, skx_crew_options *crew, skx_error *error);

/* Brings back the scratch space and the index so far, or starts afresh. */
SKX_CHECK skx_status skx_resume_load(skx_builder *build);

/* Gives the checkpoint up because of `objection`, unless that is NULL on all members. Leaves the
 * writer as it is. */
SKX_CHECK skx_status skx_resume_unless(skx_builder *build, const char *objection);

/* From here on the build takes checkpoints, and its frames come from the one that was found. */
SKX_CHECK skx_status skx_resume_begin(skx_builder *build);

/* Damage in the scratch file shows only when it is read, and so may a budget too small for what was
 * saved. Then give the checkpoint up, which rewinds the index to the packed text. */
bool skx_resume_has_misled(const skx_builder *build, skx_status status);
SKX_CHECK skx_status skx_resume_give_up(skx_builder *build);

/* Whether a later run has something to go on from. If so, the files stay, and `error` says where.
 */
bool skx_resume_leave(skx_builder *build, skx_status status, skx_error *error);

#endif
