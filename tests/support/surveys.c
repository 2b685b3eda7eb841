#include "tests/support/surveys.h"

#include "io/order.h"

#include <stdlib.h>

const skx_resources *test_resources_of(unsigned threads, uint64_t memory)
{
    static skx_resources resources;
    resources = (skx_resources){
        .size = sizeof resources, .threads = threads, .memory = memory, .temp_dir = test_folder()};
    return &resources;
}

const skx_resources *test_resources(void)
{
    static unsigned calls;
    return test_resources_of(calls++ % 3 + 1, 32 << 20);
}

const skx_index *model_both_strands(const index_model *model)
{
    static skx_index *built[64];
    size_t number = 0;
    while (model_get(number) != model)
        number++;
    assert_true(number < SKX_COUNT_OF(built));
    skx_error error;
    if (!built[number] && model->alphabet == SKX_ALPHABET_DNA)
        assert_ok(skx_build_both_strands(model->index, test_resources(), &built[number], &error),
                  &error);
    return built[number];
}

char model_complement(char symbol)
{
    static const char complements[256] = {['A'] = 'T', ['C'] = 'G', ['G'] = 'C', ['T'] = 'A'};
    return complements[(uint8_t)symbol];
}

void triples_add(triples *list, uint64_t first, uint64_t second, uint64_t third)
{
    if (list->count == list->capacity) {
        list->capacity = 2 * list->capacity + 64;
        list->rows = reallocarray(list->rows, list->capacity, sizeof *list->rows);
    }
    memcpy(list->rows[list->count++], (uint64_t[]){first, second, third}, sizeof *list->rows);
}

static int compare_rows(const void *a, const void *b)
{
    return skx_row_less(b, a, 3) - skx_row_less(a, b, 3);
}

void triples_sort(triples *list)
{
    if (list->count > 0)
        qsort(list->rows, list->count, sizeof *list->rows, compare_rows);
}

void assert_same_triples(triples *found, triples *expected)
{
    for (size_t i = 0; i < skx_min(found->count, expected->count); i++)
        for (size_t field = 0; field < 3; field++)
            assert_int_equal(found->rows[i][field], expected->rows[i][field]);
    assert_int_equal(found->count, expected->count);
    free(found->rows);
    free(expected->rows);
    *found = *expected = (triples){0};
}

/* No pass gives an empty block, so a test would see a cancellation. */
bool gather_nodes(void *context, const skx_node *nodes, size_t count)
{
    for (const skx_node *node = nodes; node < nodes + count; node++)
        triples_add(context, node->first, node->count, node->depth);
    return count > 0;
}

bool gather_spans(void *context, const skx_span *spans, size_t count)
{
    for (const skx_span *span = spans; span < spans + count; span++)
        triples_add(context, span->start, span->end, span->value);
    return count > 0;
}

bool gather_pairs(void *context, const skx_repeat *pairs, size_t count)
{
    for (const skx_repeat *pair = pairs; pair < pairs + count; pair++)
        triples_add(context, pair->a, pair->b, pair->length);
    return count > 0;
}
