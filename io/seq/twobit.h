/* Parses UCSC's 2bit format, for io/seq/records.h. It never seeks, so the file may be compressed or
 * piped. It holds the file's list of names, and the blocks of one record. */
#ifndef SKX_IO_SEQ_TWOBIT_H
#define SKX_IO_SEQ_TWOBIT_H

#include "io/bytes.h"
#include "io/seq/scanner.h"

/* The stretches of a record that are N, or those that are lower case. */
typedef struct {
    skx_bytes spans;
    size_t next; /* the first that may reach letters still to come */
} skx_twobit_blocks;

typedef struct {
    skx_scanner *scanner;
    bool big_endian;
    unsigned offset_bytes;
    uint64_t offset; /* in the file */
    skx_bytes directory;
    size_t next_entry;
    uint8_t letters_of[256][4];

    /* Of the current record. */
    char name[256];
    uint64_t length, done;
    skx_twobit_blocks unknown, masked;
    uint8_t last_byte;
} skx_twobit;

/* For a zeroed parser. Close it even after a failure; a zeroed one may be closed. */
SKX_CHECK skx_status skx_twobit_open(skx_twobit *parser, skx_scanner *scanner, skx_error *error);
void skx_twobit_close(skx_twobit *parser);

/* As skx_records_next, but a name may be empty, and a file may have no records. */
SKX_CHECK skx_status skx_twobit_next(skx_twobit *parser, const char **name, skx_error *error);

SKX_CHECK skx_status skx_twobit_read(skx_twobit *parser, uint8_t *letters, size_t capacity,
                                     size_t *count, skx_error *error);

#endif
