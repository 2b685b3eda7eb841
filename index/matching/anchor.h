/* An anchor is a known match of a packed query. Within it the query equals the text, so a
 * comparison with the query becomes one within the text, which takes constant time. Keeping the
 * match that reaches furthest makes periodic and nearly equal sequences take near-linear time. */
#ifndef SKX_INDEX_MATCHING_ANCHOR_H
#define SKX_INDEX_MATCHING_ANCHOR_H

#include "index/query/extend.h"
#include "index/query/search.h"

/* Ready for use when zero. */
typedef struct {
    uint64_t start, end; /* in the packed string */
    uint64_t position;   /* of its start, in the text */
} skx_anchor;

static inline void skx_anchor_offer(skx_anchor *anchor, uint64_t at, uint64_t position,
                                    uint64_t length)
{
    if (at + length > anchor->end)
        *anchor = (skx_anchor){at, at + length, position};
}

static inline skx_pattern skx_anchored_pattern(const skx_anchor *anchor, const uint64_t *words,
                                               uint64_t at, uint64_t length)
{
    uint64_t known = at >= anchor->start ? skx_min(skx_excess(anchor->end, at), length) : 0;
    return (skx_pattern){words, at, length, known, anchor->position + (at - anchor->start)};
}

/* How many symbols agree from `at` of the packed string and from `position`, up to `limit`, which
 * keeps both within their runs. */
static inline uint64_t skx_anchored_extend(const skx_index *index, const skx_anchor *anchor,
                                           const uint64_t *words, uint64_t at, uint64_t position,
                                           uint64_t limit)
{
    skx_pattern rest = skx_anchored_pattern(anchor, words, at, limit);
    uint64_t length = 0;
    if (rest.known > SKX_INVERSE_PERIOD)
        length = skx_min(skx_lce(index, rest.twin, position), rest.known);
    return length + skx_extend_right(&index->text, words, at + length, index->text.words,
                                     position + length, limit - length);
}

#endif
