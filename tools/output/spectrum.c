#include "tools/output/spectrum.h"

#include "io/bits.h"
#include "tools/output/svg.h"

#include <math.h>

enum { WIDTH = 720, HEIGHT = 400 };

/* An axis begins here, so that a value of 1 has a bar. */
static const double ORIGIN = 0.5;

static double pixels_of(double value, uint64_t most, int length)
{
    return length * log(value / ORIGIN) / log(1.5 * (double)most / ORIGIN);
}

void spectrum_put(writer *out, const skx_kmer_bin *bins, size_t count, const char *title)
{
    const svg_area area = {.width = WIDTH, .height = HEIGHT};
    uint64_t widest = 10, tallest = 10;
    for (size_t i = 0; i < count; i++) {
        widest = skx_max(widest, bins[i].count);
        tallest = skx_max(tallest, bins[i].kmers);
    }
    svg_begin(out, area, title);
    for (size_t i = 0; i < count;) {
        long left = lround(pixels_of((double)bins[i].count - 0.5, widest, WIDTH)), right = left;
        uint64_t kmers = 0;
        for (; i < count && lround(pixels_of((double)bins[i].count - 0.5, widest, WIDTH)) == left;
             i++) {
            right = lround(pixels_of((double)bins[i].count + 0.5, widest, WIDTH));
            kmers = skx_max(kmers, bins[i].kmers);
        }
        double height = pixels_of((double)kmers, tallest, HEIGHT);
        put_format(out, "<path d=\"M%ld %dv-%.1fh%ldV%dz\" fill=\"#0072b2\"/>\n", left, HEIGHT,
                   height, right > left ? right - left : 1, HEIGHT);
    }
    for (uint64_t tick = 1; tick <= skx_max(widest, tallest); tick *= 10) {
        if (tick <= widest)
            svg_x_tick(out, area, pixels_of((double)tick, widest, WIDTH), tick);
        if (tick <= tallest)
            svg_y_tick(out, area, pixels_of((double)tick, tallest, HEIGHT), tick);
    }
    static const char across[] = "count", up[] = "distinct k-mers";
    svg_end(out, area, (skx_string){across, sizeof across - 1}, (skx_string){up, sizeof up - 1});
}
