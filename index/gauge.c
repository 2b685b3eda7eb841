#include "index/gauge.h"

#include "io/bits.h"

#include <math.h>

skx_gauge skx_gauge_for(bool (*callback)(void *context, const skx_progress *progress),
                        void *context)
{
    return (skx_gauge){.callback = callback, .context = context, .lock = PTHREAD_MUTEX_INITIALIZER};
}

void skx_gauge_begin(skx_gauge *gauge, const char *stage, uint64_t total, double until)
{
    gauge->from = gauge->until;
    gauge->until = fmax(until, gauge->from);
    gauge->progress = (skx_progress){.stage = stage, .total = total, .fraction = gauge->from};
}

bool skx_gauge_add(skx_gauge *gauge, uint64_t units)
{
    if (!gauge->callback)
        return true;
    pthread_mutex_lock(&gauge->lock);
    skx_progress *progress = &gauge->progress;
    progress->done = skx_min(progress->done + units, progress->total);
    double share = (double)progress->done / (double)skx_max(progress->total, 1);
    progress->fraction = fmin(gauge->from + share * (gauge->until - gauge->from), gauge->until);
    bool goes_on = !gauge->cancelled && gauge->callback(gauge->context, progress);
    gauge->cancelled = !goes_on;
    pthread_mutex_unlock(&gauge->lock);
    return goes_on;
}
