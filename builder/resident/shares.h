/* Divides the cells among the members of a fleet, into consecutive ranges of equal cost. Tied
 * suffixes cost several times what others do, and repeats crowd them into few cells. */
#ifndef SKX_BUILDER_RESIDENT_SHARES_H
#define SKX_BUILDER_RESIDENT_SHARES_H

#include "builder/resident/text.h"

/* What sorting the sample has shown of its cells. */
typedef struct {
    unsigned bits;
    struct {
        uint64_t suffixes, cost;
    } * cells; /* NULL for a process that is alone */
} skx_costs;

/* Its user releases `cells`. */
SKX_CHECK skx_status skx_costs_open(skx_costs *costs, skx_crew *crew, unsigned bits);
void skx_costs_keep(skx_archive *archive, skx_costs *costs);

/* Takes the sorted items of a cell. Thread-safe. */
void skx_costs_note(const skx_costs *costs, const skx_text *text, const uint64_t *items,
                    size_t count);

/* Gives each member what all have noted. */
SKX_CHECK skx_status skx_costs_combine(const skx_costs *costs, skx_crew *crew);

/* This member's cells, of those that begin at `starts`. But for the leader's, a share begins with a
 * cell that is not empty. Without `costs`, a cell's excess size is taken as the sign of repeats. */
skx_range skx_share_of_cells(const skx_fleet *fleet, const uint64_t *starts, unsigned bits,
                             const skx_costs *costs);

#endif
