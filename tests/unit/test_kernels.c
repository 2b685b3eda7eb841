/* The hot loops, in each instruction set that this processor has, against plain twins. */
#include "builder/resident/compare.h"
#include "builder/resident/keys.h"
#include "index/cover.h"
#include "index/match.h"
#include "io/codec.h"
#include "io/radix.h"
#include "io/vector.h"
#include "tests/support/testing.h"

#include <stdlib.h>

static int compare_values(const void *left, const void *right)
{
    const uint64_t *a = left;
    const uint64_t *b = right;
    return (*a > *b) - (*a < *b);
}

static void radix_sort_agrees_with_qsort(void **state)
{
    (void)state;
    enum { MOST = 150000 };
    static uint64_t items[MOST];
    static uint64_t expected[MOST];
    static uint64_t scratch[SKX_RADIX_SCRATCH];
    for (uint64_t round = 0, seed = 1; round < 300; round++) {
        size_t count = random_below(&seed, MOST >> random_below(&seed, 16));
        uint64_t varying = random_next(&seed) >> random_below(&seed, 64);
        unsigned low_bit = round % 2 ? 0 : (unsigned)random_below(&seed, 41);
        for (size_t i = 0; i < count; i++)
            expected[i] = items[i] = random_next(&seed) >> (round % 3 ? 0 : i % 64) & varying;
        skx_radix_sort(items, count, low_bit,
                       (skx_radix_scratch){scratch, SKX_RADIX_SCRATCH >> round % 4 * 5});
        qsort(expected, count, sizeof *expected, compare_values);
        for (size_t i = 0; i < count; i++)
            assert_int_equal(items[i] >> low_bit, expected[i] >> low_bit);
        qsort(items, count, sizeof *items, compare_values);
        assert_memory_equal(items, expected, count * sizeof *items);
    }
}

static bool bit_at(const uint64_t *words, uint64_t bit)
{
    return words[bit / 64] >> (63 - bit % 64) & 1;
}

static void matching_agrees_with_a_walk_bit_by_bit(void **state)
{
    (void)state;
    enum { WORDS = 64, BITS = 2000 };
    for (uint64_t round = 0, seed = 2; round < 4000; round++) {
        uint64_t a[WORDS];
        uint64_t b[WORDS] = {0};
        for (size_t i = 0; i < WORDS; i++)
            a[i] = random_next(&seed);
        uint64_t a_bit = random_below(&seed, 130);
        uint64_t b_bit = random_below(&seed, 130);
        uint64_t equal =
            round % 2 ? random_below(&seed, BITS) : 64 * random_below(&seed, BITS / 64);
        uint64_t limit = round % 3 ? random_below(&seed, BITS) : 512 * random_below(&seed, 4);
        for (uint64_t i = 0; i < BITS; i++)
            b[(b_bit + i) / 64] |= (uint64_t)(bit_at(a, a_bit + i) ^ (i == equal))
                                   << (63 - (b_bit + i) % 64);
        for (skx_isa isa = SKX_ISA_PORTABLE; isa <= skx_cpu_isa(); isa++)
            assert_int_equal(skx_match_kernel_for(isa)(a, a_bit, b, b_bit, limit),
                             skx_min(equal, limit));
    }
}

enum { REPEAT_WORDS = 1 << 12, REPEAT_BITS = 64 * REPEAT_WORDS, REPEAT_PERIOD = 1021 };

/* Copies of one unit, with changes at all distances: long matches, on a few diagonals. */
static const uint64_t *changed_repeats(uint64_t *seed)
{
    static uint64_t words[REPEAT_WORDS + SKX_TEXT_PADDING / sizeof(uint64_t)];
    for (uint64_t bit = 0; bit < REPEAT_BITS; bit++) {
        bool value =
            bit < REPEAT_PERIOD ? random_below(seed, 2) : bit_at(words, bit - REPEAT_PERIOD);
        words[bit / 64] = (words[bit / 64] & ~(1ULL << (63 - bit % 64))) | (uint64_t)value
                                                                               << (63 - bit % 64);
    }
    for (uint64_t bit = 0; bit < REPEAT_BITS; bit += 1 + random_below(seed, 40000 >> bit % 8))
        words[bit / 64] ^= 1ULL << (63 - bit % 64);
    return words;
}

