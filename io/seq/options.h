/* What every reader of users' files is given. docs/input.md says what they accept. */
#ifndef SKX_IO_SEQ_OPTIONS_H
#define SKX_IO_SEQ_OPTIONS_H

#include "io/ledger.h"

enum {
    SKX_MAX_NAME = 65535,   /* bytes in the name of a record */
    SKX_MAX_LINE = 1 << 28, /* bytes in a line of a list */
    SKX_MAX_COLUMNS = 256   /* in a row of a list */
};

/* Only `ledger` must be set. Readers copy the struct; what it points to must outlive them, and so
 * must their path. Callbacks come from the caller's thread. */
typedef struct {
    skx_ledger *ledger;
    skx_alphabet alphabet;
    unsigned threads;     /* the caller's included; those beyond it read ahead and decompress */
    const char *name;     /* for a record without a header; NULL: the file's stem */
    const char *temp_dir; /* for a query that is too long for the ledger; NULL: it is refused */
    size_t block_bytes;   /* how much is parsed at a time; 0 but in tests */

    /* Gets one line that is free of control bytes. */
    void (*warn)(void *context, const char *message);

    /* Gets the bytes taken from the file since the last call: 0 while it waits for a pipe. A
     * failure ends the reading. */
    skx_status (*progress)(void *context, uint64_t bytes, skx_error *error);
    void *context;
} skx_read_options;

#endif
