/* Extends a match between two packed strings, a word or a vector at a time. Either may be the text
 * or a packed query. Neither function sees breaks: the limit must keep both sides in their runs. */
#ifndef SKX_INDEX_QUERY_EXTEND_H
#define SKX_INDEX_QUERY_EXTEND_H

#include "index/text.h"

/* How many symbols agree from symbol `a_at` of `a` and symbol `b_at` of `b` on. Both strings need
 * SKX_TEXT_PADDING readable bytes after them. */
static inline uint64_t skx_extend_right(const skx_text *text, const uint64_t *a, uint64_t a_at,
                                        const uint64_t *b, uint64_t b_at, uint64_t limit)
{
    uint64_t a_bit = a_at * text->symbol_bits, b_bit = b_at * text->symbol_bits;
    uint64_t bits = limit * text->symbol_bits;
    /* Most comparisons end in their first word, and a vector would touch one more cache line. */
    uint64_t difference = skx_bits_at(a, a_bit) ^ skx_bits_at(b, b_bit);
    if (difference)
        bits = skx_min(bits, (uint64_t)__builtin_clzll(difference));
    else if (bits > 64)
        bits = 64 + text->match(a, a_bit + 64, b, b_bit + 64, bits - 64);
    return skx_text_symbols_in(text, bits);
}

/* How many symbols agree before symbol `a_end` of `a` and symbol `b_end` of `b`. */
static inline uint64_t skx_extend_left(const skx_text *text, const uint64_t *a, uint64_t a_end,
                                       const uint64_t *b, uint64_t b_end, uint64_t limit)
{
    uint64_t a_bit = a_end * text->symbol_bits, b_bit = b_end * text->symbol_bits;
    uint64_t bits = limit * text->symbol_bits;
    for (uint64_t done = 0; done < bits; done += 64) {
        uint64_t step = skx_min(bits - done, 64);
        uint64_t difference =
            (skx_bits_at(a, a_bit - done - step) ^ skx_bits_at(b, b_bit - done - step)) >>
            (64 - step);
        if (difference)
            return skx_text_symbols_in(text, done + (uint64_t)__builtin_ctzll(difference));
    }
    return limit;
}

/* How many symbols of its run come before `position`, which holds a symbol. */
static inline uint64_t skx_text_run_offset(const skx_text *text, uint64_t position)
{
    uint64_t run = skx_text_run_after(text, position);
    return run < text->run_count ? skx_excess(position, skx_text_run_start(text, run)) : 0;
}

#endif
