/* A dot plot of matches: the index along the bottom, the query up the side. Matches are drawn into
 * a grid as they come, so neither the memory nor the picture grows with their number. */
#ifndef SKX_TOOLS_DOTPLOT_H
#define SKX_TOOLS_DOTPLOT_H

#include "tools/output/writer.h"

typedef struct dotplot dotplot;

/* Returns NULL if there is no memory. The caller frees the plot. */
dotplot *dotplot_new(const skx_index *index);

/* Call it for each record of the query, before that record's matches. */
void dotplot_add_query(dotplot *plot, skx_string name, uint64_t length);
void dotplot_add_match(dotplot *plot, const skx_match *match);

/* Writes SVG. The names label the axes. */
void dotplot_put(writer *out, const dotplot *plot, const char *index_name, const char *query_name);

#endif
