/* Most pairs part within one step. The others are listed, without a branch, and only they ask the
 * memo or fetch more text. */
#include "builder/resident/compare.h"

#include "index/match_step.h"

enum {
    LINE_WORDS = SKX_CACHE_LINE / sizeof(uint64_t),
    STEP_LINES = 2, /* that one step reads */
    LONG_LINES = 4, /* prefetched after those */
    LONG_AHEAD = 4  /* pairs */
};

_Static_assert((int)SKX_MEMO_GAP <= (int)SKX_MATCH_STEP, "the first step passes an anchor");

typedef struct {
    size_t count;
    uint16_t numbers[SKX_BATCH];
} pair_list;

static inline void add_if(pair_list *list, size_t *count, size_t number, bool wanted)
{
    list->numbers[*count] = (uint16_t)number;
    *count += wanted;
}

static inline void prefetch_pair(const uint64_t *text, const skx_comparisons *pairs, size_t i,
                                 size_t first_line, size_t lines)
{
    for (size_t line = first_line; line < first_line + lines; line++) {
        __builtin_prefetch(text + pairs->own[i] / 64 + line * LINE_WORDS);
        __builtin_prefetch(text + pairs->other[i] / 64 + line * LINE_WORDS);
    }
}

/* Those that agree in all of it are listed, and keep their limits. */
static void take_first_step(const uint64_t *text, skx_comparisons *pairs, pair_list *going)
{
    const size_t count = pairs->count;
    memset(pairs->own + count, 0, SKX_COMPARE_AHEAD * sizeof *pairs->own);
    memset(pairs->other + count, 0, SKX_COMPARE_AHEAD * sizeof *pairs->other);
    for (size_t i = 0; i < skx_min(count, SKX_COMPARE_AHEAD); i++)
        prefetch_pair(text, pairs, i, 0, STEP_LINES);
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        prefetch_pair(text, pairs, i + SKX_COMPARE_AHEAD, 0, STEP_LINES);
        uint64_t limit = pairs->equal[i];
        uint64_t equal = skx_min(skx_match_step(text, pairs->own[i], text, pairs->other[i]), limit);
        uint64_t goes_on = equal / SKX_MATCH_STEP;
        pairs->equal[i] = equal + (-goes_on & (limit - equal));
        pairs->words[i] = skx_bits_at(text, pairs->own[i] + equal % SKX_MATCH_STEP);
        add_if(going, &kept, i, goes_on);
    }
    going->count = kept;
}

static inline uint64_t to_anchor(const skx_comparisons *pairs, size_t i)
{
    return SKX_MEMO_GAP - pairs->own[i] % SKX_MEMO_GAP;
}

static inline skx_memo_key key_of(skx_memo memo, const skx_comparisons *pairs, size_t i)
{
    uint64_t skipped = to_anchor(pairs, i);
    return skx_memo_key_of(memo, pairs->own[i] + skipped, pairs->other[i] + skipped);
}

static void ask_memo(const uint64_t *text, skx_memo memo, skx_comparisons *pairs,
                     const pair_list *going, pair_list *unknown)
{
    skx_memo_key keys[SKX_BATCH];
    for (size_t j = 0; j < going->count; j++) {
        keys[j] = key_of(memo, pairs, going->numbers[j]);
        __builtin_prefetch(keys[j].slot);
    }
    size_t kept = 0;
    for (size_t j = 0; j < going->count; j++) {
        size_t i = going->numbers[j];
        uint64_t length = skx_memo_get(keys[j]);
        uint64_t equal =
            skx_min(skx_min(length, SKX_MEMO_REACH) + to_anchor(pairs, i), pairs->equal[i]);
        pairs->equal[i] = equal;
        __builtin_prefetch(text + (pairs->own[i] + equal) / 64);
        __builtin_prefetch(text + (pairs->own[i] + equal) / 64 + 1);
        add_if(unknown, &kept, i, length > SKX_MEMO_REACH);
    }
    unknown->count = kept;
}

/* For the memo, a match is followed past the pair's limit: the next pair may have another. */
static void follow(const skx_text *text, skx_memo memo, skx_comparisons *pairs,
                   const pair_list *unknown)
{
    const uint64_t *words = text->words;
    const uint64_t end = text->length * text->symbol_bits;
    for (size_t j = 0, ahead = 0; j < unknown->count; j++) {
        for (; ahead < skx_min(j + 1 + LONG_AHEAD, unknown->count); ahead++)
            prefetch_pair(words, pairs, unknown->numbers[ahead], STEP_LINES, LONG_LINES);
        size_t i = unknown->numbers[j];
        uint64_t skipped = to_anchor(pairs, i);
        uint64_t own = pairs->own[i] + skipped;
        uint64_t other = pairs->other[i] + skipped;
        uint64_t limit = memo.slots ? skx_min(end - skx_max(own, other), SKX_MEMO_REACH)
                                    : pairs->equal[i] - skipped;
        uint64_t length = skx_match_far(words + own / 64, words, other, limit);
        if (memo.slots)
            skx_memo_put(key_of(memo, pairs, i), length);
        pairs->equal[i] = skx_min(skipped + length, pairs->equal[i]);
    }
}

void SKX_KERNEL(skx_compare)(const skx_text *text, skx_memo memo, skx_comparisons *pairs)
{
    pair_list going;
    pair_list unknown;
    take_first_step(text->words, pairs, &going);
    if (memo.slots)
        ask_memo(text->words, memo, pairs, &going, &unknown);
    follow(text, memo, pairs, memo.slots ? &unknown : &going);
    for (size_t j = 0; j < going.count; j++) {
        size_t i = going.numbers[j];
        pairs->words[i] = skx_bits_at(text->words, pairs->own[i] + pairs->equal[i]);
    }
}
