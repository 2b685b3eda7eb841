/* Each step of a search waits for two cache misses, one in the suffix array and one in the text. So
 * a batch moves in rounds: every search asks for its next line before any of them reads one. The
 * asking has short loops of its own, since only there do misses of the TLB overlap too.
 *
 * A search stops at the first suffix that matches, and the LCP array gives the others. */
#include "index/query/search.h"

#include "index/query/extend.h"
#include "index/query/minima.h"

typedef struct {
    skx_pattern pattern;              /* `known` and `twin` follow the longest match so far */
    uint64_t low, high;               /* the ranks that may still begin with the pattern */
    uint64_t low_shared, high_shared; /* symbols shared with ranks low - 1 and high, if compared */
    uint64_t position;                /* of the suffix in the middle */
    bool found;                       /* that suffix begins with the pattern */
} search_state;

typedef struct {
    uint64_t shared;
    bool suffix_is_less;
} comparison;

static uint64_t middle_of(const search_state *search)
{
    return (search->low + search->high) / 2;
}

/* The first `shared` symbols are known to agree. Where the pattern has matched far beyond them
 * elsewhere, an extension from that place stands in for comparing the same symbols again. */
SKX_INLINE comparison compare(const skx_index *index, const skx_pattern *pattern, uint64_t position,
                              uint64_t shared)
{
    const skx_text *text = &index->text;
    uint64_t suffix_length = skx_text_suffix_length(text, position);
    uint64_t limit = skx_min(pattern->length, suffix_length);
    if (pattern->known > shared + SKX_INVERSE_PERIOD)
        shared = skx_min(skx_lce(index, pattern->twin, position), pattern->known);
    shared = skx_min(shared, limit);
    shared += skx_extend_right(text, pattern->words, pattern->start + shared, text->words,
                               position + shared, limit - shared);
    uint64_t rest = skx_bits_at(pattern->words, (pattern->start + shared) * text->symbol_bits);
    bool is_less = (shared == suffix_length) | (skx_text_word(text, position + shared) < rest);
    return (comparison){shared, is_less};
}

/* Leaves in `low` and `high` the entries of the prefix table that bound the pattern. */
SKX_INLINE void choose_keys(const skx_index *index, const skx_pattern *pattern,
                            search_state *search)
{
    unsigned key_bits = index->header.prefix_bits, symbol_bits = index->text.symbol_bits;
    uint64_t free_bits = skx_excess(key_bits, pattern->length * symbol_bits);
    uint64_t key = skx_bits_at(pattern->words, pattern->start * symbol_bits) >> (64 - key_bits);
    key = key >> free_bits << free_bits;
    search->pattern = *pattern;
    search->low = key;
    search->high = key + ((uint64_t)1 << free_bits);
    search->low_shared = search->high_shared = 0;
    search->found = false;
    skx_array_prefetch(&index->prefix_table, key);
}

/* Tells whether the search goes on. */
SKX_INLINE bool read_bounds(const skx_index *index, search_state *search)
{
    const skx_array *table = &index->prefix_table;
    search->high = skx_min(skx_array_get(table, search->high), index->header.suffixes);
    search->low = skx_min(skx_array_get(table, search->low), search->high);
    return search->low < search->high;
}

SKX_INLINE void read_position(const skx_index *index, search_state *search)
{
    search->position = skx_index_position(index, middle_of(search));
    uint64_t from = search->position + skx_min(search->low_shared, search->high_shared);
    const uint64_t *word = index->text.words + from * index->text.symbol_bits / 64;
    __builtin_prefetch(word);
    __builtin_prefetch(word + 2); /* which may lie in the next line */
}

/* Tells whether the search goes on. */
SKX_INLINE bool halve(const skx_index *index, search_state *search)
{
    uint64_t middle = middle_of(search);
    comparison result = compare(index, &search->pattern, search->position,
                                skx_min(search->low_shared, search->high_shared));
    if (result.shared == search->pattern.length) {
        search->found = true;
        return false;
    }
    if (result.shared > skx_max(search->pattern.known, SKX_INVERSE_PERIOD)) {
        search->pattern.known = result.shared;
        search->pattern.twin = search->position;
    }
    /* No processor can predict this choice, so it is made with masks. */
    uint64_t less = -(uint64_t)result.suffix_is_less;
    search->low ^= (search->low ^ (middle + 1)) & less;
    search->low_shared ^= (search->low_shared ^ result.shared) & less;
    search->high ^= (search->high ^ middle) & ~less;
    search->high_shared ^= (search->high_shared ^ result.shared) & ~less;
    return search->low < search->high;
}