static void draw_pairs(skx_comparisons *pairs, uint64_t *seed)
{
    pairs->count = random_below(seed, SKX_BATCH + 1);
    for (size_t i = 0; i < pairs->count; i++) {
        uint64_t distance = REPEAT_PERIOD * (1 + random_below(seed, 3)) + (i % 16 == 0);
        uint64_t later = distance + random_below(seed, REPEAT_BITS - distance + 1);
        uint64_t limit = i % 3 ? random_below(seed, SKX_MEMO_REACH) : 512 * random_below(seed, 17);
        pairs->own[i] = i % 2 ? later : later - distance;
        pairs->other[i] = i % 2 ? later - distance : later;
        pairs->equal[i] = skx_min(limit, REPEAT_BITS - later);
    }
}

/* The smallest memo has so few slots that 32 anchors, on every diagonal, share each. */
static void comparisons_are_the_same_with_any_memo(void **state)
{
    (void)state;
    static const unsigned slot_bits[] = {0, 4, 7, 12};
    static uint64_t slots[1 << 12];
    static skx_comparisons asked;
    static skx_comparisons pairs;
    uint64_t seed = 5;
    const skx_text text = {changed_repeats(&seed), REPEAT_BITS / 2, .symbol_bits = 2};
    for (size_t size = 0; size < SKX_COUNT_OF(slot_bits); size++) {
        const skx_memo memo = {size ? memset(slots, 0, sizeof slots) : NULL, slot_bits[size]};
        for (unsigned round = 0; round < 60; round++) {
            draw_pairs(&asked, &seed);
            pairs = asked;
            SKX_KERNEL_FOR(skx_min(round % 3, skx_cpu_isa()), skx_compare)(&text, memo, &pairs);
            for (size_t i = 0; i < asked.count; i++) {
                uint64_t equal = 0;
                while (equal < asked.equal[i] && bit_at(text.words, asked.own[i] + equal) ==
                                                     bit_at(text.words, asked.other[i] + equal))
                    equal++;
                assert_int_equal(pairs.equal[i], equal);
                assert_int_equal(pairs.words[i], skx_bits_at(text.words, asked.own[i] + equal));
            }
        }
        size_t used = 0;
        for (size_t i = 0; i < SKX_COUNT_OF(slots); i++)
            used += slots[i] != 0;
        assert_in_range(used, (1U << memo.slot_bits) / 4, 1U << memo.slot_bits);
    }
}

static void cells_are_the_leading_bits_of_suffixes(void **state)
{
    (void)state;
    uint64_t seed = 6;
    const uint64_t *words = changed_repeats(&seed);
    for (unsigned bits = 1; bits <= SKX_MOST_CELL_BITS; bits++)
        for (skx_isa isa = SKX_ISA_PORTABLE; isa <= skx_cpu_isa(); isa++) {
            uint64_t positions[SKX_BATCH];
            uint32_t cells[SKX_BATCH];
            uint64_t first = random_below(&seed, 1000);
            SKX_KERNEL_FOR(isa, skx_list_cells)(words, bits, first, SKX_BATCH, positions, cells);
            for (size_t i = 0; i < SKX_BATCH; i++) {
                assert_int_equal(positions[i], first + i);
                assert_int_equal(cells[i], skx_bits_at(words, 2 * (first + i)) >> (64 - bits));
            }
        }
}

static void selection_finds_the_values_in_range(void **state)
{
    (void)state;
    for (uint64_t count = 0, seed = 3; count <= SKX_BATCH; count++) {
        uint64_t values[SKX_BATCH];
        for (size_t i = 0; i < count; i++)
            values[i] = random_below(&seed, 12) - 2;
        uint64_t least = random_below(&seed, 5);
        uint64_t most = count % 2 ? least + random_below(&seed, 5) : UINT64_MAX;
        for (skx_isa isa = SKX_ISA_PORTABLE; isa <= skx_cpu_isa(); isa++) {
            skx_selection selection;
            SKX_KERNEL_FOR(isa, skx_select)(values, count, least, most, &selection);
            size_t found = 0;
            for (size_t i = 0; i < count; i++)
                if (least <= values[i] && values[i] <= most)
                    assert_int_equal(selection.places[found++], i);
            assert_int_equal(selection.count, found);
        }
    }
}

