#include "io/threads.h"

#include <pthread.h>
#include <stdbool.h>
#include <stdlib.h>
#include <sys/resource.h>

static bool has_unlimited_space(void)
{
    struct rlimit all, data;
    return getrlimit(RLIMIT_AS, &all) == 0 && all.rlim_cur == RLIM_INFINITY &&
           getrlimit(RLIMIT_DATA, &data) == 0 && data.rlim_cur == RLIM_INFINITY;
}

static void *pass_gate(void *gate)
{
    pthread_mutex_lock(gate);
    pthread_mutex_unlock(gate);
    return NULL;
}

/* Tries whether so many more threads may exist at once. */
static bool can_start(unsigned count)
{
    pthread_mutex_t gate = PTHREAD_MUTEX_INITIALIZER;
    pthread_t *trials = calloc(count, sizeof *trials);
    unsigned started = 0;
    pthread_mutex_lock(&gate);
    while (trials && started < count &&
           pthread_create(&trials[started], NULL, pass_gate, &gate) == 0)
        started++;
    pthread_mutex_unlock(&gate);
    for (unsigned i = 0; i < started; i++)
        pthread_join(trials[i], NULL);
    free(trials);
    return started == count;
}

void skx_secure_threads(unsigned threads)
{
    /* Under a limit on the address space, buffers could take the stacks' room meanwhile. */
    bool has_room = has_unlimited_space() && !getenv("OMP_STACKSIZE");
    if (threads == 1 || (has_room && can_start(threads - 1)))
        return;
#pragma omp parallel num_threads(threads)
    {
#pragma omp barrier
    }
}
