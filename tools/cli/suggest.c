#include "tools/cli/suggest.h"

#include "io/bits.h"

#include <ctype.h>

enum { MAX_WORD = 32 };

/* Swapping two neighbours counts as one edit, since that is how fingers slip. */
static size_t edit_distance(const char *typed, size_t rows, const char *word, size_t columns)
{
    size_t cost[MAX_WORD + 1][MAX_WORD + 1];
    for (size_t i = 0; i <= rows; i++) {
        for (size_t j = 0; j <= columns; j++) {
            if (i == 0 || j == 0) {
                cost[i][j] = i + j;
                continue;
            }
            size_t replaced = tolower((unsigned char)typed[i - 1]) != word[j - 1];
            cost[i][j] =
                skx_min(cost[i - 1][j - 1] + replaced, skx_min(cost[i - 1][j], cost[i][j - 1]) + 1);
            if (i > 1 && j > 1 && typed[i - 1] == word[j - 2] && typed[i - 2] == word[j - 1])
                cost[i][j] = skx_min(cost[i][j], cost[i - 2][j - 2] + 1);
        }
    }
    return cost[rows][columns];
}

suggestion suggestion_for(const char *typed, size_t length)
{
    return (suggestion){.typed = typed, .length = length, .distance = 1 + (length + 1) / 3};
}

void suggestion_offer(suggestion *nearest, const char *word)
{
    size_t length = strlen(word);
    if (nearest->length > MAX_WORD || length > MAX_WORD)
        return;
    size_t distance = edit_distance(nearest->typed, nearest->length, word, length);
    if (strncmp(nearest->typed, word, nearest->length) == 0) /* an abbreviation */
        distance = skx_min(distance, 1);
    if (distance < nearest->distance) {
        nearest->distance = distance;
        nearest->best = word;
    }
}

void suggestion_offer_for(suggestion *nearest, const char *word, const char *synonyms)
{
    for (const char *at = synonyms; at && *at; at += strspn(at, " ")) {
        size_t length = strcspn(at, " ");
        if (length == nearest->length && memcmp(at, nearest->typed, length) == 0) {
            nearest->distance = 0;
            nearest->best = word;
        }
        at += length;
    }
}
