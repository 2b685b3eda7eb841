/* The checks of skx_verify, in the order in which they run. Each relies on those before it.
 *
 * They take the layout from index/format.h and nothing else from the builder or the queries: a
 * fault in comparing text, finding runs or laying the cover cannot vouch for itself. */
#ifndef SKX_INDEX_VERIFY_CHECKS_H
#define SKX_INDEX_VERIFY_CHECKS_H

#include "index/verify/segment.h"

enum { SKX_MAX_CODES = 256 };

SKX_CHECK skx_status skx_check_checksums(skx_verifier *verifier, skx_error *error);

/* The zeros between sections, the tables of genomes, records and names, and that the prefix table
 * and the exception directory rise to their totals. */
SKX_CHECK skx_status skx_check_catalog(skx_verifier *verifier, skx_error *error);

/* The spans, the runs that follow from them, the run directory and the number of suffixes. */
SKX_CHECK skx_status skx_check_runs(skx_verifier *verifier, skx_error *error);

/* Every code is one of the alphabet's, and 0 wherever the format says so. Adds to `counts` how many
 * suffixes begin with each. */
SKX_CHECK skx_status skx_check_text(skx_verifier *verifier, uint64_t counts[SKX_MAX_CODES],
                                    skx_error *error);

/* The LCP bytes and the exceptions agree with their directory, the minima and the header. */
SKX_CHECK skx_status skx_check_lcp_tables(skx_verifier *verifier, skx_error *error);

/* The suffix array and the LCP values are those of the text. Uses the room that the segment left.
 */
SKX_CHECK skx_status skx_check_order(skx_verifier *verifier, const uint64_t counts[SKX_MAX_CODES],
                                     skx_segment *segment, skx_error *error);

SKX_CHECK skx_status skx_check_prefixes(skx_verifier *verifier, skx_segment *segment,
                                        skx_error *error);

SKX_CHECK skx_status skx_check_inverse(skx_verifier *verifier, skx_error *error);

/* skx_verify, with no more than `room` bytes for what is read at random, whatever the budget. Tests
 * use it to cut a small index into many pieces. */
SKX_CHECK skx_status skx_verify_in_room(const char *path, const skx_verify_options *options,
                                        uint64_t room, skx_error *error);

#endif
