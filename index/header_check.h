/* Decides whether a file's first page is a header that this release can trust. */
#ifndef SKX_INDEX_HEADER_CHECK_H
#define SKX_INDEX_HEADER_CHECK_H

#include "index/format.h"

/* `header` holds the file's first page, with zeros for what a shorter file lacks. After SKX_OK,
 * every known section lies within the file, has the length that the counts give it, and is followed
 * by a page at least, the checksums excepted. */
SKX_CHECK skx_status skx_header_check(const skx_header *header, uint64_t file_size,
                                      const char *path, skx_error *error);

#endif
