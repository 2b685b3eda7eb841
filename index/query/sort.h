/* Sorts integers in memory, on the calling thread. */
#ifndef SKX_INDEX_QUERY_SORT_H
#define SKX_INDEX_QUERY_SORT_H

#include <stddef.h>
#include <stdint.h>

/* Sorts keys of at most `bits` bits. `spare` has room for as many. Returns the one of the two
 * arrays that holds the result. */
uint64_t *skx_sort_keys(uint64_t *keys, uint64_t *spare, size_t count, unsigned bits);

#endif
