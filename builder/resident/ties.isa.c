/* Groups of tied suffixes are sorted in rounds. Each suffix is compared once with its group's
 * first, the pivot, and gets a key that says where it parts from the pivot, to which side, and how
 * it goes on from there. Sorting those keys splits the group many ways, and gives the LCP values
 * too.
 *
 * Most groups are tiny, and a loop over one would end in a mispredicted branch. So a round is a few
 * flat passes over the members of many groups, in which prefetching can also run ahead.
 *
 * Suffixes are strings of bits here, whatever the width of a symbol. */
#include "builder/resident/ties.h"

#include "builder/resident/batch.h"
#include "builder/resident/compare.h"
#include "index/match_step.h"

enum {
    USUAL_MEMBERS = 256, /* of one round, so that their text stays in the near caches */
    MEMBERS = SKX_BATCH, /* at most, to finish a group */
    CHUNK = 64,          /* items whose marks are read at a time */
    LANES = 16,          /* keys that are compared with one at a time */
    LARGEST_COUNTED = 8 * LANES,
    REACH = SKX_MEMO_REACH,                 /* bits that one round compares */
    BRANCH_BITS = SKX_MEMO_LENGTH_BITS + 1, /* hold twice that */
    PREFETCH_DISTANCE = 32
};

/* A key is, from the top: the branch, the tail, the tail's length, the position. */
typedef struct {
    skx_text text;
    skx_memo memo;
    uint64_t depth_bits, per_bit; /* symbols are bits * per_bit >> 20 */
    unsigned position_bits;
    uint64_t tail_bits, length_mask, position_mask;
} shape;

static inline uint64_t known_bits(uint64_t item)
{
    return skx_item_lcp(item & ~SKX_ITEM_TIED);
}

static inline uint64_t first_bit(const shape *key, uint64_t item)
{
    return skx_item_position(item) * key->text.symbol_bits + known_bits(item);
}

static inline uint64_t rest_length(const shape *key, uint64_t item)
{
    uint64_t length = skx_suffix_length(&key->text, skx_item_position(item));
    return skx_min(length * key->text.symbol_bits, key->depth_bits) - known_bits(item);
}

/* A suffix of `length` agrees with the pivot in `equal` bits, of the `span` that were looked at,
 * and `word` follows. Below the pivot, one that parts from it sooner is less, and its branch is
 * `equal`. Above the pivot it is greater. One that agrees as far as the round reaches has no tail.
 */
static inline uint64_t make_key(const shape *key, uint64_t item, uint64_t length, uint64_t equal,
                                uint64_t span, uint64_t word)
{
    uint64_t tail_length = skx_min(length - equal, equal == REACH ? 0 : key->tail_bits);
    uint64_t tail = word >> 1 >> (63 - tail_length) << 1 << (63 - tail_length);
    uint64_t is_above = tail >> 63 | (equal == span);
    uint64_t branch = equal + (-is_above & 2 * (REACH - equal));
    return branch << (64 - BRANCH_BITS) | tail >> BRANCH_BITS | tail_length << key->position_bits |
           skx_item_position(item);
}

static inline uint64_t bits_with_pivot(uint64_t key)
{
    uint64_t branch = key >> (64 - BRANCH_BITS);
    return skx_min(branch, 2 * REACH - branch);
}

/* The item of the second of two sorted keys, which agree in `equal_bits`. It is marked if they are
 * still tied. */
static inline uint64_t item_of(const shape *key, uint64_t lesser, uint64_t greater,
                               uint64_t equal_bits, uint64_t known)
{
    uint64_t tail_length = lesser >> key->position_bits & key->length_mask;
    uint64_t with_pivot = skx_min(bits_with_pivot(lesser), bits_with_pivot(greater));
    uint64_t bits =
        known + with_pivot + skx_min(skx_max(equal_bits, BRANCH_BITS) - BRANCH_BITS, tail_length);
    uint64_t undecided = (tail_length ^ key->tail_bits) * (with_pivot ^ REACH);
    uint64_t tied = SKX_ITEM_TIED | skx_item(bits, 0);
    uint64_t settled = skx_item(bits * key->per_bit >> 20, 0);
    return (((lesser ^ greater) >> key->position_bits | undecided) == 0 ? tied : settled) |
           (greater & key->position_mask);
}

static inline uint64_t with_position(uint64_t item, uint64_t position)
{
    return skx_item(skx_item_lcp(item), position);
}

/* All ones for a group's first item, else zero. */
static inline uint64_t first_mask(uint64_t item)
{
    return (item >> 63) - 1;
}

