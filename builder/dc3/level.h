/* The steps of one level of DC3.
 *
 * The sample is the positions 1 and 2 modulo 3. Its names and ranks are kept by class: first those
 * of positions 1, 4, 7..., then those of 2, 5, 8... Read in that order, each triple is followed by
 * the next triple of the same suffix. */
#ifndef SKX_BUILDER_DC3_LEVEL_H
#define SKX_BUILDER_DC3_LEVEL_H

#include "builder/dc3/dc3.h"

/* The part of the spare memory that a permuter gets while a sort feeds it. */
enum { SKX_PERMUTER_SHARE = 3 };

/* How many positions below `length` are `residue` modulo 3. */
static inline uint64_t skx_class_size(uint64_t length, unsigned residue)
{
    return (length + 2 - residue) / 3;
}

static inline uint64_t skx_sample_size(uint64_t length)
{
    return length - skx_class_size(length, 0);
}

/* Opens, writes and seals `names`: one for each sample position, after its first three symbols. */
SKX_CHECK skx_status skx_dc3_name(skx_crew *crew, const skx_tape *string, skx_tape *names);

/* Sorts all suffixes, given the ranks of the sample. */
SKX_CHECK skx_status skx_dc3_merge(skx_crew *crew, const skx_tape *string, const skx_tape *ranks,
                                   const skx_suffix_consumer *consumer);

/* Opens, writes and seals `ranks`: for each position its symbol, plus the number of smaller
 * suffixes that begin with the same one. */
SKX_CHECK skx_status skx_dc3_rank(skx_dc3 *dc3, const skx_tape *string, skx_tape *ranks);

#endif
