/* A fleet is the processes of one job. Each member does its share, and they combine what they have
 * found. Alone, a process has all for its share, and combining does nothing.
 *
 * Members make the same calls in the same order, until one fails. That one goes straight to its
 * last skx_fleet_agree, which meets the others' next call, and fails it with the same error. */
#ifndef SKX_IO_FLEET_H
#define SKX_IO_FLEET_H

#include "io/ranges.h"

typedef enum { SKX_SUM, SKX_UNION /* of bits */, SKX_MOST } skx_combination;

/* What carries the messages. Its calls come from any thread, one at a time. */
typedef struct {
    /* Waits for all members, and says whether any has failed. */
    bool (*meet)(bool failed);
    /* Whether a member that has failed is waiting to meet. */
    bool (*is_called)(void);
    /* Replaces each value by the combination of all members'. Values are below 2^63, but in sums
     * and unions. */
    void (*combine)(uint64_t *values, uint64_t count, skx_combination how);
} skx_transport;

typedef struct {
    unsigned member, members; /* member 0 is the leader */
    unsigned on_node; /* members that share this one's processors and memory, itself included */
    const skx_transport *transport;
    uint64_t own_memory; /* that the transport takes of each member's budget */
    bool has_failed;     /* and all members know; until it is cleared, they exchange nothing */
    uint64_t bytes_combined;
} skx_fleet;

#define SKX_ALONE ((skx_fleet){.members = 1, .on_node = 1})

/* This member's equal part of `total`. */
skx_range skx_fleet_share(const skx_fleet *fleet, uint64_t total);

/* Gives all members one status and error: a real failure rather than the stops that it caused. */
SKX_CHECK skx_status skx_fleet_agree(skx_fleet *fleet, skx_status status, skx_error *error);

/* `values` is aligned for 64-bit words, and `bytes` is rounded up to whole ones. */
SKX_CHECK skx_status skx_fleet_combine(skx_fleet *fleet, void *values, uint64_t bytes,
                                       skx_combination how, skx_error *error);

/* Gives all members the words of `sender`. */
SKX_CHECK skx_status skx_fleet_tell(skx_fleet *fleet, unsigned sender, void *values, uint64_t bytes,
                                    skx_error *error);

/* Whether `claim` holds for any member. Works after an agreed failure too. */
bool skx_fleet_any(const skx_fleet *fleet, bool claim);

static inline bool skx_fleet_is_called(const skx_fleet *fleet)
{
    return fleet->members > 1 && fleet->transport->is_called();
}

#endif
