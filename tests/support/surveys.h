/* For tests of the passes over a whole index. */
#ifndef SKX_TESTS_SURVEYS_H
#define SKX_TESTS_SURVEYS_H

#include "tests/support/model.h"

/* One to three threads, by turns, and little memory. */
const skx_resources *test_resources(void);

/* These threads and memory, and the test's folder. It lasts until the next call. */
const skx_resources *test_resources_of(unsigned threads, uint64_t memory);

/* Built when it is first asked for, and kept until exit. NULL unless the model is DNA. */
const skx_index *model_both_strands(const index_model *model);

/* The symbol that pairs with one, or 0 for a letter that is no base. */
char model_complement(char symbol);

/* Nodes, spans and pairs are all gathered as rows of three numbers. Ready for use when zero. */
typedef struct {
    uint64_t (*rows)[3];
    size_t count, capacity;
} triples;

void triples_add(triples *list, uint64_t first, uint64_t second, uint64_t third);
void triples_sort(triples *list);

/* Frees both. */
void assert_same_triples(triples *found, triples *expected);

bool gather_nodes(void *context, const skx_node *nodes, size_t count);
bool gather_spans(void *context, const skx_span *spans, size_t count);
bool gather_pairs(void *context, const skx_repeat *pairs, size_t count);

#endif
