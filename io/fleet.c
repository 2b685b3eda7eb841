#include "io/fleet.h"

#include "io/bits.h"
#include "io/error.h"

skx_range skx_fleet_share(const skx_fleet *fleet, uint64_t total)
{
    uint64_t each = skx_divide_up(total, fleet->members);
    return (skx_range){skx_min(each * fleet->member, total),
                       skx_min(each * (fleet->member + 1), total)};
}

static void combine(skx_fleet *fleet, void *values, uint64_t bytes, skx_combination how)
{
    fleet->transport->combine(values, skx_divide_up(bytes, sizeof(uint64_t)), how);
    fleet->bytes_combined += bytes;
}

/* The first member with the weightiest status speaks for all. */
static void spread_failure(skx_fleet *fleet, skx_status status, skx_error *error)
{
    uint64_t weight = status == SKX_OK ? 0 : status == SKX_ERROR_CANCELLED ? 1 : 2;
    uint64_t own = weight << 32 | (fleet->members - fleet->member);
    uint64_t chosen = own;
    combine(fleet, &chosen, sizeof chosen, SKX_MOST);
    union {
        skx_error error;
        uint64_t words[sizeof(skx_error) / sizeof(uint64_t)];
    } told = {.words = {0}};
    if (chosen == own && (fleet->member == 0 || status == SKX_ERROR_CANCELLED))
        skx_error_set(&told.error, status, "%s", error->message);
    else if (chosen == own)
        skx_error_set(&told.error, status, "rank %u: %s", fleet->member, error->message);
    combine(fleet, told.words, sizeof told, SKX_UNION);
    *error = told.error;
}

skx_status skx_fleet_agree(skx_fleet *fleet, skx_status status, skx_error *error)
{
    if (fleet->members == 1 || fleet->has_failed || !fleet->transport->meet(status != SKX_OK))
        return status;
    fleet->has_failed = true;
    spread_failure(fleet, status, error);
    return error->status;
}

skx_status skx_fleet_combine(skx_fleet *fleet, void *values, uint64_t bytes, skx_combination how,
                             skx_error *error)
{
    skx_status status = skx_fleet_agree(fleet, SKX_OK, error);
    if (status == SKX_OK && fleet->members > 1)
        combine(fleet, values, bytes, how);
    return status;
}

skx_status skx_fleet_tell(skx_fleet *fleet, unsigned sender, void *values, uint64_t bytes,
                          skx_error *error)
{
    if (fleet->member != sender)
        memset(values, 0, bytes);
    return skx_fleet_combine(fleet, values, bytes, SKX_UNION, error);
}

bool skx_fleet_any(const skx_fleet *fleet, bool claim)
{
    uint64_t any = claim;
    if (fleet->members > 1)
        fleet->transport->combine(&any, 1, SKX_UNION);
    return any;
}