/* ---- Many small groups ---- */

typedef struct {
    size_t count;
    uint32_t places[MEMBERS + 1]; /* among the items of the cell */
    uint64_t items[MEMBERS + 1]; /* each with the bits that its group shares; a first is unmarked */
    uint64_t lengths[MEMBERS + 1]; /* in bits, up to the depth */

    uint16_t firsts[MEMBERS + LANES]; /* of each one's group */
    uint16_t others[MEMBERS];         /* than the pivots */
    skx_comparisons pairs;            /* of each of those with its pivot */
    uint64_t bits[MEMBERS];           /* where what is not known begins */
    uint64_t spans[MEMBERS];          /* of its pivot */
    uint64_t equal[MEMBERS], words[MEMBERS];
    uint64_t keys[MEMBERS + LANES];
    uint64_t sorted[1 + MEMBERS];
    uint64_t sorted_lengths[MEMBERS];
} members;

/* An item as a member of its group, `next` being the item after it. */
static inline uint64_t as_member(uint64_t item, uint64_t next)
{
    uint64_t known = (item ^ next) & ~SKX_ITEM_TIED & ~skx_low_mask(SKX_ITEM_POSITION_BITS);
    return item ^ (known & first_mask(item));
}

/* A bit for each of CHUNK items, if it is marked. */
static inline uint64_t marks_of(const uint64_t *items)
{
    uint64_t marks = 0;
#if defined(__AVX2__)
    for (unsigned i = 0; i < CHUNK; i += 4)
        marks |= (uint64_t)_mm256_movemask_pd(_mm256_loadu_pd((const void *)(items + i))) << i;
#else
    for (unsigned i = 0; i < CHUNK; i++)
        marks |= items[i] >> 63 << i;
#endif
    return marks;
}

/* Lists whole groups, from `first` on, and returns where it stopped. */
static size_t list_groups(members *list, const uint64_t *items, size_t first, size_t end)
{
    size_t count = 0;
    size_t i = first;
    for (; i + CHUNK < end && count < USUAL_MEMBERS; i += CHUNK) {
        uint64_t marks = marks_of(items + i);
        for (marks |= marks >> 1 | (items[i + CHUNK] & SKX_ITEM_TIED); marks; marks &= marks - 1)
            list->places[count++] = (uint32_t)i + (uint32_t)__builtin_ctzll(marks);
    }
    for (; i < end && (count < USUAL_MEMBERS || (count < MEMBERS && items[i] & SKX_ITEM_TIED));
         i++) {
        list->places[count] = (uint32_t)i;
        count += (items[i] | items[i + (i + 1 < end)]) >> 63;
    }
    for (; i < end && items[i] & SKX_ITEM_TIED; i--)
        count--;
    for (size_t j = 0; j < count; j++) {
        size_t place = list->places[j];
        list->items[j] = as_member(items[place], items[skx_min(place + 1, end - 1)]);
    }
    list->count = count;
    return i;
}

static void measure(const shape *key, const uint64_t *items, size_t count, uint64_t position_mask,
                    uint64_t *restrict lengths)
{
    for (size_t i = 0; i < count; i++)
        lengths[i] = items[i] & position_mask;
    skx_suffix_lengths(&key->text, lengths, count);
    for (size_t i = 0; i < count; i++)
        lengths[i] = skx_min(lengths[i] * key->text.symbol_bits, key->depth_bits);
}

static void find_pivots(const shape *key, members *list)
{
    const size_t count = list->count;
    for (size_t i = 0; i < count; i++) {
        uint64_t known = known_bits(list->items[i]);
        list->bits[i] = first_bit(key, list->items[i]);
        list->equal[i] = skx_min(list->lengths[i] - known, REACH);
    }
    size_t others = 0;
    for (size_t i = 0, first = 0; i < count; i++) {
        first += (i - first) & first_mask(list->items[i]);
        list->firsts[i] = (uint16_t)first;
        list->spans[i] = list->equal[first];
        list->others[others] = (uint16_t)i;
        list->pairs.own[others] = list->bits[i];
        list->pairs.other[others] = list->bits[first];
        list->pairs.equal[others] = skx_min(list->equal[i], list->equal[first]);
        others += list->items[i] >> 63;
    }
    memset(list->firsts + count, 0xFF, LANES * sizeof *list->firsts);
    list->pairs.count = others;
}

