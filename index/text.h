/* The packed text and its runs, as a view: of a mapped index, or of the builder's copy. */
#ifndef SKX_INDEX_TEXT_H
#define SKX_INDEX_TEXT_H

#include "index/format.h"
#include "index/match.h"

typedef struct {
    const uint64_t *words; /* symbols from the top bit down, then SKX_TEXT_PADDING zero bytes */
    uint64_t length;
    unsigned symbol_bits;
    uint64_t run_count;
    skx_array runs; /* start and end of each */
    skx_array run_directory;
    unsigned run_shift;
    skx_match_kernel *match;
} skx_text;

static inline skx_text skx_text_view(const skx_header *header, const void *words, const void *runs,
                                     const void *run_directory)
{
    return (skx_text){.words = words,
                      .length = header->length,
                      .symbol_bits = header->symbol_bits,
                      .run_count = header->runs,
                      .runs = skx_array_of(runs, header->entry_width),
                      .run_directory = skx_array_of(run_directory, header->entry_width),
                      .run_shift = header->run_shift,
                      .match = skx_match_kernel_for(skx_cpu_isa())};
}

/* The 64 bits that begin at `position`, whatever breaks lie among them. */
static inline uint64_t skx_text_word(const skx_text *text, uint64_t position)
{
    return skx_bits_at(text->words, position * text->symbol_bits);
}

static inline unsigned skx_text_symbol(const skx_text *text, uint64_t position)
{
    return (unsigned)(skx_text_word(text, position) >> (64 - text->symbol_bits));
}

/* The word at `position`, with zeros after its first `length` symbols. */
static inline uint64_t skx_text_head(const skx_text *text, uint64_t position, uint64_t length)
{
    uint64_t bits = length * text->symbol_bits;
    return skx_text_word(text, position) & ~(bits < 64 ? UINT64_MAX >> bits : 0);
}

static inline void skx_text_prefetch(const skx_text *text, uint64_t position)
{
    __builtin_prefetch(text->words + position * text->symbol_bits / 64);
}

/* For a comparison that may go on for a whole vector. */
static inline void skx_text_prefetch_far(const skx_text *text, uint64_t position)
{
    const uint64_t *word = text->words + position * text->symbol_bits / 64;
    __builtin_prefetch(word);
    __builtin_prefetch(word + SKX_CACHE_LINE / sizeof *word);
}

/* The whole symbols in `bits`. Each case divides by a constant, which is far cheaper. */
static inline uint64_t skx_text_symbols_in(const skx_text *text, uint64_t bits)
{
    return text->symbol_bits == 2 ? bits / 2 : text->symbol_bits == 8 ? bits / 8 : bits / 5;
}

/* How many symbols agree from a and from b, up to `limit`. It sees no breaks: the caller's limit
 * must keep both within their runs. */
static inline uint64_t skx_text_match(const skx_text *text, uint64_t a, uint64_t b, uint64_t limit)
{
    uint64_t bits = text->symbol_bits;
    return skx_text_symbols_in(
        text, text->match(text->words, a * bits, text->words, b * bits, limit * bits));
}

static inline uint64_t skx_text_run_start(const skx_text *text, uint64_t run)
{
    return skx_array_get(&text->runs, 2 * run);
}

static inline uint64_t skx_text_run_end(const skx_text *text, uint64_t run)
{
    return skx_array_get(&text->runs, 2 * run + 1);
}

/* The first run that ends after `position`, or run_count. `position` is at most the length. */
static inline uint64_t skx_text_run_after(const skx_text *text, uint64_t position)
{
    uint64_t block = position >> text->run_shift;
    uint64_t high = skx_min(skx_array_get(&text->run_directory, block + 1), text->run_count);
    uint64_t low = skx_min(skx_array_get(&text->run_directory, block), high);
    while (low < high) {
        uint64_t middle = (low + high) / 2;
        if (skx_text_run_end(text, middle) <= position)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* The length of the suffix at `position`: 0 where there is none. Even in a damaged index the suffix
 * stays within the text. */
static inline uint64_t skx_text_suffix_length(const skx_text *text, uint64_t position)
{
    if (position >= text->length)
        return 0;
    uint64_t run = skx_text_run_after(text, position);
    if (run == text->run_count || skx_text_run_start(text, run) > position)
        return 0;
    return skx_excess(skx_min(skx_text_run_end(text, run), text->length), position);
}

#endif
