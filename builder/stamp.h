/* Two ways to know an input again: by its files' stamps, which spares reading it, and by what it
 * packs to, which is certain. */
#ifndef SKX_BUILDER_STAMP_H
#define SKX_BUILDER_STAMP_H

#include "index/writer.h"

/* Covers the options that change the text too. 0 where a stamp proves nothing: for a pipe, and for
 * a file so new that it could change again within the same tick of its clock. */
uint64_t skx_input_stamp(const skx_build_options *options);

/* For a writer that has the packed text, and nothing after it. */
uint64_t skx_text_digest(const skx_writer *writer);

#endif
