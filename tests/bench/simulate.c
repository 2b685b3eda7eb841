/* Writes simulated DNA as FASTA: `simulate genome 80e6 > genome.fa`. It takes a byte a base. */
#include "tests/support/simulate.h"

#include "io/bits.h"

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

enum { LINE = 60 };

static int usage(void)
{
    (void)fputs("usage: simulate KIND BASES [SEED]\nkinds:", stderr);
    for (simulate_kind kind = 0; kind < SIMULATE_KINDS; kind++)
        (void)fprintf(stderr, " %s", simulate_name(kind));
    (void)fputc('\n', stderr);
    return 2;
}

static bool parse_number(const char *text, uint64_t *number)
{
    char *end = NULL;
    double value = strtod(text, &end);
    bool valid = end != text && *end == '\0' && value >= 0 && value <= 1e15;
    *number = valid ? (uint64_t)value : 0;
    return valid;
}

static bool write_fasta(const char *letters, size_t length, size_t record_length)
{
    for (size_t start = 0; start < length; start += record_length) {
        size_t end = skx_min(start + record_length, length);
        printf(">sim%zu\n", start / record_length + 1);
        for (size_t at = start; at < end; at += LINE)
            printf("%.*s\n", (int)skx_min(end - at, LINE), letters + at);
    }
    return fflush(stdout) == 0 && !ferror(stdout);
}

int main(int argc, char **argv)
{
    uint64_t length = 0, seed = 1;
    if (argc < 3 || argc > 4 || !parse_number(argv[2], &length) ||
        (argc == 4 && !parse_number(argv[3], &seed)))
        return usage();
    simulate_kind kind = 0;
    while (strcmp(argv[1], simulate_name(kind)) != 0)
        if (++kind == SIMULATE_KINDS)
            return usage();
    char *letters = malloc(length + 1);
    bool written = letters && write_fasta(letters, length, simulate(kind, seed, letters, length));
    if (!written)
        perror("simulate");
    free(letters);
    return written ? 0 : 1;
}
