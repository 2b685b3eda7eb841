/* A k-mer histogram as SVG, on logarithmic axes. It has at most one bar for each pixel. */
#ifndef SKX_TOOLS_SPECTRUM_H
#define SKX_TOOLS_SPECTRUM_H

#include "tools/output/writer.h"

/* The bins are in order of count, and none is empty. */
void spectrum_put(writer *out, const skx_kmer_bin *bins, size_t count, const char *title);

#endif
