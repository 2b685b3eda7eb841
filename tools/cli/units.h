/* Numbers, sizes and times, as people type and read them. */
#ifndef SKX_TOOLS_UNITS_H
#define SKX_TOOLS_UNITS_H

#include <stdbool.h>
#include <stdint.h>

/* Decimal digits and nothing else. */
bool parse_number(const char *text, uint64_t *number);

/* 4096, 512M, 2gb, 1.5GiB: powers of 1024, and at least one byte. */
bool parse_size(const char *text, uint64_t *bytes);

/* Returned by value, so that `readable_size(n).text` can stand among printf's arguments. */
typedef struct {
    char text[32];
} readable;

readable readable_count(uint64_t count); /* 4,639,675 */
readable readable_size(uint64_t bytes);  /* 25.3 MiB */
readable readable_amount(double amount); /* 31.5 M: three digits, in powers of 1000 */
readable readable_time(double seconds);  /* 4.2 s, 3 min 07 s, 2 h 05 min */
readable readable_wait(double seconds);  /* the same, but 5 s: a guess has no tenths */

#endif
