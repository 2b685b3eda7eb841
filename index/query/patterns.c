/* Searches for patterns that are given as letters: packs them, on the strands asked for, and hands
 * them to the search a batch at a time. */
#include "index/query/letters.h"
#include "index/query/search.h"
#include "io/error.h"

#include <stdlib.h>

enum { BATCH_WORDS = 2048, PADDING_WORDS = SKX_TEXT_PADDING / 8 };

typedef struct {
    const skx_index *index;
    bool forward, reverse;
    size_t count, words_used;
    skx_pattern patterns[SKX_SEARCH_BATCH];
    skx_interval *results[SKX_SEARCH_BATCH];
    uint64_t words[BATCH_WORDS + PADDING_WORDS];
} pattern_batch;

static void search_batch(pattern_batch *batch)
{
    skx_interval intervals[SKX_SEARCH_BATCH];
    skx_find_intervals(batch->index, batch->patterns, batch->count, intervals);
    for (size_t i = 0; i < batch->count; i++)
        *batch->results[i] = intervals[i];
    batch->count = batch->words_used = 0;
}

static void add_strand(pattern_batch *batch, const uint64_t *words, uint64_t length,
                       skx_interval *result)
{
    batch->patterns[batch->count] = (skx_pattern){.words = words, .length = length};
    batch->results[batch->count++] = result;
}

/* `words` has room for both strands, and the padding. */
static void add_pattern(pattern_batch *batch, skx_string pattern, uint64_t *words, skx_found *found)
{
    uint64_t strand_words = skx_packed_words(batch->index, pattern.length);
    found->unmatchable = !skx_pack_letters(batch->index, pattern.bytes, pattern.length, words);
    if (found->unmatchable || pattern.length == 0)
        return;
    words[strand_words] = 0; /* comparisons read it, though no result depends on it */
    if (batch->forward)
        add_strand(batch, words, pattern.length, &found->forward);
    if (batch->reverse) {
        skx_reverse_complement(words, 0, pattern.length, words + strand_words);
        words[2 * strand_words] = 0;
        add_strand(batch, words + strand_words, pattern.length, &found->reverse);
    }
}

static skx_status search_long_pattern(pattern_batch *batch, skx_string pattern, uint64_t word_count,
                                      skx_found *found, skx_error *error)
{
    uint64_t *words = calloc(word_count + PADDING_WORDS, sizeof *words);
    if (!words)
        return skx_fail(error, SKX_ERROR_MEMORY, "no memory for a pattern of %zu letters",
                        pattern.length);
    add_pattern(batch, pattern, words, found);
    search_batch(batch);
    free(words);
    return SKX_OK;
}

skx_status skx_search(const skx_index *index, const skx_string *patterns, size_t count,
                      skx_strands strands, skx_found *found, skx_error *error)
{
    pattern_batch batch;
    skx_status status = skx_choose_strands(index, strands, &batch.forward, &batch.reverse, error);
    batch.index = index;
    batch.count = batch.words_used = 0;
    for (size_t i = 0; i < count && status == SKX_OK; i++) {
        uint64_t word_count = skx_packed_words(index, patterns[i].length) << batch.reverse;
        if (batch.count + 2 > SKX_SEARCH_BATCH || batch.words_used + word_count > BATCH_WORDS)
            search_batch(&batch);
        found[i] = (skx_found){0};
        if (word_count > BATCH_WORDS) {
            status = search_long_pattern(&batch, patterns[i], word_count, &found[i], error);
        } else {
            add_pattern(&batch, patterns[i], batch.words + batch.words_used, &found[i]);
            batch.words_used += word_count;
        }
    }
    if (status == SKX_OK)
        search_batch(&batch);
    return status;
}