static void blocks_come_back_whole_or_not_at_all(void **state)
{
    (void)state;
    static uint8_t records[SKX_MAX_BLOCK + SKX_SLACK];
    static uint8_t decoded[SKX_MAX_BLOCK + SKX_SLACK];
    static uint8_t block[SKX_MAX_BLOCK + SKX_BLOCK_OVERHEAD];
    skx_ledger ledger = {.limit = SKX_CODEC_MEMORY};
    skx_error error;
    for (uint64_t round = 0, seed = 4; round < 300; round++) {
        skx_codec *codec =
            skx_codec_create(&ledger, (skx_isa)skx_min(round % 3, skx_cpu_isa()), &error);
        assert_non_null(codec);
        uint64_t largest[SKX_MAX_FIELDS];
        uint64_t row[SKX_MAX_FIELDS] = {0};
        for (size_t i = 0; i < SKX_MAX_FIELDS; i++)
            largest[i] = UINT64_MAX >> random_below(&seed, 64);
        unsigned fields = 1 + (unsigned)random_below(&seed, SKX_MAX_FIELDS);
        skx_layout layout = skx_layout_for(fields, largest, (unsigned)random_below(&seed, 7));
        size_t count = 1 + random_below(&seed, SKX_MAX_BLOCK / layout.bytes >> round % 4);
        for (size_t i = 0; i < count; i++) {
            for (size_t field = 0; field < fields; field++)
                row[field] = (row[field] + (random_next(&seed) >> (round * 7 + field) % 64)) &
                             largest[field];
            skx_rows_pack(&layout, row, 1, records + i * layout.bytes);
        }
        size_t size = skx_block_encode(codec, &layout, records, count, round, block);
        assert_true(size <= count * layout.bytes + SKX_BLOCK_OVERHEAD);
        assert_int_equal(skx_block_decode(codec, &layout, block, size, round, decoded, count),
                         count);
        assert_memory_equal(decoded, records, count * layout.bytes);

        assert_int_equal(skx_block_decode(codec, &layout, block, size, round + 1, decoded, count),
                         0);
        assert_int_equal(skx_block_decode(codec, &layout, block, size, round, decoded, count - 1),
                         0);
        block[random_below(&seed, size)] ^= (uint8_t)(1 << round % 8);
        assert_int_equal(skx_block_decode(codec, &layout, block, size, round, decoded, count), 0);
        skx_codec_destroy(codec);
    }
    assert_int_equal(ledger.used, 0);
}

static void covers_reach_every_difference(void **state)
{
    (void)state;
    static skx_cover cover;
    for (unsigned period = 4; period <= SKX_MAX_PERIOD; period *= 2) {
        skx_cover_init(&cover, period);
        for (uint64_t b = 0, seed = period; b < (uint64_t)3 * period; b++) {
            uint64_t a = random_below(&seed, (uint64_t)1 << 40);
            uint64_t step = skx_cover_step(&cover, a, a + b - period);
            assert_true(step < period);
            assert_true(skx_cover_holds(&cover, a + step));
            assert_true(skx_cover_holds(&cover, a + b - period + step));
        }
    }
}

static void the_formats_cover_never_changes(void **state)
{
    (void)state;
    static const uint16_t residues[] = {0,   1,   2,   3,   4,   5,   6,   13,  26,  39,
                                        52,  65,  78,  91,  118, 145, 172, 199, 226, 253,
                                        280, 307, 334, 361, 388, 415, 429, 443, 457, 471,
                                        485, 499, 513, 514, 515, 516, 517, 518, 519};
    static skx_cover cover;
    skx_cover_init(&cover, 1024);
    assert_int_equal(cover.size, SKX_COUNT_OF(residues));
    assert_memory_equal(cover.residues, residues, sizeof residues);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(radix_sort_agrees_with_qsort),
        cmocka_unit_test(matching_agrees_with_a_walk_bit_by_bit),
        cmocka_unit_test(comparisons_are_the_same_with_any_memo),
        cmocka_unit_test(cells_are_the_leading_bits_of_suffixes),
        cmocka_unit_test(selection_finds_the_values_in_range),
        cmocka_unit_test(blocks_come_back_whole_or_not_at_all),
        cmocka_unit_test(covers_reach_every_difference),
        cmocka_unit_test(the_formats_cover_never_changes),
    };
    return cmocka_run_group_tests_name("kernels", tests, NULL, NULL);
}
