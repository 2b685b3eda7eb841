/* Reads the records of a sequence file, block by block and in bounded memory.
 *
 * The file is FASTA, FASTQ, 2bit or bare sequence, and may be compressed. For the text alphabet it
 * is one record of raw bytes. After a failure, a reader can only be closed. */
#ifndef SKX_IO_SEQ_RECORDS_H
#define SKX_IO_SEQ_RECORDS_H

#include "io/seq/scanner.h"

typedef struct skx_records skx_records;

/* "-" is standard input. */
SKX_CHECK skx_status skx_records_open(skx_records **records, const char *path,
                                      const skx_read_options *options, skx_error *error);

/* Reads from a scanner, and closes it in the end, or at once on failure. */
SKX_CHECK skx_status skx_records_adopt(skx_records **records, skx_scanner *scanner,
                                       skx_error *error);

/* Moves to the next record; the one before must have been read to its end. `*name` is never empty,
 * and lasts until the next call. It is NULL after the last record. A file without
 * any is an error. */
SKX_CHECK skx_status skx_records_next(skx_records *records, const char **name, skx_error *error);

/* Gives the record's next letters as they are written, each checked against the alphabet. `*count`
 * is below `capacity` only at the record's end. All `capacity` bytes may be overwritten. */
SKX_CHECK skx_status skx_records_read(skx_records *records, uint8_t *letters, size_t capacity,
                                      size_t *count, skx_error *error);

/* NULL is ignored. */
void skx_records_close(skx_records *records);

#endif
