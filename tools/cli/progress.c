#include "tools/cli/progress.h"

#include "io/bits.h"
#include "tools/cli/message.h"
#include "tools/cli/signals.h"
#include "tools/cli/units.h"

#include <math.h>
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
    BAR_WIDTH = 24,
    LEAST_BAR_WIDTH = 8,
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

/* ---- Estimates ---- */

static void follow(progress_trend *trend, double value, bool anew, double now)
{
    if (anew || value < trend->value)
        *trend = (progress_trend){.first_value = value, .since = now};
    trend->value = value;
}

void progress_pace_anew(progress_meter *meter, uint64_t letters)
{
    meter->letters = letters;
    meter->whole = (progress_trend){0};
}

/* For each second, or 0 while it is not known. */
static double slope(const progress_trend *trend, double now)
{
    double spent = now - trend->since;
    return spent >= SETTLING_TIME ? (trend->value - trend->first_value) / spent : 0;
}

/* Of the whole command where the library can tell, or else of the current pass. */
typedef struct {
    bool has_share;
    double share, speed; /* the speed is the share of a second, or 0 */
} estimate;

static estimate estimate_of(const progress_meter *meter, const skx_progress *progress, double now)
{
    if (progress->fraction > 0)
        return (estimate){true, fmin(progress->fraction, 1), slope(&meter->whole, now)};
    double total = (double)progress->total;
    if (total == 0)
        return (estimate){0};
    return (estimate){true, fmin(meter->pass.value / total, 1), slope(&meter->pass, now) / total};
}

/* ---- Lines ---- */

/* Each part of a line is empty while it is not known. */
typedef struct {
    char amount[40], rate[40], time_left[40];
} line_parts;

static line_parts parts_of(const progress_meter *meter, const skx_progress *progress,
                           estimate guess, double now)
{
    line_parts parts = {0};
    bool has_items = progress->total == 0 || progress->total >= FEW_ITEMS;
    double rate = meter->letters ? guess.speed * (double)meter->letters : slope(&meter->pass, now);
    if (guess.has_share)
        (void)snprintf(parts.amount, sizeof parts.amount, " %d%%", (int)(100 * guess.share));
    else if (progress->done > 0)
        (void)snprintf(parts.amount, sizeof parts.amount, " %s",
                       readable_count(progress->done).text);
    if (rate > 0 && (meter->letters || has_items))
        (void)snprintf(parts.rate, sizeof parts.rate, ", %s/s", readable_amount(rate).text);
    else if (guess.speed > 0 && !has_items)
        (void)snprintf(parts.rate, sizeof parts.rate, ", %.2g%%/s", fmin(100 * guess.speed, 99));
    if (guess.speed > 0 && guess.share < 1)
        (void)snprintf(parts.time_left, sizeof parts.time_left, ", %s left",
                       readable_wait((1 - guess.share) / guess.speed).text);
    return parts;
}

/* A line that wrapped could not be drawn over, so the last column stays empty. */
static size_t terminal_room(void)
{
    struct winsize window;
    bool is_known = ioctl(STDERR_FILENO, TIOCGWINSZ, &window) == 0 && window.ws_col > 0;
    return is_known ? window.ws_col - 1U : 79;
}

/* A job in the background would draw over what the user is typing. */
static bool is_in_foreground(void)
{
    pid_t group = tcgetpgrp(STDERR_FILENO);
    return group < 0 || group == getpgrp();
}

/* On a narrow terminal the bar shrinks; then the rate goes, and then the bar. What goes depends on
 * the usual widths and not on the present ones, so that the line keeps still. */
static void draw(const progress_meter *meter, estimate guess, const line_parts *parts)
{
    static const char filled[BAR_WIDTH + 1] = "========================";
    const size_t essential = sizeof "checksums [] 99%, 59 min 59 s left" - 1;
    const size_t rate_width = sizeof ", 99.9 M/s" - 1, room = terminal_room();
    bool has_rate = !guess.has_share || room >= essential + rate_width + LEAST_BAR_WIDTH;
    int width = (int)skx_min(skx_excess(room, essential + (has_rate ? rate_width : 0)), BAR_WIDTH);
    char bar[BAR_WIDTH + sizeof " []"] = "", text[256];
    if (guess.has_share && width >= LEAST_BAR_WIDTH)
        (void)snprintf(bar, sizeof bar, " [%-*.*s]", width, (int)(guess.share * width), filled);
    (void)snprintf(text, sizeof text, "%-*s%s%s%s%s", *bar ? 9 : 0, meter->stage, bar,
                   parts->amount, has_rate ? parts->rate : "", parts->time_left);
    text[skx_min(room, sizeof text - 1)] = '\0';
    message_show_transient(text);
}

static void send_event(const progress_meter *meter, const skx_progress *progress, double now)
{
    message_line line;
    json_writer *json = message_event(&line, "progress");
    json_decimal(json, "seconds", now - meter->started);
    json_string(json, "stage", meter->stage);
    json_number(json, "done", progress->done);
    if (progress->total > 0)
        json_number(json, "total", progress->total);
    if (progress->fraction > 0)
        json_decimal(json, "fraction", progress->fraction);
    json_close(json, '}');
    message_send(&line);
}

static void show(const progress_meter *meter, const skx_progress *progress, bool new_stage,
                 double now)
{
    estimate guess = estimate_of(meter, progress, now);
    line_parts parts = parts_of(meter, progress, guess, now);
    if (meter->on_terminal && is_in_foreground())
        draw(meter, guess, &parts);
    else if (!meter->on_terminal)
        message(MESSAGE_NOTE, "[%s] %s%s%s%s", readable_time(now - meter->started).text,
                meter->stage, new_stage && progress->fraction == 0 ? "" : parts.amount, parts.rate,
                parts.time_left);
}

static bool is_due(const progress_meter *meter, bool new_stage, double now)
{
    double interval = meter->on_terminal ? TERMINAL_INTERVAL : LOG_INTERVAL;
    if (meter->style == PROGRESS_AUTO)
        return now - meter->started >= SETTLING_TIME && now - meter->shown >= interval &&
               !message_has_given_way();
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
    follow(&meter->pass, (double)progress->done, new_stage, now);
    follow(&meter->whole, progress->fraction, meter->whole.value == 0, now);
    if (!is_due(meter, new_stage, now))
        return;
    meter->shown = now;
    if (meter->style == PROGRESS_JSON)
        send_event(meter, progress, now);
    else
        show(meter, progress, new_stage, now);
}

bool progress_show(void *meter, const skx_progress *progress)
{
    progress_update(meter, progress);
    return !signals_stop();
}
