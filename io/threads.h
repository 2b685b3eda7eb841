/* OpenMP ends the process if it cannot start its threads. That must not happen once files are made.
 */
#ifndef SKX_IO_THREADS_H
#define SKX_IO_THREADS_H

/* Starts a team of so many now, unless it is sure to start later. Where it is, waiting is better:
 * an idle team spins for milliseconds, on the cores that reading the input needs. */
void skx_secure_threads(unsigned threads);

#endif
