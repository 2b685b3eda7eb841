/* A ruler that measures every distance up to period / 2 is a cover, since d and period - d are the
 * same difference. Wichmann's rulers do so with about sqrt(1.5 * period) marks. */
#include "index/cover.h"

#include "io/bits.h"

typedef struct {
    unsigned r, s;
} wichmann;

static unsigned ruler_length(wichmann ruler)
{
    return 4 * ruler.r * (ruler.r + ruler.s + 2) + 3 * (ruler.s + 1);
}

/* Ruler (r, s) has 4r + s + 3 marks. */
static wichmann sparsest_ruler(unsigned length)
{
    for (unsigned marks = 3;; marks++)
        for (unsigned r = 0; 4 * r + 3 <= marks; r++) {
            wichmann ruler = {r, marks - 3 - 4 * r};
            if (ruler_length(ruler) >= length)
                return ruler;
        }
}

static void lay_marks(skx_cover *cover, wichmann ruler)
{
    unsigned r = ruler.r;
    const struct {
        unsigned gap, times;
    } stretches[] = {
        {0, 1}, {1, r}, {r + 1, 1}, {2 * r + 1, r}, {4 * r + 3, ruler.s}, {2 * r + 2, r + 1},
        {1, r}};
    unsigned mark = 0;
    for (size_t i = 0; i < SKX_COUNT_OF(stretches); i++)
        for (unsigned j = 0; j < stretches[i].times; j++) {
            mark += stretches[i].gap;
            cover->slot[mark] = (uint8_t)cover->size;
            cover->residues[cover->size++] = (uint16_t)mark;
        }
}

void skx_cover_init(skx_cover *cover, unsigned period)
{
    cover->period = period;
    cover->period_bits = skx_bit_width(period) - 1;
    cover->size = 0;
    memset(cover->slot, SKX_NOT_IN_COVER, period);
    lay_marks(cover, sparsest_ruler(period / 2));
    for (unsigned i = 0; i < cover->size; i++)
        for (unsigned j = 0; j < cover->size; j++) {
            unsigned difference = (unsigned)(cover->residues[j] - cover->residues[i]);
            cover->anchor[difference & (period - 1)] = cover->residues[i];
        }
}
