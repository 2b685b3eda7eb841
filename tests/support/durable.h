/* What would be left of a folder if the power failed. A file's content is durable as it was at its
 * last fsync, and a name as it was at its folder's. Not thread-safe. */
#ifndef SKX_TESTS_DURABLE_H
#define SKX_TESTS_DURABLE_H

#include <stdint.h>

/* Of what was not synced. */
typedef enum {
    LOSE_ALL,
    LOSE_CONTENT, /* but keep the names */
    LOSE_NAMES,   /* but keep the content */
    LOSE_SOME,    /* each page and each name, by chance */
    LOSE_NOTHING, /* as after SIGKILL */
    LOSS_KINDS
} loss_kind;

/* Begins to watch `folder`, all of which is taken to be durable. */
void durable_watch(const char *folder);
void durable_forget(void);

/* In place of fsync. */
void durable_sync(int descriptor);

/* As Linux may after a failed fsync: the file falls back to its durable content. */
void durable_roll_back(int descriptor);

/* Notes what would survive this moment. Restoring then makes the folder hold just that. */
void durable_cut_power(loss_kind kind, uint64_t seed);
void durable_restore(void);

#endif
