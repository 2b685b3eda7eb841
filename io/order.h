/* An order on rows, and the search that sends each row to its bucket between splitters. */
#ifndef SKX_IO_ORDER_H
#define SKX_IO_ORDER_H

#include "io/layout.h"

#include <stdbool.h>

typedef struct skx_order skx_order;
typedef bool skx_row_relation(const skx_order *order, const uint64_t *a, const uint64_t *b);

/* Splitter i is the least row that belongs in bucket i + 1. */
typedef struct {
    const uint64_t *rows;
    unsigned count;
} skx_splitters;

/* Finds each row's bucket, and counts in tails[b] the rows of bucket b whose group goes on past it.
 */
typedef void skx_classifier(const skx_order *order, skx_splitters splitters, const uint64_t *rows,
                            size_t count, uint32_t *targets, uint64_t *tails);

struct skx_order {
    unsigned fields;
    skx_row_relation *less; /* of two different rows, one must be less */
    /* Optional. A group is a stretch of the order, such as the rows with one key. */
    skx_row_relation *same_group;
    skx_classifier *classify; /* skx_classify, specialised for the two above */
    const void *context;
};

/* By the first field, then by the second, and so on. Has no groups. */
skx_order skx_order_lexicographic(unsigned fields);

/* The body of every classifier. All rows take each step of the binary search together, so that the
 * processor has many independent comparisons in flight and no branch on their results. */
SKX_INLINE void skx_classify(const skx_order *order, unsigned fields, skx_row_relation *less,
                             skx_row_relation *same_group, skx_splitters splitters,
                             const uint64_t *rows, size_t count, uint32_t *targets, uint64_t *tails)
{
    memset(targets, 0, count * sizeof *targets);
    for (uint32_t span = splitters.count + 1, half; (half = span / 2) > 0; span -= half)
        for (size_t i = 0; i < count; i++) {
            const uint64_t *splitter = splitters.rows + (size_t)(targets[i] + half - 1) * fields;
            targets[i] += half & ((uint32_t)less(order, rows + i * fields, splitter) - 1);
        }
    for (size_t i = 0; same_group && i < count; i++)
        if (targets[i] < splitters.count &&
            same_group(order, rows + i * fields, splitters.rows + (size_t)targets[i] * fields))
            tails[targets[i]]++;
}

SKX_INLINE bool skx_row_less(const uint64_t *a, const uint64_t *b, unsigned fields)
{
    bool less = false;
    while (fields-- > 0)
        less = (a[fields] < b[fields]) | ((a[fields] == b[fields]) & less);
    return less;
}

#endif
