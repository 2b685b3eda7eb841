/* Disk-streaming DC3, with discarding. Strings are tapes of one field. Every step is a scan or an
 * external sort, on all threads, in the memory that the crew has to spare.
 *
 * A string's last symbol occurs nowhere else in it. No comparison can then run past the end, so
 * there is no sentinel and no dummy suffix. */
#ifndef SKX_BUILDER_DC3_DC3_H
#define SKX_BUILDER_DC3_DC3_H

#include "io/permuter.h"
#include "io/sorter.h"
#include "io/tape.h"

/* Ready for use once `crew` is set and the rest is zero. */
typedef struct {
    skx_crew *crew;
    unsigned depth; /* levels that have been entered and not left */
    unsigned level_count;
    skx_level_report levels[SKX_MAX_LEVELS];
    uint64_t bytes_counted;
} skx_dc3;

/* Brackets a level, for the report. A route with a top level of its own calls these too. */
void skx_dc3_enter(skx_dc3 *dc3, uint64_t length);
void skx_dc3_leave(skx_dc3 *dc3);

/* ---- Names ---- */

/* A name is the rank at which a group of equal prefixes begins, and whether the group has more than
 * one member. So a unique name is a rank already, and a tied one only needs a number added. */
static inline uint64_t skx_name(uint64_t group_start, bool tied)
{
    return group_start << 1 | tied;
}

/* Names sorted prefixes in turn. `*group` is where the group of the one at `rank` begins, and moves
 * on unless that group goes on past it. */
static inline uint64_t skx_name_in_turn(uint64_t *group, uint64_t rank, bool goes_on)
{
    uint64_t name = skx_name(*group, goes_on | (*group < rank));
    *group = goes_on ? *group : rank + 1;
    return name;
}

static inline uint64_t skx_name_rank(uint64_t name)
{
    return name >> 1;
}

static inline bool skx_name_is_tied(uint64_t name)
{
    return name & 1;
}

/* Breaks the ties of a string of names by the names that follow, and hands over the rank of each of
 * its positions. The last name is not tied. Closes `names`. */
SKX_CHECK skx_status skx_dc3_refine(skx_dc3 *dc3, skx_tape *names, skx_range_consumer *consume,
                                    void *context);

/* ---- Sorting ---- */

typedef struct {
    uint64_t symbol, position;
} skx_suffix;

/* Consecutive ranks of the suffix array. */
typedef struct {
    uint64_t first, count;
    uint64_t symbol_first; /* the rank at which the first suffix's symbol begins */
    uint64_t next;         /* the position of the suffix after them, or SKX_NONE */
    struct skx_merger *merger;
} skx_stretch;

/* Reads the stretch's next `count` suffixes. */
void skx_stretch_read(const skx_stretch *stretch, skx_suffix *suffixes, size_t count);

typedef struct {
    /* Comes once the recursion is over and its memory free. What it takes, the merge goes without.
     */
    skx_status (*prepare)(void *context);
    /* Comes for each stretch, on all threads, in no order. */
    skx_status (*consume)(void *context, skx_worker *worker, const skx_stretch *stretch);
    void *context;
} skx_suffix_consumer;

/* Sorts the suffixes of `string`, which is not empty. */
SKX_CHECK skx_status skx_dc3_sort(skx_dc3 *dc3, const skx_tape *string,
                                  const skx_suffix_consumer *consumer);

#endif