static void compare_with_pivots(const shape *key, members *list)
{
    SKX_KERNEL(skx_compare)(&key->text, key->memo, &list->pairs);
    for (size_t j = 0; j < list->pairs.count; j++) {
        list->equal[list->others[j]] = list->pairs.equal[j];
        list->words[list->others[j]] = list->pairs.words[j];
    }
}

static void make_keys(const shape *key, members *list)
{
    const size_t count = list->count;
    for (size_t i = 0; i < count; i++)
        list->keys[i] = make_key(key, list->items[i], list->lengths[i] - known_bits(list->items[i]),
                                 list->equal[i], list->spans[i], list->words[i]);
}

/* A bit for each of LANES members from `at` on, if it is in the group that begins at `first`. */
static inline unsigned lanes_in_group(const members *list, size_t at, size_t first)
{
#if defined(__AVX512F__)
    return _mm256_cmpeq_epi16_mask(_mm256_loadu_si256((const void *)(list->firsts + at)),
                                   _mm256_set1_epi16((short)first));
#elif defined(__AVX2__)
    __m256i same = _mm256_cmpeq_epi16(_mm256_loadu_si256((const void *)(list->firsts + at)),
                                      _mm256_set1_epi16((short)first));
    return (unsigned)_mm_movemask_epi8(
        _mm_packs_epi16(_mm256_castsi256_si128(same), _mm256_extracti128_si256(same, 1)));
#else
    unsigned size = 0;
    while (size < LANES && list->firsts[at + size] == first)
        size++;
    return (1U << size) - 1;
#endif
}

/* How many keys in those `lanes` are less than `key`. */
static inline size_t count_less(const uint64_t *keys, unsigned lanes, uint64_t key)
{
#if defined(__AVX512F__)
    __m512i all = _mm512_set1_epi64((long long)key);
    unsigned less = _mm512_kunpackb(_mm512_cmplt_epu64_mask(_mm512_loadu_si512(keys + 8), all),
                                    _mm512_cmplt_epu64_mask(_mm512_loadu_si512(keys), all));
    return (size_t)__builtin_popcount(less & lanes);
#elif defined(__AVX2__)
    __m256i sign = _mm256_set1_epi64x(INT64_MIN);
    __m256i all = _mm256_xor_si256(_mm256_set1_epi64x((long long)key), sign);
    unsigned less = 0;
    for (unsigned lane = 0; lane < LANES; lane += 4) {
        __m256i four = _mm256_xor_si256(_mm256_loadu_si256((const void *)(keys + lane)), sign);
        less |= (unsigned)_mm256_movemask_pd(_mm256_castsi256_pd(_mm256_cmpgt_epi64(all, four)))
                << lane;
    }
    return (size_t)__builtin_popcount(less & lanes);
#else
    size_t less = 0;
    for (; lanes; lanes >>= 1)
        less += *keys++ < key;
    return less;
#endif
}

/* Returns the group's end. */
static size_t sort_by_radix(const shape *key, members *list, size_t first,
                            skx_radix_scratch scratch)
{
    uint64_t *sorted = list->sorted + 1 + first;
    size_t count = 0;
    for (; list->firsts[first + count] == first; count++)
        sorted[count] = list->keys[first + count];
    skx_radix_sort(sorted, count, 0, scratch);
    measure(key, sorted, count, key->position_mask, list->sorted_lengths + first);
    return first + count;
}

/* In a small group, a key's place is the number of lesser ones. */
static void sort_keys(const shape *key, members *list, skx_radix_scratch scratch)
{
    const size_t count = list->count;
    for (size_t i = 0; i < count; i++) {
        size_t first = list->firsts[i];
        unsigned lanes = lanes_in_group(list, first, first);
        size_t place = first + count_less(list->keys + first, lanes, list->keys[i]);
        if (__builtin_expect(lanes >> (LANES - 1), 0)) {
            if (first + LARGEST_COUNTED < count && list->firsts[first + LARGEST_COUNTED] == first) {
                i = sort_by_radix(key, list, first, scratch) - 1;
                continue;
            }
            for (size_t at = first + LANES; lanes >> (LANES - 1); at += LANES) {
                lanes = lanes_in_group(list, at, first);
                place += count_less(list->keys + at, lanes, list->keys[i]);
            }
        }
        list->sorted[1 + place] = list->keys[i];
        list->sorted_lengths[place] = list->lengths[i];
    }
}

/* Writes the round's results, and keeps the members that are still tied. Returns the greatest item
 * that is settled. */
