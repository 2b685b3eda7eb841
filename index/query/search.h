/* Binary search for packed patterns, many at a time. */
#ifndef SKX_INDEX_QUERY_SEARCH_H
#define SKX_INDEX_QUERY_SEARCH_H

#include "index/index.h"

/* So many searches are in flight together. Fewer in a call hide less of their cache misses. */
enum { SKX_SEARCH_BATCH = 128 };

/* A stretch of a packed string, which has SKX_TEXT_PADDING readable bytes after it. */
typedef struct {
    const uint64_t *words;
    uint64_t start, length; /* in symbols; the length is at least 1 */

    /* The first `known` symbols, if any, are known to occur at position `twin` of the text. They
     * are then compared in constant time, however many they are. */
    uint64_t known, twin;
} skx_pattern;

/* Gives the suffixes that begin with each pattern. */
void skx_find_intervals(const skx_index *index, const skx_pattern *patterns, size_t count,
                        skx_interval *intervals);

/* A prefix of a pattern, and the rank of one suffix that begins with it. */
typedef struct {
    uint64_t length, rank;
} skx_prefix;

/* Gives the longest prefix of each pattern that occurs. The index must have a suffix. Where it is
 * shorter than `wanted`, and not the whole pattern, a shorter one may be given, which is faster. */
void skx_find_prefixes(const skx_index *index, const skx_pattern *patterns, size_t count,
                       uint64_t wanted, skx_prefix *prefixes);

/* The length at which a string of chance letters occurs once in 2^`surplus_bits` tries. A letter of
 * protein or prose tells about four bits. */
static inline uint64_t skx_rare_length(const skx_index *index, unsigned surplus_bits)
{
    return skx_divide_up(skx_bit_width(index->header.suffixes) + surplus_bits,
                         skx_min(index->text.symbol_bits, 4));
}

#endif
