/* Rules out most k-mers of DNA whose reverse complement does not occur, at one cache miss each,
 * where a search takes ten. It is a Bloom filter of the k-mers' first words. Of a k-mer and its
 * reverse complement, only the greater is entered, and only the lesser asks. */
#ifndef SKX_INDEX_TREE_SIEVE_H
#define SKX_INDEX_TREE_SIEVE_H

#include "index/query/scan.h"
#include "index/tree/survey.h"

typedef struct {
    const skx_text *text;
    uint64_t k;
    _Atomic uint64_t *words; /* the caller's to release */
    uint64_t word_count;
} skx_sieve;

/* Takes half a byte a base, or what the survey can spare. `k` is at most the text's length. */
SKX_CHECK skx_status skx_sieve_fill(skx_sieve *sieve, skx_survey *survey, uint64_t k);

/* Lists the values of the scan's block at which a new k-mer begins that may have a greater reverse
 * complement in the text, and returns their number. Breaks are not seen. */
size_t skx_sieve_block(const skx_sieve *sieve, const skx_scan *scan, size_t places[SKX_SCAN_BLOCK]);

#endif
