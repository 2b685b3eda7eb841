/* Small collections of sequences, each with its index and with the brute-force truth about it. */
#ifndef SKX_TESTS_MODEL_H
#define SKX_TESTS_MODEL_H

#include "tests/support/testing.h"

enum { MODEL_MAX_RECORDS = 512, MODEL_MAX_LENGTH = 10000 };

typedef struct {
    skx_alphabet alphabet;
    bool skip_masked;
    size_t length, records, genomes;
    char letters[MODEL_MAX_LENGTH]; /* as written */
    size_t record_starts[MODEL_MAX_RECORDS + 1], genome_of[MODEL_MAX_RECORDS];

    char symbols[MODEL_MAX_LENGTH]; /* in upper case, but for the text alphabet */
    size_t suffix_length[MODEL_MAX_LENGTH], record_of[MODEL_MAX_LENGTH];
    size_t suffixes;
    uint64_t suffix_array[MODEL_MAX_LENGTH], lcp[MODEL_MAX_LENGTH];

    test_path path;
    skx_index *index;
} index_model;

/* The number of models: several kinds of text, from empty to periodic, in every alphabet. */
size_t model_count(void);

/* Builds a model when it is first asked for. */
const index_model *model_get(size_t number);

/* Frees them all. It has the form of a cmocka teardown. */
int model_free_all(void **state);

#define FOR_EACH_MODEL(model)                                                                      \
    for (const index_model *(model) = model_get(0); model; (model) = model_after(model))

/* NULL after the last. */
const index_model *model_after(const index_model *model);

size_t model_lce(const index_model *model, size_t a, size_t b);

/* What a query's letter matches, as it stands in `symbols`, or -1. */
int model_symbol(skx_alphabet alphabet, char letter);

void model_reverse_complement(const char *letters, size_t length, char *reversed);

/* Writes `length` letters: pieces of the text, of either strand, with a few changes. */
void model_sample(const index_model *model, uint64_t *seed, char *letters, size_t length);

/* Builds and opens an index of one file for each text. `files` holds names and contents in turn,
 * and ends with NULL. */
skx_index *index_of_files(skx_alphabet alphabet, const char *const *files);

void assert_same_hit(skx_hit a, skx_hit b);

/* Gathers what a query streams. `items` is the caller's to free. */
typedef struct {
    void *items;
    size_t count;
} gathered;

bool gather_bytes(void *context, const void *bytes, size_t count);
bool gather_hits(void *context, const skx_hit *hits, size_t count);
bool gather_tallies(void *context, const skx_tally *tallies, size_t count);

#endif
