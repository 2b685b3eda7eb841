#include "tools/cli/progress.h"

#include "io/bits.h"
#include "tools/cli/message.h"
#include "tools/cli/units.h"

#include <omp.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <unistd.h>

/* In seconds. */
#define TERMINAL_INTERVAL 0.1
#define JSON_INTERVAL 1.0
#define LOG_INTERVAL 30.0
#define SETTLING_TIME 0.5 /* sooner than this, a rate is noise and a bar a flicker */

enum {
    BAR_WIDTH = 20,
    FEW_ITEMS = 100000 /* a smaller total counts pieces of work, whose number tells users nothing */
};

progress_meter progress_start(progress_style style)
{
    const char *terminal = getenv("TERM");
    bool can_redraw = isatty(STDERR_FILENO) && !(terminal && strcmp(terminal, "dumb") == 0);
    double now = omp_get_wtime();
    return (progress_meter){
        .style = style, .on_terminal = can_redraw, .started = now, .shown = now};
}

/* Of the current pass, or 0 while it is not known. */
static double rate_of(const progress_meter *meter, double now)
{
    double spent = now - meter->pass_started;
    uint64_t advance = skx_excess(meter->done, meter->done_at_pass_start);
    return spent >= SETTLING_TIME ? (double)advance / spent : 0;
}

static void send_event(const progress_meter *meter, uint64_t total, double now)
{
    message_line line;
    json_writer *json = message_event(&line, "progress");
    json_seconds(json, "seconds", now - meter->started);
    json_string(json, "stage", meter->stage);
    json_number(json, "done", meter->done);
    if (total > 0)
        json_number(json, "total", total);
    json_close(json, '}');
    message_send(&line);
}

/* Writes " [=====     ] 52%", or as much of that as is known. */
static void put_share(writer *out, const progress_meter *meter, uint64_t total)
{
    static const char full[BAR_WIDTH + 1] = "====================";
    if (total > 0) {
        double share = (double)skx_min(meter->done, total) / (double)total;
        if (meter->on_terminal)
            put_format(out, " [%-*.*s]", BAR_WIDTH, (int)(share * BAR_WIDTH), full);
        put_format(out, " %d%%", (int)(share * 100));
    } else if (meter->done > 0) {
        put_format(out, " %s", readable_count(meter->done).text);
    }
}

/* A line that wrapped could not be drawn over. */
static size_t terminal_width(void)
{
    struct winsize window;
    return ioctl(STDERR_FILENO, TIOCGWINSZ, &window) == 0 && window.ws_col ? window.ws_col : 80;
}

static void show(const progress_meter *meter, uint64_t total, double now)
{
    char text[2 * WRITER_MAX_CLAIM]; /* so large that it needs no drain */
    writer out = {text, text, text + sizeof text, .drain = NULL};
    double rate = rate_of(meter, now);
    put_format(&out, "[%s] %s", readable_time(now - meter->started).text, meter->stage);
    put_share(&out, meter, total);
    if (rate > 0 && total > 0 && total < FEW_ITEMS)
        put_format(&out, ", %.1f%%/s", 100 * rate / (double)total);
    else if (rate > 0)
        put_format(&out, ", %s", readable_rate(rate).text);
    if (rate > 0 && total > meter->done)
        put_format(&out, ", %s left", readable_time((double)(total - meter->done) / rate).text);
    if (meter->on_terminal) {
        text[skx_min(terminal_width(), sizeof text) - 1] = '\0';
        message_show_transient(text);
    } else {
        message(MESSAGE_NOTE, "%s", text);
    }
}

static bool is_due(const progress_meter *meter, bool new_stage, double now)
{
    double interval = meter->on_terminal ? TERMINAL_INTERVAL : LOG_INTERVAL;
    if (meter->style == PROGRESS_AUTO)
        return now - meter->started >= SETTLING_TIME && now - meter->shown >= interval;
    if (meter->style == PROGRESS_JSON)
        interval = JSON_INTERVAL;
    return meter->style != PROGRESS_NONE && (new_stage || now - meter->shown >= interval);
}

void progress_update(progress_meter *meter, const skx_progress *progress)
{
    double now = omp_get_wtime();
    bool new_stage = strncmp(meter->stage, progress->stage, sizeof meter->stage - 1) != 0;
    if (new_stage)
        (void)snprintf(meter->stage, sizeof meter->stage, "%s", progress->stage);
    if (new_stage || progress->done < meter->done) {
        meter->pass_started = now;
        meter->done_at_pass_start = progress->done;
    }
    meter->done = progress->done;
    if (!is_due(meter, new_stage, now))
        return;
    meter->shown = now;
    if (meter->style == PROGRESS_JSON)
        send_event(meter, progress->total, now);
    else if (new_stage && !meter->on_terminal)
        message(MESSAGE_NOTE, "[%s] %s", readable_time(now - meter->started).text, meter->stage);
    else
        show(meter, progress->total, now);
}
