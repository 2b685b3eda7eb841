/* Writes the packed text as its letters arrive, and finds its runs and spans on the way. Letters
 * are staged whatever records they belong to, so short records cost no more than long ones. */
#ifndef SKX_BUILDER_PACK_TEXT_H
#define SKX_BUILDER_PACK_TEXT_H

#include "builder/pack/encode.h"
#include "builder/pack/table.h"
#include "index/writer.h"

enum { SKX_STAGED_GROUPS = 256, SKX_STAGED_LETTERS = SKX_STAGED_GROUPS * SKX_GROUP };

/* Stretches of positions of one kind. A row is the start, the length, and perhaps the letter. */
typedef struct {
    skx_table table;
    uint64_t is_open; /* 1 if the last position seen is in a span */
    uint64_t start, letter;
    uint64_t covered; /* positions in all finished spans */
} skx_spans;

typedef struct {
    skx_spans runs, others, lower;
    skx_cursor cursor;
    skx_encoder *encode;
    skx_alphabet alphabet;
    unsigned symbol_bits;
    bool skip_masked;

    uint64_t written; /* letters before the staged ones */
    size_t staged;
    uint64_t record_starts[SKX_STAGED_GROUPS];       /* a bit for each staged letter */
    uint8_t letters[SKX_GROUP + SKX_STAGED_LETTERS]; /* the first group is history */
    uint64_t words[SKX_STAGED_LETTERS / sizeof(uint64_t)];
    skx_group_masks masks[SKX_STAGED_GROUPS];
} skx_text_packer;

/* For a zeroed packer, and a writer whose header has its alphabet and flags. Close the packer even
 * after a failure; a zeroed one may be closed. Failures are told in the crew's error. */
SKX_CHECK skx_status skx_text_packer_open(skx_text_packer *packer, skx_writer *writer);
void skx_text_packer_close(skx_text_packer *packer);

static inline uint64_t skx_text_packer_length(const skx_text_packer *packer)
{
    return packer->written + packer->staged;
}

static inline void skx_text_packer_begin_record(skx_text_packer *packer)
{
    packer->record_starts[packer->staged / SKX_GROUP] |= (uint64_t)1 << packer->staged % SKX_GROUP;
}

/* Where the next letters are to be put. There is room for one at least. */
static inline uint8_t *skx_text_packer_room(skx_text_packer *packer, size_t *capacity)
{
    *capacity = SKX_STAGED_LETTERS - packer->staged;
    return packer->letters + SKX_GROUP + packer->staged;
}

/* Takes the `count` letters that were put there. */
SKX_CHECK skx_status skx_text_packer_add(skx_text_packer *packer, size_t count);

/* Completes the text's section, seals the tables, and enters their counts in the header. */
SKX_CHECK skx_status skx_text_packer_finish(skx_text_packer *packer);

#endif
