/* Cuts a file into blocks of its decompressed content. A compressed file is a series of members,
 * each of any compression. Those of bgzip state their sizes, so a block can be given some of them
 * whole, for another thread to inflate while the next block is filled. */
#ifndef SKX_IO_SEQ_MEMBERS_H
#define SKX_IO_SEQ_MEMBERS_H

#include "io/seq/decoder.h"
#include "io/seq/intake.h"

enum { SKX_CONTENT_BYTES = 2 * SKX_INTAKE_BYTES };

typedef struct {
    uint8_t *bytes; /* SKX_CONTENT_BYTES of room */
    size_t length;
    uint64_t file_bytes; /* that were read for it */
    bool is_last;

    uint8_t *deflated; /* as much room again, or NULL if the block cannot take bgzip members */
    size_t deflated_length;
    skx_decoder inflater;
} skx_content;

typedef struct {
    skx_intake intake;
    skx_decoder decoder;
    bool is_compressed;
    bool in_bgzip; /* the last member was bgzip's, and not the empty one that ends its files */
    uint64_t stated_end; /* of the bgzip member that is being decoded, or 0 */
    uint64_t counted;    /* bytes of the file that blocks have told of */
} skx_members;

/* For a zeroed struct whose intake has been opened. Close it even after a failure. */
SKX_CHECK skx_status skx_members_open(skx_members *members, bool decompress, skx_ledger *ledger,
                                      skx_error *error);
void skx_members_close(skx_members *members);

/* Fills the next block. One without `deflated` is full, unless it is the last. */
SKX_CHECK skx_status skx_members_fill(skx_members *members, skx_content *block, skx_error *error);

/* Completes a filled block. Any number of blocks may be inflated at once. */
SKX_CHECK skx_status skx_content_inflate(skx_content *block, skx_error *error);

#endif