static void run_batch(const skx_index *index, const skx_pattern *patterns, size_t count,
                      search_state *searches)
{
    search_state *open[SKX_SEARCH_BATCH];
    size_t open_count = 0;
    for (size_t i = 0; i < count; i++)
        choose_keys(index, &patterns[i], &searches[i]);
    for (size_t i = 0; i < count; i++) {
        open[open_count] = &searches[i];
        open_count += read_bounds(index, &searches[i]);
    }
    while (open_count > 0) {
        for (size_t i = 0; i < open_count; i++)
            skx_array_prefetch(&index->suffix_array, middle_of(open[i]));
        for (size_t i = 0; i < open_count; i++)
            read_position(index, open[i]);
        size_t kept = 0;
        for (size_t i = 0; i < open_count; i++) {
            open[kept] = open[i];
            kept += halve(index, open[i]);
        }
        open_count = kept;
    }
}

static skx_interval interval_of(const skx_index *index, const search_state *search)
{
    if (!search->found)
        return (skx_interval){0};
    return skx_lcp_interval(index, middle_of(search), search->pattern.length, search->low,
                            search->high);
}

void skx_find_intervals(const skx_index *index, const skx_pattern *patterns, size_t count,
                        skx_interval *intervals)
{
    search_state searches[SKX_SEARCH_BATCH];
    for (size_t first = 0; first < count; first += SKX_SEARCH_BATCH) {
        size_t batch = skx_min(count - first, SKX_SEARCH_BATCH);
        run_batch(index, patterns + first, batch, searches);
        for (size_t i = 0; i < batch; i++) {
            bool widens = searches[i].high - searches[i].low > 1; /* none is left of a failure */
            __builtin_prefetch(index->lcp_bytes + widens * middle_of(&searches[i]));
        }
        for (size_t i = 0; i < batch; i++)
            intervals[first + i] = interval_of(index, &searches[i]);
    }
}

static uint64_t shared_with_rank(const skx_index *index, const search_state *search, uint64_t rank)
{
    return compare(index, &search->pattern, skx_index_position(index, rank), 0).shared;
}

/* The longest prefix is shared with a neighbour of the place where the pattern would stand. One
 * that the prefix table ruled out has not been compared, but shares less than a key. */
static skx_prefix prefix_of(const skx_index *index, const search_state *search, uint64_t wanted)
{
    if (search->found)
        return (skx_prefix){search->pattern.length, middle_of(search)};
    uint64_t below = search->low_shared, above = search->high_shared;
    if (skx_max(skx_max(below, above), wanted) * index->text.symbol_bits <
        index->header.prefix_bits) {
        if (below == 0 && search->low > 0)
            below = shared_with_rank(index, search, search->low - 1);
        if (above == 0 && search->high < index->header.suffixes)
            above = shared_with_rank(index, search, search->high);
    }
    return above > below ? (skx_prefix){above, search->high}
                         : (skx_prefix){below, skx_excess(search->low, 1)};
}

void skx_find_prefixes(const skx_index *index, const skx_pattern *patterns, size_t count,
                       uint64_t wanted, skx_prefix *prefixes)
{
    search_state searches[SKX_SEARCH_BATCH];
    for (size_t first = 0; first < count; first += SKX_SEARCH_BATCH) {
        size_t batch = skx_min(count - first, SKX_SEARCH_BATCH);
        run_batch(index, patterns + first, batch, searches);
        for (size_t i = 0; i < batch; i++)
            prefixes[first + i] = prefix_of(index, &searches[i], wanted);
    }
}

uint64_t skx_rank(const skx_index *index, uint64_t position)
{
    uint64_t length = skx_text_suffix_length(&index->text, position);
    if (length == 0)
        return SKX_NONE;
    if (skx_cover_holds(&index->cover, position))
        return skx_index_sampled_rank(index, position);
    skx_pattern suffix = {index->text.words, position, length, .known = length, .twin = position};
    skx_interval interval;
    skx_find_intervals(index, &suffix, 1, &interval);
    /* The suffixes that equal this one come first in the interval, by position. */
    for (uint64_t low = interval.first, high = low + interval.count; low < high;) {
        uint64_t middle = (low + high) / 2, other = skx_index_position(index, middle);
        if (other == position)
            return middle;
        if (other < position && skx_text_suffix_length(&index->text, other) == length)
            low = middle + 1;
        else
            high = middle;
    }
    return SKX_NONE; /* only in a damaged index */
}
