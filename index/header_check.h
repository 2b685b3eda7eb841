/* Decides whether a file's first page is a header that this release can trust. */
#ifndef SKX_INDEX_HEADER_CHECK_H
#define SKX_INDEX_HEADER_CHECK_H

#include "index/format.h"

/* Opens the file for reading, and reads its header. After SKX_OK the caller closes `*descriptor`;
 * every known section lies within the file, has the length that the counts give it, and, the
 * checksums excepted, is followed by a page at least. After a failure `*descriptor` is -1. */
SKX_CHECK skx_status skx_header_open(const char *path, skx_header *header, int *descriptor,
                                     skx_error *error);

#endif
