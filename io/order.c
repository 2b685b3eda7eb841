#include "io/order.h"

static inline bool less(const skx_order *order, const uint64_t *a, const uint64_t *b)
{
    return a[0] != b[0] ? a[0] < b[0] : skx_row_less(a, b, order->fields);
}

static void classify(const skx_order *order, skx_splitters splitters, const uint64_t *rows,
                     size_t count, uint32_t *targets, uint64_t *tails)
{
    skx_classify(order, order->fields, less, NULL, splitters, rows, count, targets, tails);
}

skx_order skx_order_lexicographic(unsigned fields)
{
    return (skx_order){.fields = fields, .less = less, .classify = classify};
}
