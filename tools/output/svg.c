#include "tools/output/svg.h"

#include "tools/cli/units.h"

enum { MOST_TICKS = 8, TICK = 5, LEFT = 90, BOTTOM = 100, TOP = 45, RIGHT = 30 };

void svg_put_text(writer *out, skx_string text)
{
    for (size_t i = 0; i < text.length; i++) {
        unsigned char byte = (unsigned char)text.bytes[i];
        if (byte == '<' || byte == '>' || byte == '&')
            put_format(out, "&#%d;", byte);
        else
            put_char(out, (char)(byte >= ' ' && byte <= '~' ? byte : '?'));
    }
}

void svg_begin(writer *out, svg_area area, const char *title)
{
    int width = LEFT + area.width + area.label_width + RIGHT;
    int top = TOP + area.label_height, height = top + area.height + BOTTOM;
    put_format(out,
               "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%d\" "
               "viewBox=\"0 0 %d %d\" font-family=\"sans-serif\" font-size=\"12\">\n"
               "<rect width=\"100%%\" height=\"100%%\" fill=\"white\"/>\n"
               "<text x=\"%d\" y=\"28\" font-size=\"16\">",
               width, height, width, height, LEFT);
    svg_put_text(out, (skx_string){title, strlen(title)});
    put_format(out, "</text>\n<g transform=\"translate(%d %d)\">\n", LEFT, top);
}

void svg_end(writer *out, svg_area area, skx_string x_name, skx_string y_name)
{
    put_format(out,
               "<rect width=\"%d\" height=\"%d\" fill=\"none\" stroke=\"black\"/>\n"
               "<text x=\"%d\" y=\"%d\" font-size=\"14\" text-anchor=\"middle\">",
               area.width, area.height, area.width / 2, area.height + 48);
    svg_put_text(out, x_name);
    put_format(out,
               "</text>\n<text transform=\"translate(-66 %d) rotate(-90)\" font-size=\"14\" "
               "text-anchor=\"middle\">",
               area.height / 2);
    svg_put_text(out, y_name);
    put_string(out, "</text>\n</g>\n</svg>\n");
}

void svg_x_tick(writer *out, svg_area area, double pixels, uint64_t number)
{
    put_format(out,
               "<path d=\"M%.1f %dv%d\" stroke=\"black\"/>"
               "<text x=\"%.1f\" y=\"%d\" text-anchor=\"middle\">%s</text>\n",
               pixels, area.height, TICK, pixels, area.height + 20,
               readable_amount((double)number).text);
}

void svg_y_tick(writer *out, svg_area area, double pixels, uint64_t number)
{
    double y = area.height - pixels;
    put_format(out,
               "<path d=\"M0 %.1fh-%d\" stroke=\"black\"/>"
               "<text x=\"-8\" y=\"%.1f\" text-anchor=\"end\">%s</text>\n",
               y, TICK, y + 4, readable_amount((double)number).text);
}

uint64_t svg_tick_step(uint64_t span)
{
    uint64_t power = 1;
    while (span / (5 * power) >= MOST_TICKS)
        power *= 10;
    if (span / power < MOST_TICKS)
        return power;
    return span / (2 * power) < MOST_TICKS ? 2 * power : 5 * power;
}
