/* Finds the word that a mistyped one was meant to be. */
#ifndef SKX_TOOLS_SUGGEST_H
#define SKX_TOOLS_SUGGEST_H

#include <stddef.h>

typedef struct {
    const char *typed;
    size_t length;
    size_t distance;  /* that an offer has to beat */
    const char *best; /* NULL while no offer was near enough */
} suggestion;

suggestion suggestion_for(const char *typed, size_t length);
void suggestion_offer(suggestion *nearest, const char *word);

/* Offers `word` if what was typed is among `synonyms`, which are parted by blanks. They may be
 * NULL. */
void suggestion_offer_for(suggestion *nearest, const char *word, const char *synonyms);

#endif
