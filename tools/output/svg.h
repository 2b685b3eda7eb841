/* The frame of a self-contained SVG chart: page, title, axes and ticks. */
#ifndef SKX_TOOLS_SVG_H
#define SKX_TOOLS_SVG_H

#include "tools/output/writer.h"

/* In pixels. Between svg_begin and svg_end, (0, 0) is the top left corner of the plotting area. */
typedef struct {
    int width, height;
    int label_height, label_width; /* room above it, and to its right */
} svg_area;

void svg_begin(writer *out, svg_area area, const char *title);
void svg_end(writer *out, svg_area area, skx_string x_name, skx_string y_name);

/* A tick and its number, `pixels` from the origin at the bottom left. */
void svg_x_tick(writer *out, svg_area area, double pixels, uint64_t number);
void svg_y_tick(writer *out, svg_area area, double pixels, uint64_t number);

/* 1, 2 or 5 times a power of ten: the distance of at most eight ticks from 0 to `span`. */
uint64_t svg_tick_step(uint64_t span);

/* Any bytes, as character data: those outside printable ASCII become '?'. */
void svg_put_text(writer *out, skx_string text);

#endif
