/* The first stage of a build: from the users' files to the packed text and its tables. */
#ifndef SKX_BUILDER_PACK_PACK_H
#define SKX_BUILDER_PACK_PACK_H

#include "index/writer.h"

/* Reads every input once. Fills in the alphabet, flags, counts and shape of the header, and writes
 * and flushes sections 1 to 11, for a writer that was just opened. `entry_width` is 0 but in tests,
 * where 5 forces wide entries. All the memory that it takes from the crew, it gives back. */
SKX_CHECK skx_status skx_pack(skx_crew *crew, skx_writer *writer, const skx_build_options *options,
                              unsigned entry_width, skx_error *error);

#endif
