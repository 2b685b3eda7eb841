/* The memory ledger: hands out every large buffer, and refuses to pass its limit. Thread-safe. */
#ifndef SKX_IO_LEDGER_H
#define SKX_IO_LEDGER_H

#include "skewdex.h"

#include <stdatomic.h>

/* Ready for use once `limit` is set and the rest is zero. */
typedef struct {
    uint64_t limit;
    _Atomic uint64_t used;
} skx_ledger;

/* Room after every buffer, so that a word or a vector may be loaded or stored across its end. */
enum { SKX_SLACK = 64 };

/* Returns zeroed memory, aligned to a cache line, and to a page if `bytes` is a page or more. Large
 * buffers are put on huge pages. On failure returns NULL and fills `error` (SKX_ERROR_MEMORY),
 * naming `purpose`. */
SKX_CHECK void *skx_allocate(skx_ledger *ledger, uint64_t bytes, const char *purpose,
                             skx_error *error);

/* Like realloc; new bytes are zero. On failure `buffer` stays as it was. */
SKX_CHECK void *skx_reallocate(skx_ledger *ledger, void *buffer, uint64_t bytes,
                               const char *purpose, skx_error *error);

/* Gives a buffer back to the system and to its ledger. NULL is ignored. */
void skx_release(void *buffer);

/* Books memory that another library allocates, such as a decoder's window. */
SKX_CHECK skx_status skx_ledger_charge(skx_ledger *ledger, uint64_t bytes, const char *purpose,
                                       skx_error *error);
void skx_ledger_refund(skx_ledger *ledger, uint64_t bytes);

uint64_t skx_ledger_available(const skx_ledger *ledger);

#endif
