/* Remembers long matches of the text with itself. Between related genomes, each match is met again
 * at every one of its positions, and one lookup then stands for many lines of text.
 *
 * An entry says in how many bits the text agrees from an anchor, a multiple of SKX_MEMO_GAP bits,
 * and from a place at some distance. With its slot, its tag gives both exactly: it is never taken
 * for another. It is one word, so threads share the table without locks, and the last writer wins.
 */
#ifndef SKX_BUILDER_RESIDENT_MEMO_H
#define SKX_BUILDER_RESIDENT_MEMO_H

#include "index/text.h"
#include "io/crew.h"

/* An entry is, from the top: the distance, the anchor's bits above those of a slot, the length. */
enum {
    SKX_MEMO_GAP = 512,
    SKX_MEMO_ANCHOR_BITS = 6,
    SKX_MEMO_LENGTH_BITS = 14,
    SKX_MEMO_REACH = 1 << (SKX_MEMO_LENGTH_BITS - 1) /* the greatest length */
};

typedef struct {
    uint64_t *slots; /* NULL if there is no memo */
    unsigned slot_bits;
} skx_memo;

/* Takes at most `memory`, and none if that is too little to be of use. Release the slots. */
SKX_CHECK skx_status skx_memo_open(skx_memo *memo, skx_crew *crew, const skx_text *text,
                                   uint64_t memory);

typedef struct {
    uint64_t *slot;
    uint64_t tag;
} skx_memo_key;

/* `other` is not the anchor, so no tag is that of an empty slot. */
static inline skx_memo_key skx_memo_key_of(skx_memo memo, uint64_t anchor, uint64_t other)
{
    uint64_t number = anchor / SKX_MEMO_GAP;
    uint64_t distance = (anchor - other) << (SKX_MEMO_ANCHOR_BITS + SKX_MEMO_LENGTH_BITS);
    uint64_t slot = number + (distance * 0x9E3779B97F4A7C15U >> (64 - memo.slot_bits));
    return (skx_memo_key){memo.slots + (slot & (((uint64_t)1 << memo.slot_bits) - 1)),
                          distance | number >> memo.slot_bits << SKX_MEMO_LENGTH_BITS};
}

/* The length, or more than SKX_MEMO_REACH if it is not known. */
static inline uint64_t skx_memo_get(skx_memo_key key)
{
    return __atomic_load_n(key.slot, __ATOMIC_RELAXED) ^ key.tag;
}

static inline void skx_memo_put(skx_memo_key key, uint64_t length)
{
    __atomic_store_n(key.slot, key.tag | length, __ATOMIC_RELAXED);
}

#endif
