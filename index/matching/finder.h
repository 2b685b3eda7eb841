/* Finds the maximal exact matches of a packed query, a stretch at a time. */
#ifndef SKX_INDEX_MATCHING_FINDER_H
#define SKX_INDEX_MATCHING_FINDER_H

#include "index/matching/anchor.h"
#include "index/query/packed.h"
#include "io/turns.h"

enum {
    SKX_LONGEST_STEP = 128,
    SKX_OCCURRENCES_PER_START = 32, /* so many take as long to try as one start takes to search */
    SKX_MOST_OCCURRENCES = SKX_LONGEST_STEP * SKX_OCCURRENCES_PER_START
};

typedef struct {
    const skx_index *index;
    const skx_packed *packed;
    uint64_t min_length;
    uint64_t max_occurrences; /* UINT64_MAX for no limit */
    bool counts_dropped;
    _Atomic uint64_t dropped;
    uint64_t seed, step; /* a seed's length, and the distance from one to the next */
} skx_mem_search;

typedef struct {
    const skx_query_run *run;
    uint64_t at; /* in the packed string */
    uint64_t position, length;
} skx_mem;

/* One thread's state, for one packed query. Ready for use when zero. */
typedef struct {
    _Alignas(SKX_CACHE_LINE) const skx_mem_search *search;
    skx_tray *tray;
    bool stopped;
    uint64_t dropped;
    skx_anchor anchor;

    /* In order: matches, and with no length the starts that are still to be searched from. */
    size_t lead_count;
    skx_mem leads[SKX_MOST_OCCURRENCES + 4 * SKX_SEARCH_BATCH];
    skx_mem unsorted[SKX_MOST_OCCURRENCES]; /* the matches of one seed */
} skx_mem_finder;

/* Sets `seed` and `step`, from the index and `min_length`. */
void skx_choose_seeds(skx_mem_search *search);

/* Puts on the tray, as skx_mem, the matches whose first seed begins from `from` up to `to`: by
 * start, and those of one start in suffix order. */
void skx_find_mems(skx_mem_search *search, skx_mem_finder *finder, uint64_t from, uint64_t to,
                   skx_tray *tray);

/* Moves the leads to the tray, with each start replaced by its matches. */
void skx_follow_leads(skx_mem_finder *finder);

#endif
