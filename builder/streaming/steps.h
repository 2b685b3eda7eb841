/* The steps of the streaming route, which reads nothing at random.
 *
 * A word is as many symbols as 64 bits hold. Suffixes are tied if they have the same first word and
 * go on past it. */
#ifndef SKX_BUILDER_STREAMING_STEPS_H
#define SKX_BUILDER_STREAMING_STEPS_H

#include "builder/dc3/dc3.h"
#include "builder/tables/lcp_table.h"

typedef struct {
    skx_writer *writer;
    unsigned word;    /* its symbols */
    uint64_t periods; /* words in the text */
    /* One for each position, by class modulo the word, so that each is followed by the name a word
     * later. Where no suffix begins, the rank is the number of suffixes. */
    skx_tape names;
    skx_tape shallow;      /* LCP by rank, or word + 1 for a suffix tied with the one before */
    _Atomic uint64_t ties; /* how many those are */
} skx_words;

skx_words skx_words_of(skx_writer *writer);
void skx_words_keep(skx_archive *archive, skx_words *words);

/* Sorts all suffixes by their first word. Writes both tapes, and the prefix table. Close the words
 * even after a failure. */
SKX_CHECK skx_status skx_words_sort(skx_words *words);
void skx_words_close(skx_words *words);

/* Opens and fills the LCP table, once the suffix array is complete. `segment_bytes` is 0 but in
 * tests. */
SKX_CHECK skx_status skx_external_kasai(const skx_words *words, skx_lcp_table *table,
                                        uint64_t segment_bytes);

/* A question is two neighbours in the suffix array and a number; its answer is that number and
 * their LCP. */
typedef struct {
    uint64_t lesser, greater, number;
} skx_question;

typedef struct {
    uint64_t number, lcp;
} skx_answer;

/* Opens, writes and seals a zeroed `answers`, in no order. */
SKX_CHECK skx_status skx_compare_by_segments(const skx_writer *writer, const skx_tape *questions,
                                             uint64_t segment_bytes, skx_tape *answers);

#endif
