#include "tools/output/dotplot.h"

#include "io/bits.h"
#include "tools/cli/units.h"
#include "tools/output/svg.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    SIDE = 600,      /* in pixels */
    ROWS = 2 * SIDE, /* the query's length is not known ahead, and it fills half of them or more */
    SHADES = 3,
    MARKED_SHARE = 150, /* a record that is less of its axis gets no boundaries */
    LABEL_LETTERS = 23,
    LETTER_PIXELS = 7,
    SLANT = 35 /* of labels that do not fit side by side, in degrees */
};

static const char *const strand_names[] = {"forward", "reverse"};
static const char *const strand_colours[] = {"#0060b0", "#d55e00"};

typedef struct {
    uint64_t start, length;
    char label[LABEL_LETTERS + 1];
} record_mark;

typedef struct {
    uint64_t length;
    size_t count;
    record_mark marks[2 * MARKED_SHARE];
} plot_axis;

struct dotplot {
    plot_axis x, y;
    uint64_t query_start, matches, shortest, longest;
    double rows_per_letter;
    /* Of the longest match in a cell: twice the bits of its length, plus one if it is forward. */
    uint8_t cells[ROWS][SIDE];
};

static bool is_marked(const plot_axis *axis, uint64_t length)
{
    return length > axis->length / MARKED_SHARE;
}

/* A long name loses its middle, since names of one kind differ at their ends. */
static void set_label(record_mark *mark, skx_string name)
{
    const int half = (LABEL_LETTERS - 3) / 2;
    if (name.length <= LABEL_LETTERS)
        memcpy(mark->label, name.bytes, name.length);
    else
        (void)snprintf(mark->label, sizeof mark->label, "%.*s...%.*s", half, name.bytes, half,
                       name.bytes + name.length - half);
}

static void extend_axis(plot_axis *axis, skx_string name, uint64_t length)
{
    if (axis->count == SKX_COUNT_OF(axis->marks)) {
        axis->count = 0;
        for (size_t i = 0; i < SKX_COUNT_OF(axis->marks); i++)
            if (is_marked(axis, axis->marks[i].length))
                axis->marks[axis->count++] = axis->marks[i];
    }
    record_mark *mark = &axis->marks[axis->count++];
    *mark = (record_mark){.start = axis->length, .length = length};
    set_label(mark, name);
    axis->length += length;
}

dotplot *dotplot_new(const skx_index *index)
{
    dotplot *plot = calloc(1, sizeof *plot);
    if (!plot)
        return NULL;
    skx_info info = {.size = sizeof info};
    skx_get_info(index, &info);
    for (uint64_t record = 0; record < info.records; record++) {
        char label[256];
        skx_record_label(index, record, label, sizeof label);
        extend_axis(&plot->x, (skx_string){label, strlen(label)},
                    skx_get_record(index, record).length);
    }
    plot->rows_per_letter = ROWS;
    plot->shortest = UINT64_MAX;
    return plot;
}

static void halve_rows(dotplot *plot)
{
    for (size_t row = 0; row < ROWS / 2; row++)
        for (size_t x = 0; x < SIDE; x++)
            plot->cells[row][x] =
                (uint8_t)skx_max(plot->cells[2 * row][x], plot->cells[2 * row + 1][x]);
    memset(plot->cells + ROWS / 2, 0, sizeof plot->cells / 2);
    plot->rows_per_letter /= 2;
}

void dotplot_add_query(dotplot *plot, skx_string name, uint64_t length)
{
    plot->query_start = plot->y.length;
    extend_axis(&plot->y, name, length);
    while ((double)plot->y.length * plot->rows_per_letter > ROWS)
        halve_rows(plot);
}

static double pixels_of(const plot_axis *axis, uint64_t letters)
{
    return (double)letters * SIDE / (double)skx_max(axis->length, 1);
}

