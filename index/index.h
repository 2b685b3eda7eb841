/* An open index: the mapped file, and a view of each section.
 *
 * skx_open has checked the header, so every array has the length that its counts give. What the
 * arrays hold is not checked: the accessors here bring each value into range, and code that reads
 * an array directly must do the same. */
#ifndef SKX_INDEX_INDEX_H
#define SKX_INDEX_INDEX_H

#include "index/cover.h"
#include "index/text.h"

struct skx_index {
    skx_header header; /* a copy, which no later change to the file can reach */
    const uint8_t *file;
    void *mapping; /* the same, for munmap */
    char *path;
    skx_access access;
    skx_isa isa;

    skx_text text;
    skx_array genomes; /* first record and offset of the name, for each */
    skx_array record_starts, name_offsets;
    const char *genome_names, *names;
    const uint8_t *name_lookup;
    skx_array other_letters; /* start, end and letter of each span */
    skx_array lower_case;    /* start and end of each span */

    skx_array suffix_array, prefix_table, inverse_sample;
    const uint8_t *lcp_bytes;
    skx_array exception_directory, exceptions, minima;
    unsigned minima_levels;
    uint64_t minima_starts[SKX_MAX_MINIMA_LEVELS + 1];
    skx_cover cover; /* of the inverse sample */
};

/* The position of the suffix of `rank`, which is below the number of suffixes. */
static inline uint64_t skx_index_position(const skx_index *index, uint64_t rank)
{
    return skx_min(skx_array_get(&index->suffix_array, rank), index->header.length - 1);
}

/* The number of exceptions at ranks below `rank`, which is at most the number of suffixes. */
uint64_t skx_index_exceptions_before(const skx_index *index, uint64_t rank);

static inline uint64_t skx_index_exception(const skx_index *index, uint64_t number)
{
    return number < index->header.exceptions ? skx_array_get(&index->exceptions, number)
                                             : SKX_LCP_ESCAPE;
}

/* LCP[rank]. A scan is cheaper: it counts exceptions once, and takes them one after another. */
static inline uint64_t skx_index_lcp(const skx_index *index, uint64_t rank)
{
    uint64_t byte = index->lcp_bytes[rank];
    return byte < SKX_LCP_ESCAPE
               ? byte
               : skx_index_exception(index, skx_index_exceptions_before(index, rank));
}

/* The rank of the suffix at `position`, which is in the sample and the text, or SKX_NONE. */
static inline uint64_t skx_index_sampled_rank(const skx_index *index, uint64_t position)
{
    uint64_t rank =
        skx_array_get(&index->inverse_sample, skx_cover_number(&index->cover, position));
    return rank < index->header.suffixes ? rank : SKX_NONE;
}

/* Announces that a part of the file will be read through. An index that was opened for random
 * access would otherwise fetch it a page at a time. */
void skx_index_expect(const skx_index *index, const void *from, uint64_t bytes);

/* Lets a scan drop from its resident size the mapped pages that it has passed. They stay in the
 * system's cache, and reading them again is safe. */
void skx_index_forget(const skx_index *index, const void *from, uint64_t bytes);

#endif
