#include "tools/cli/units.h"

#include "io/bits.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static const char digits[] = "0123456789";
static const char prefixes[] = "KMGTPE";

bool parse_number(const char *text, uint64_t *number)
{
    if (!*text || text[strspn(text, digits)])
        return false;
    errno = 0;
    *number = strtoull(text, NULL, 10);
    return errno == 0;
}

bool parse_size(const char *text, uint64_t *bytes)
{
    const char *unit = text + strspn(text, digits);
    if (*unit == '.')
        unit += 1 + strspn(unit + 1, digits);
    char *end = NULL;
    double value = strtod(text, &end);
    if (end != unit) /* strtod also takes signs, exponents and "inf" */
        return false;
    const char *prefix = *unit ? strchr(prefixes, toupper((unsigned char)*unit)) : NULL;
    if (prefix) {
        value = ldexp(value, 10 * (int)(prefix - prefixes + 1));
        unit += 1 + (tolower((unsigned char)unit[1]) == 'i');
    }
    if ((*unit && strcasecmp(unit, "B") != 0) || value < 1 || value >= 0x1p63)
        return false;
    *bytes = (uint64_t)value;
    return true;
}

readable readable_count(uint64_t count)
{
    char plain[24];
    int length = snprintf(plain, sizeof plain, "%" PRIu64, count);
    readable result = {{0}};
    char *at = result.text;
    for (int i = 0; i < length; i++) {
        if (i > 0 && (length - i) % 3 == 0)
            *at++ = ',';
        *at++ = plain[i];
    }
    return result;
}

readable readable_size(uint64_t bytes)
{
    readable result;
    double value = (double)bytes / 1024;
    const char *prefix = prefixes;
    for (; value >= 1024; prefix++)
        value /= 1024;
    if (bytes < 1024)
        (void)snprintf(result.text, sizeof result.text, "%" PRIu64 " B", bytes);
    else
        (void)snprintf(result.text, sizeof result.text, "%.1f %ciB", value, *prefix);
    return result;
}

readable readable_amount(double amount)
{
    static const char *const units[] = {"", " k", " M", " G", " T"};
    readable result;
    size_t unit = 0;
    for (; amount >= 999.5 && unit + 1 < SKX_COUNT_OF(units); unit++)
        amount /= 1000;
    (void)snprintf(result.text, sizeof result.text, "%.3g%s", amount, units[unit]);
    return result;
}

readable readable_time(double seconds)
{
    readable result;
    unsigned whole = (unsigned)fmin(seconds + 0.5, UINT32_MAX);
    if (whole < 60)
        (void)snprintf(result.text, sizeof result.text, "%.1f s", seconds);
    else if (whole < 3600)
        (void)snprintf(result.text, sizeof result.text, "%u min %02u s", whole / 60, whole % 60);
    else
        (void)snprintf(result.text, sizeof result.text, "%u h %02u min", whole / 3600,
                       whole / 60 % 60);
    return result;
}

readable readable_wait(double seconds)
{
    readable result = readable_time(ceil(seconds));
    if (seconds <= 59)
        (void)snprintf(result.text, sizeof result.text, "%.0f s", ceil(seconds));
    return result;
}
