/* Parses FASTA, FASTQ and bare sequence, for io/seq/records.h. Each record's header says which it
 * is, so files of both kinds may have been joined. */
#ifndef SKX_IO_SEQ_FASTX_H
#define SKX_IO_SEQ_FASTX_H

#include "io/seq/letters.h"
#include "io/seq/scanner.h"

typedef struct {
    skx_scanner *scanner;
    skx_letter_set letters;
    skx_letter_copier *copy;

    /* Of the current record. */
    enum { SKX_FASTX_BARE, SKX_FASTX_FASTA, SKX_FASTX_FASTQ } kind;
    uint64_t number, first_line, length;
    bool is_open, at_line_start;
    char name[SKX_MAX_NAME + 1];
} skx_fastx;

/* For a zeroed parser. */
void skx_fastx_open(skx_fastx *parser, skx_scanner *scanner);

/* As skx_records_next, but a name may be empty, and a file may have no records. */
SKX_CHECK skx_status skx_fastx_next(skx_fastx *parser, const char **name, skx_error *error);

SKX_CHECK skx_status skx_fastx_read(skx_fastx *parser, uint8_t *letters, size_t capacity,
                                    size_t *count, skx_error *error);

#endif
