/* Counts the work that any number of threads have done, and tells the caller's callback. */
#ifndef SKX_INDEX_GAUGE_H
#define SKX_INDEX_GAUGE_H

#include "skewdex.h"

#include <pthread.h>

typedef struct {
    bool (*callback)(void *context, const skx_progress *progress); /* may be NULL */
    void *context;

    pthread_mutex_t lock; /* guards the rest */
    skx_progress progress;
    double from, until; /* the whole call's fraction at the stage's start, and at its end */
    bool cancelled;
} skx_gauge;

skx_gauge skx_gauge_for(bool (*callback)(void *context, const skx_progress *progress),
                        void *context);

/* Begins `total` units of work, after which the fraction `until` of the call will be done: 0 if
 * that is not known. Not while other threads count. */
void skx_gauge_begin(skx_gauge *gauge, const char *stage, uint64_t total, double until);

/* Counts up to the total and no further. Returns false from the moment that the callback has. */
bool skx_gauge_add(skx_gauge *gauge, uint64_t units);

#endif
