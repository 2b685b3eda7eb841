/* Divides the budget: before the input is read into threads, and afterwards into a route. */
#ifndef SKX_BUILDER_PLAN_H
#define SKX_BUILDER_PLAN_H

#include "index/format.h"
#include "io/crew.h"
#include "io/limits.h"

typedef struct {
    uint64_t budget;
    uint64_t ledger_limit; /* the budget, less what code, stacks and small allocations take */
    unsigned threads, threads_wanted;
    skx_team team; /* those of the wanted threads that the system allows */
    skx_route route;
    unsigned period; /* of the resident route's cover */
} skx_plan;

SKX_CHECK skx_status skx_plan_threads(skx_plan *plan, const skx_build_options *options,
                                      const skx_fleet *fleet, skx_error *error);

/* Chooses the fastest route that fits, unless `route` names one, and may lower the threads for it.
 * `header` has the text's counts. */
SKX_CHECK skx_status skx_plan_route(skx_plan *plan, skx_route route, const skx_header *header,
                                    const skx_crew *crew);

/* In bytes: for a genome with no long repeats, and for one like the human. */
typedef struct {
    uint64_t least, usual;
} skx_estimate;

skx_estimate skx_plan_temp_bytes(const skx_plan *plan, const skx_header *header,
                                 const skx_crew *crew);
skx_estimate skx_plan_index_bytes(const skx_header *header);

#endif
