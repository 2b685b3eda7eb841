#include "tests/support/simulate.h"

#include "io/bits.h"
#include "tests/support/random.h"

#include <ctype.h>
#include <stdbool.h>

enum { CHROMOSOMES = 8, READ_LENGTH = 150, MONOMER = 171, MONOMERS_IN_UNIT = 12 };
enum { SHORT_ELEMENT = 300, LONG_ELEMENT = 6000 };

/* Letters are appended until the text is full; any more are dropped. */
typedef struct {
    char *letters;
    size_t used, length;
    uint64_t random;
} draft;

static size_t between(draft *text, size_t low, size_t high)
{
    return low + random_below(&text->random, high - low + 1);
}

static size_t end_after(const draft *text, size_t count)
{
    return skx_min(text->used + count, text->length);
}

static void add_random(draft *text, size_t count)
{
    uint64_t bits = 0;
    for (size_t i = 0, end = end_after(text, count); text->used < end; i++, bits >>= 2) {
        if (i % 32 == 0)
            bits = random_next(&text->random);
        text->letters[text->used++] = "ACGT"[bits & 3];
    }
}

/* Draws anew one letter in about `spacing`, or none if that is 0. Copies front to back, so a source
 * that runs into the copy makes a tandem array. */
static void add_copy(draft *text, const char *from, size_t count, size_t spacing, bool masked)
{
    size_t change = spacing ? between(text, 0, 2 * spacing) : SIZE_MAX;
    for (size_t i = 0, end = end_after(text, count); text->used < end; i++) {
        char letter = from[i];
        if (i == change) {
            letter = "ACGT"[between(text, 0, 3)];
            change += between(text, 1, 2 * spacing);
        }
        text->letters[text->used++] = (char)(masked ? tolower(letter) : letter);
    }
}

static void add_tandem(draft *text, size_t period, size_t count, size_t spacing, bool masked)
{
    const char *unit = text->letters + text->used;
    add_random(text, period);
    add_copy(text, unit, skx_excess(count, period), spacing, masked);
}

static void add_satellite(draft *text, size_t count, bool masked)
{
    const char *unit = text->letters + text->used;
    add_tandem(text, MONOMER, MONOMER * MONOMERS_IN_UNIT, 4, masked);
    add_copy(text, unit, count, 2000, masked);
}

static void add_gap(draft *text, size_t count)
{
    size_t end = end_after(text, count);
    memset(text->letters + text->used, 'N', end - text->used);
    text->used = end;
}

static void add_duplication(draft *text, size_t count)
{
    size_t start = between(text, 0, text->used - 1);
    add_copy(text, text->letters + start, count, between(text, 30, 1000), false);
}

/* Unique stretches alternate with repeats. The first holds the two families' ancestors. */
static void add_genome(draft *text)
{
    const char *short_ancestor = text->letters;
    const char *long_ancestor = text->letters + end_after(text, SHORT_ELEMENT);
    size_t large = skx_clamp(text->length / 100, 1000, 100000);
    add_random(text, SHORT_ELEMENT + LONG_ELEMENT);
    while (text->used < text->length) {
        size_t draw = between(text, 0, 9999), tail = between(text, 100, LONG_ELEMENT / 2);
        if (draw < 5500)
            add_copy(text, short_ancestor, SHORT_ELEMENT, between(text, 5, 20), true);
        else if (draw < 7500)
            add_copy(text, long_ancestor + LONG_ELEMENT - tail, tail, between(text, 3, 30), true);
        else if (draw < 9975)
            add_tandem(text, between(text, 1, 6), between(text, 12, 80), 40, true);
        else if (draw < 9990)
            add_duplication(text, between(text, 1000, large));
        else if (draw < 9996)
            add_satellite(text, between(text, 1000, 2 * large), true);
        else
            add_gap(text, between(text, 100, large));
        add_random(text, between(text, 50, 2000));
    }
}

/* Each word is the one before, followed by the one before that, which is also its beginning. */
static void add_fibonacci(draft *text)
{
    add_copy(text, "AC", 2, 0, false);
    for (size_t before = 1; text->used < text->length;) {
        size_t word = text->used;
        add_copy(text, text->letters, before, 0, false);
        before = word;
    }
}

const char *simulate_name(simulate_kind kind)
{
    static const char *const names[SIMULATE_KINDS] = {"genome",    "random", "letter",
                                                      "period",    "cover",  "fibonacci",
                                                      "satellite", "twins",  "reads"};
    return names[kind];
}

size_t simulate(simulate_kind kind, uint64_t seed, char *letters, size_t length)
{
    draft text = {.letters = letters, .length = length, .random = seed};
    size_t record = length;
    switch (kind) {
    case SIMULATE_GENOME:
        add_genome(&text);
        return skx_divide_up(length, CHROMOSOMES);
    case SIMULATE_LETTER:
        memset(letters, 'A', length);
        break;
    case SIMULATE_PERIOD:
        add_copy(&text, "GATTACA", 7, 0, false);
        add_copy(&text, letters, length, 0, false);
        break;
    case SIMULATE_COVER:
        add_tandem(&text, 1024, length, 0, false);
        break;
    case SIMULATE_FIBONACCI:
        add_fibonacci(&text);
        break;
    case SIMULATE_SATELLITE:
        add_satellite(&text, length, false);
        break;
    case SIMULATE_TWINS:
    case SIMULATE_READS:
        record = kind == SIMULATE_TWINS ? skx_divide_up(length, 2) : READ_LENGTH;
        add_tandem(&text, record, length, 0, false);
        break;
    default:
        add_random(&text, length);
    }
    return record;
}