void dotplot_add_match(dotplot *plot, const skx_match *match)
{
    double x = pixels_of(&plot->x, match->hit.position), width = pixels_of(&plot->x, match->length);
    double y = (double)(plot->query_start + match->query_offset) * plot->rows_per_letter;
    double height = (double)match->length * plot->rows_per_letter;
    uint8_t value = (uint8_t)(2 * skx_bit_width(match->length) + !match->hit.reverse);
    unsigned steps = 1 + (unsigned)(width + height);
    for (unsigned step = 0; step < steps; step++) {
        double part = (step + 0.5) / steps;
        double row = y + height * (match->hit.reverse ? 1 - part : part);
        uint8_t *cell = &plot->cells[skx_min((uint64_t)row, ROWS - 1)]
                                    [skx_min((uint64_t)(x + width * part), SIDE - 1)];
        *cell = (uint8_t)skx_max(*cell, value);
    }
    plot->matches++;
    plot->shortest = skx_min(plot->shortest, match->length);
    plot->longest = skx_max(plot->longest, match->length);
}

/* Tells strand and shade, or is 0 for an empty pixel. Shade 0 is for the longest matches. */
static unsigned ink_at(const dotplot *plot, unsigned x, unsigned y)
{
    double rows = (double)plot->y.length * plot->rows_per_letter / SIDE;
    uint64_t first = (uint64_t)(y * rows), value = plot->cells[first][x];
    for (uint64_t row = first + 1; row < skx_min((uint64_t)((y + 1) * rows), ROWS); row++)
        value = skx_max(value, plot->cells[row][x]);
    if (value == 0)
        return 0;
    unsigned most = skx_bit_width(plot->longest), range = most - skx_bit_width(plot->shortest) + 1;
    unsigned shade = (most - (unsigned)value / 2) * SHADES / range;
    return 1 + 2 * shade + (value % 2 == 0);
}

/* One path, of a stroke for each stretch of a row that has this ink. */
static void put_ink(writer *out, const dotplot *plot, unsigned shade, bool reverse)
{
    static const double opacities[SHADES] = {1, 0.6, 0.2}, widths[SHADES] = {1.8, 1.2, 1};
    put_format(out,
               "<path class=\"%s\" stroke=\"%s\" stroke-opacity=\"%g\" stroke-width=\"%g\" d=\"",
               strand_names[reverse], strand_colours[reverse], opacities[shade], widths[shade]);
    for (unsigned y = 0; y < SIDE; y++) {
        for (unsigned x = 0, pen = 0; x < SIDE; x++) {
            unsigned start = x;
            while (x < SIDE && ink_at(plot, x, y) == 1 + 2 * shade + reverse)
                x++;
            if (x == start)
                continue;
            if (pen == 0)
                put_format(out, "\nM%u %u.5h%u", start, SIDE - 1 - y, x - start);
            else
                put_format(out, "m%u 0h%u", start - pen, x - start);
            pen = x;
        }
    }
    put_string(out, "\"/>\n");
}

static bool is_labelled(const plot_axis *axis, const record_mark *mark)
{
    return pixels_of(axis, mark->length) >= 2 * LETTER_PIXELS;
}

static int label_pixels(const record_mark *mark)
{
    return (int)(strlen(mark->label) + 1) * LETTER_PIXELS;
}

static int widest_label(const plot_axis *axis)
{
    int widest = 0;
    for (const record_mark *mark = axis->marks; mark < axis->marks + axis->count; mark++)
        if (is_labelled(axis, mark) && label_pixels(mark) > widest)
            widest = label_pixels(mark);
    return widest;
}

typedef enum { LABELS_BESIDE, LABELS_ABOVE, LABELS_SLANTED } label_style;

/* One slanted label would run into a level one, so all lie alike. */
static label_style style_above(const plot_axis *axis)
{
    for (const record_mark *mark = axis->marks; mark < axis->marks + axis->count; mark++)
        if (is_labelled(axis, mark) && label_pixels(mark) > pixels_of(axis, mark->length))
            return LABELS_SLANTED;
    return LABELS_ABOVE;
}

