/* The packed text in memory, and comparisons of its suffixes up to a depth. */
#ifndef SKX_BUILDER_RESIDENT_TEXT_H
#define SKX_BUILDER_RESIDENT_TEXT_H

#include "index/text.h"
#include "index/writer.h"

typedef struct {
    skx_text view;
    void *sections[3];
} skx_resident_text;

uint64_t skx_resident_text_memory(const skx_header *header);

/* Reads the text and its runs back from the index. Free it even after a failure. */
SKX_CHECK skx_status skx_resident_text_load(skx_resident_text *text, const skx_writer *writer);
void skx_resident_text_free(skx_resident_text *text);

/* The end of the run that holds `position`, given its entry of the directory. A block of that has a
 * run or two on average, so a look at three, with no branch, nearly always finds it. Ends that
 * are past, and the zeros after the last, wrap round to a great distance. */
static inline uint64_t skx_run_end_from(const skx_text *text, uint64_t run, uint64_t position)
{
    uint64_t ahead = skx_min(skx_text_run_end(text, run) - position - 1,
                             skx_text_run_end(text, run + 1) - position - 1);
    ahead = skx_min(ahead, skx_text_run_end(text, run + 2) - position - 1);
    if (__builtin_expect(ahead >= text->length, 0))
        return skx_text_run_end(text, skx_text_run_after(text, position));
    return position + 1 + ahead;
}

/* The length of the suffix at `position`, where one is known to begin. */
static inline uint64_t skx_suffix_length(const skx_text *text, uint64_t position)
{
    uint64_t run = skx_array_get(&text->run_directory, position >> text->run_shift);
    return skx_run_end_from(text, run, position) - position;
}

/* The first word of a suffix, with zeros after its end. */
static inline uint64_t skx_suffix_head(const skx_text *text, uint64_t position)
{
    return skx_text_head(text, position, skx_suffix_length(text, position));
}

/* The LCP of two suffixes, up to `limit`, of which `known` symbols are given. The lesser suffix's
 * length alone matters: were the other shorter than the match, it would be the lesser. */
static inline uint64_t skx_ordered_lcp(const skx_text *text, uint64_t lesser, uint64_t greater,
                                       uint64_t known, uint64_t limit)
{
    limit = skx_min(skx_min(limit, skx_suffix_length(text, lesser)), text->length - greater);
    return known + skx_text_match(text, lesser + known, greater + known, limit - known);
}

#endif