static uint64_t settle(const shape *key, members *list, uint64_t *restrict items)
{
    const size_t count = list->count;
    uint64_t greatest = 0;
    skx_equal_bits(list->sorted, count, list->equal);
    for (size_t i = 0; i < count; i++) {
        uint64_t item = item_of(key, list->sorted[i], list->sorted[i + 1], list->equal[i],
                                known_bits(list->items[i]));
        item &= ~first_mask(list->items[i]) | key->position_mask;
        list->keys[i] = item;
        greatest = skx_max(greatest, item & first_mask(item));
    }
    list->keys[count] = 0;
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        uint32_t place = list->places[i];
        uint64_t item = list->keys[i];
        /* A group's first LCP belongs to its place. */
        items[place] = item | (with_position(items[place], 0) & first_mask(list->items[i]));
        list->places[kept] = place;
        list->items[kept] = as_member(item, list->keys[i + 1]);
        list->lengths[kept] = list->sorted_lengths[i];
        kept += (item | list->keys[i + 1]) >> 63;
    }
    list->count = kept;
    return greatest;
}

/* ---- One large group ---- */

/* One round, in place. Returns the greatest item that is settled. */
static uint64_t split_large_group(const shape *key, uint64_t *items, size_t count,
                                  skx_radix_scratch scratch)
{
    const uint64_t seam = with_position(items[0], 0);
    const uint64_t pivot = items[count / 2];
    const uint64_t *text = key->text.words;
    const uint64_t known = known_bits(pivot);
    const uint64_t known_symbols = known / key->text.symbol_bits;
    const uint64_t span = skx_min(rest_length(key, pivot), REACH);
    items[0] = with_position(pivot, skx_item_position(items[0]));
    bool some_end = false;
    for (size_t i = 0; i < count; i++) {
        uint64_t soon = items[skx_min(i + PREFETCH_DISTANCE, count - 1)];
        skx_text_prefetch_far(&key->text, skx_item_position(soon) + known_symbols);
        uint64_t bit = first_bit(key, items[i]);
        uint64_t length = rest_length(key, items[i]);
        uint64_t equal =
            skx_match_steps(text, bit, text, first_bit(key, pivot), skx_min(span, length));
        some_end |= (length - equal < key->tail_bits) & (known + length < key->depth_bits);
        items[i] = make_key(key, items[i], length, equal, span, skx_bits_at(text, bit + equal));
    }
    /* Positions matter only among suffixes that end together, short of the depth. */
    skx_radix_sort(items, count, some_end ? 0 : key->position_bits, scratch);
    uint64_t greatest = 0;
    for (size_t i = count - 1; i > 0; i--) {
        uint64_t equal_bits = (uint64_t)__builtin_clzll(items[i - 1] ^ items[i]);
        items[i] = item_of(key, items[i - 1], items[i], equal_bits, known);
        greatest = skx_max(greatest, items[i] & first_mask(items[i]));
    }
    items[0] = seam | (items[0] & key->position_mask);
    return greatest;
}

static shape shape_for(const skx_suffix_order *order)
{
    uint64_t room = 64 - BRANCH_BITS - order->position_bits;
    uint64_t tail_bits = room - skx_bit_width(room);
    return (shape){.text = order->text,
                   .memo = order->memo,
                   .depth_bits = order->depth * order->text.symbol_bits,
                   .per_bit = skx_divide_up(1 << 20, order->text.symbol_bits),
                   .position_bits = order->position_bits,
                   .tail_bits = tail_bits,
                   .length_mask = skx_low_mask(skx_bit_width(room)),
                   .position_mask = skx_low_mask(order->position_bits)};
}

bool SKX_KERNEL(skx_break_ties)(const skx_suffix_order *order, uint64_t *items, size_t count,
                                skx_radix_scratch scratch)
{
    const shape key = shape_for(order);
    members list = {0};
    uint64_t greatest = 0;
    for (size_t first = 0; first < count;) {
        size_t stop = list_groups(&list, items, first, count);
        if (stop == first) {
            for (stop++; stop < count && items[stop] & SKX_ITEM_TIED;)
                stop++;
            greatest =
                skx_max(greatest, split_large_group(&key, items + first, stop - first, scratch));
            continue;
        }
        measure(&key, list.items, list.count, skx_low_mask(SKX_ITEM_POSITION_BITS), list.lengths);
        while (list.count > 0) {
            find_pivots(&key, &list);
            compare_with_pivots(&key, &list);
            make_keys(&key, &list);
            sort_keys(&key, &list, scratch);
            greatest = skx_max(greatest, settle(&key, &list, items));
        }
        first = stop;
    }
    return skx_item_lcp(greatest) == order->depth;
}
