#include "io/ledger.h"

#include "io/bits.h"
#include "io/error.h"
#include "io/system.h"

#include <inttypes.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

/* Large buffers are mapped, since malloc may keep freed memory resident. AddressSanitizer guards
 * only what malloc gave. */
#ifdef __SANITIZE_ADDRESS__
#define MAP_FROM SKX_MIB(64) /* beyond it, guarding takes long */
#else
#define MAP_FROM ((uint64_t)SKX_PAGE)
#endif
#define HUGE_PAGE SKX_MIB(2)

/* Stands just before each buffer. */
typedef struct {
    skx_ledger *ledger;
    void *base;
    uint64_t bytes, charged;
} receipt;

skx_status skx_ledger_charge(skx_ledger *ledger, uint64_t bytes, const char *purpose,
                             skx_error *error)
{
    uint64_t used = atomic_load(&ledger->used);
    do {
        if (bytes > skx_excess(ledger->limit, used))
            return skx_fail(error, SKX_ERROR_MEMORY,
                            "the memory budget is too small: %s needs %" PRIu64
                            " MiB more; raise --memory",
                            purpose, skx_divide_up(used + bytes - ledger->limit, SKX_MIB(1)));
    } while (!atomic_compare_exchange_weak(&ledger->used, &used, used + bytes));
    return SKX_OK;
}

void skx_ledger_refund(skx_ledger *ledger, uint64_t bytes)
{
    atomic_fetch_sub(&ledger->used, bytes);
}

uint64_t skx_ledger_available(const skx_ledger *ledger)
{
    return skx_excess(ledger->limit, atomic_load(&ledger->used));
}

/* Pages that the system takes back read as zeros, and are not touched until they are used. */
static void *zeroed(uint8_t *base, uint64_t bytes)
{
    uint64_t pages = bytes - bytes % (uint64_t)sysconf(_SC_PAGESIZE);
    if (pages < SKX_KIB(64) || madvise(base, pages, MADV_DONTNEED) != 0)
        pages = 0;
    memset(base + pages, 0, bytes - pages);
    return base;
}

static void *obtain(uint64_t bytes, uint64_t alignment)
{
    void *base = NULL;
    if (bytes < MAP_FROM)
        return skx_system.posix_memalign(&base, alignment, bytes) == 0 ? zeroed(base, bytes) : NULL;
    base = skx_system.mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (base == MAP_FAILED)
        return NULL;
    if (bytes >= HUGE_PAGE)
        (void)madvise(base, bytes, MADV_HUGEPAGE); /* a hint: small pages are only slower */
    return base;
}

void *skx_allocate(skx_ledger *ledger, uint64_t bytes, const char *purpose, skx_error *error)
{
    uint64_t alignment = bytes < SKX_PAGE ? SKX_CACHE_LINE : SKX_PAGE;
    uint64_t charged = alignment + bytes + SKX_SLACK;
    if (charged >= MAP_FROM)
        charged = skx_round_up(charged, SKX_PAGE);
    if (skx_ledger_charge(ledger, charged, purpose, error) != SKX_OK)
        return NULL;
    uint8_t *base = obtain(charged, alignment);
    if (!base) {
        skx_ledger_refund(ledger, charged);
        skx_error_set(error, SKX_ERROR_MEMORY,
                      "the system refused %" PRIu64 " MiB for %s; lower --memory to what it allows",
                      skx_divide_up(bytes, SKX_MIB(1)), purpose);
        return NULL;
    }
    receipt *buffer = (void *)(base + alignment);
    buffer[-1] = (receipt){.ledger = ledger, .base = base, .bytes = bytes, .charged = charged};
    return buffer;
}

void *skx_reallocate(skx_ledger *ledger, void *buffer, uint64_t bytes, const char *purpose,
                     skx_error *error)
{
    void *moved = skx_allocate(ledger, bytes, purpose, error);
    if (moved && buffer) {
        memcpy(moved, buffer, skx_min(bytes, ((receipt *)buffer)[-1].bytes));
        skx_release(buffer);
    }
    return moved;
}

void skx_release(void *buffer)
{
    if (!buffer)
        return;
    receipt paid = ((receipt *)buffer)[-1];
    if (paid.charged < MAP_FROM)
        free(paid.base);
    else
        (void)munmap(paid.base, paid.charged); /* cannot fail on a whole mapping */
    skx_ledger_refund(paid.ledger, paid.charged);
}
