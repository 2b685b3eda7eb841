/* Shows that the race detector works. Given an argument, two threads race. Without, only OpenMP's
 * barrier orders them, which ThreadSanitizer knows of through Archer alone. */
#include <omp.h>

int main(int argc, char **argv)
{
    (void)argv;
    static volatile int shared;
#pragma omp parallel num_threads(2)
    {
        if (omp_get_thread_num() == 0 || argc > 1)
            shared++;
#pragma omp barrier
        if (omp_get_thread_num() == 1)
            shared++;
    }
    return 0;
}
