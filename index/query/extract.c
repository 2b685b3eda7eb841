/* Gives the text back: as it was written, or its symbols alone. */
#include "index/query/letters.h"
#include "io/error.h"

#include <inttypes.h>

enum { PREFETCH_DISTANCE = 16 };

#define FOUR(prefix) prefix "A", prefix "C", prefix "G", prefix "T"
#define SIXTEEN(prefix) FOUR(prefix "A"), FOUR(prefix "C"), FOUR(prefix "G"), FOUR(prefix "T")
#define SIXTY_FOUR(prefix)                                                                         \
    SIXTEEN(prefix "A"), SIXTEEN(prefix "C"), SIXTEEN(prefix "G"), SIXTEEN(prefix "T")

/* The letters of each byte of packed DNA. */
static const char FOUR_BASES[256][5] = {SIXTY_FOUR("A"), SIXTY_FOUR("C"), SIXTY_FOUR("G"),
                                        SIXTY_FOUR("T")};

static void unpack(const skx_index *index, uint64_t start, size_t count, char *letters)
{
    skx_alphabet alphabet = (skx_alphabet)index->header.alphabet;
    size_t done = 0;
    for (; alphabet == SKX_ALPHABET_DNA && done + 32 <= count; done += 32) {
        uint64_t word = skx_text_word(&index->text, start + done);
        for (size_t byte = 0; byte < 8; byte++, word <<= 8)
            memcpy(letters + done + 4 * byte, FOUR_BASES[word >> 56], 4);
    }
    for (; done < count; done++)
        letters[done] = skx_code_letter(alphabet, skx_text_symbol(&index->text, start + done));
}

/* Walks the spans that meet a stretch of the text. Each row begins with a start and an end. */
typedef struct {
    const skx_array *table;
    uint64_t columns, rows, row;
    uint64_t start, end; /* of the part of the current span that lies in the stretch */
} span_walk;

static span_walk spans_from(const skx_array *table, uint64_t columns, uint64_t rows, uint64_t start)
{
    uint64_t low = 0;
    for (uint64_t high = rows; low < high;) {
        uint64_t middle = (low + high) / 2;
        if (skx_array_get(table, columns * middle + 1) <= start)
            low = middle + 1;
        else
            high = middle;
    }
    return (span_walk){.table = table, .columns = columns, .rows = rows, .row = low, .end = start};
}

/* Never steps back, so damaged spans cannot make it cover a position twice. */
static bool next_span(span_walk *walk, uint64_t limit)
{
    if (walk->row == walk->rows)
        return false;
    uint64_t entry = walk->columns * walk->row++;
    walk->start = skx_max(skx_array_get(walk->table, entry), walk->end);
    walk->end = skx_min(skx_array_get(walk->table, entry + 1), limit);
    return walk->start < walk->end;
}

static void lower(char *letters, size_t count)
{
    for (size_t i = 0; i < count; i++)
        letters[i] |= 0x20;
}

skx_status skx_extract(const skx_index *index, uint64_t start, size_t count, char *letters,
                       skx_error *error)
{
    const skx_header *header = &index->header;
    if (start > header->length || count > header->length - start)
        return skx_fail(error, SKX_ERROR_ARGUMENT,
                        "%zu letters from position %" PRIu64
                        " are out of range: %s has length %" PRIu64,
                        count, start, index->path, header->length);
    uint64_t bits = index->text.symbol_bits;
    skx_index_expect(index, index->text.words + start * bits / 64, count * bits / 8);
    unpack(index, start, count, letters);
    span_walk walk = spans_from(&index->other_letters, 3, header->other_spans, start);
    while (next_span(&walk, start + count))
        memset(letters + (walk.start - start), (uint8_t)skx_array_get(walk.table, 3 * walk.row - 1),
               walk.end - walk.start);
    walk = spans_from(&index->lower_case, 2, header->lower_spans, start);
    while (next_span(&walk, start + count))
        lower(letters + (walk.start - start), walk.end - walk.start);
    return SKX_OK;
}

skx_status skx_spell(const skx_index *index, const skx_span *spans, size_t count, char *symbols,
                     skx_error *error)
{
    const skx_text text = index->text;
    const skx_alphabet alphabet = index->header.alphabet;
    const uint64_t word_symbols = skx_text_symbols_in(&text, 64);
    for (size_t i = 0; i < count; i++) {
        const skx_span span = spans[i], *soon = &spans[skx_min(i + PREFETCH_DISTANCE, count - 1)];
        if (span.start > span.end || span.end > text.length)
            return skx_fail(error, SKX_ERROR_ARGUMENT, "a span lies outside %s", index->path);
        skx_text_prefetch(&text, skx_min(soon->start, text.length));
        for (uint64_t at = span.start; at < span.end;) {
            uint64_t word = skx_text_word(&text, at), stop = skx_min(at + word_symbols, span.end);
            for (; at < stop; at++, word <<= text.symbol_bits)
                *symbols++ = skx_code_letter(alphabet, (unsigned)(word >> (64 - text.symbol_bits)));
        }
    }
    return SKX_OK;
}