static void put_label(writer *out, const record_mark *mark, double middle, label_style style)
{
    if (style == LABELS_BESIDE)
        put_format(out, "<text x=\"%d\" y=\"%.1f\">", SIDE + 6, SIDE - middle + 4);
    else if (style == LABELS_ABOVE)
        put_format(out, "<text x=\"%.1f\" y=\"-7\" text-anchor=\"middle\">", middle);
    else
        put_format(out, "<text transform=\"translate(%.1f -5) rotate(-%d)\">", middle, SLANT);
    svg_put_text(out, (skx_string){mark->label, strlen(mark->label)});
    put_string(out, "</text>\n");
}

static void put_records(writer *out, const plot_axis *axis, label_style style)
{
    put_string(out, "<g font-size=\"10\" fill=\"#444\">\n");
    for (const record_mark *mark = axis->marks; mark < axis->marks + axis->count; mark++) {
        if (!is_marked(axis, mark->length))
            continue;
        double from = pixels_of(axis, mark->start), to = from + pixels_of(axis, mark->length);
        put_string(out, "<path stroke=\"#ccc\" stroke-width=\"0.6\" d=\"");
        if (style == LABELS_BESIDE)
            put_format(out, "M0 %.1fh%dM0 %.1fh%d\"/>", SIDE - from, SIDE, SIDE - to, SIDE);
        else
            put_format(out, "M%.1f 0v%dM%.1f 0v%d\"/>", from, SIDE, to, SIDE);
        if (is_labelled(axis, mark))
            put_label(out, mark, (from + to) / 2, style);
    }
    put_string(out, "</g>\n");
}

static void put_ticks(writer *out, svg_area area, const plot_axis *axis, bool vertical)
{
    uint64_t step = svg_tick_step(axis->length);
    for (uint64_t at = 0; at <= axis->length; at += step)
        (vertical ? svg_y_tick : svg_x_tick)(out, area, pixels_of(axis, at), at);
}

static svg_area area_for(const dotplot *plot, label_style above)
{
    int slanted = above == LABELS_SLANTED ? widest_label(&plot->x) : 0;
    return (svg_area){
        SIDE, SIDE, .label_height = 2 * LETTER_PIXELS + (int)(slanted * sin(SLANT * M_PI / 180)),
        .label_width = (int)fmax(widest_label(&plot->y), slanted * cos(SLANT * M_PI / 180))};
}

void dotplot_put(writer *out, const dotplot *plot, const char *index_name, const char *query_name)
{
    const label_style above = style_above(&plot->x);
    const svg_area area = area_for(plot, above);
    char title[160] = "No maximal exact matches";
    if (plot->matches > 0)
        (void)snprintf(title, sizeof title, "Maximal exact matches: %s, of length %s to %s",
                       readable_count(plot->matches).text, readable_count(plot->shortest).text,
                       readable_count(plot->longest).text);
    svg_begin(out, area, title);
    put_records(out, &plot->x, above);
    put_records(out, &plot->y, LABELS_BESIDE);
    for (unsigned shade = SHADES; shade-- > 0;) {
        put_ink(out, plot, shade, true);
        put_ink(out, plot, shade, false);
    }
    put_ticks(out, area, &plot->x, false);
    put_ticks(out, area, &plot->y, true);
    for (int strand = 0; strand < 2; strand++)
        put_format(out,
                   "<path d=\"M%d %dh20\" stroke=\"%s\" stroke-width=\"3\"/>"
                   "<text x=\"%d\" y=\"%d\">%s</text>\n",
                   100 * strand, SIDE + 74, strand_colours[strand], 100 * strand + 26, SIDE + 78,
                   strand_names[strand]);
    put_format(out, "<text x=\"200\" y=\"%d\" fill=\"#444\">longer matches are darker</text>\n",
               SIDE + 78);
    svg_end(out, area, (skx_string){index_name, strlen(index_name)},
            (skx_string){query_name, strlen(query_name)});
}
