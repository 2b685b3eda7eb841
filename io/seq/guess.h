/* Tells what a file seems to be, for the message that refuses it. */
#ifndef SKX_IO_SEQ_GUESS_H
#define SKX_IO_SEQ_GUESS_H

#include <stddef.h>

enum { SKX_GUESS_BYTES = 1024 }; /* how much of a file's start is worth showing */

typedef struct {
    const char *what;   /* as in "this seems to be a zip archive"; NULL if nothing fits */
    const char *advice; /* for one who gave it as sequences; NULL for FASTA, FASTQ and 2bit */
} skx_guess;

skx_guess skx_guess_format(const void *head, size_t length);

#endif
