#include "tools/cli/message.h"

#include <stdarg.h>
#include <stdatomic.h>
#include <stdio.h>
#include <unistd.h>

#define ERASE_TO_END "\033[K"

static bool as_json;
static atomic_bool transient_shown, has_given_way;

static void write_standard_error(const char *bytes, size_t length)
{
    ssize_t written = write(STDERR_FILENO, bytes, length);
    (void)written; /* there is nowhere left to report a failure */
}

static void send_early(writer *out)
{
    write_standard_error(out->start, (size_t)(out->at - out->start));
    out->at = out->start;
}

static writer *begin_line(message_line *line)
{
    line->writer =
        (writer){line->bytes, line->bytes, line->bytes + sizeof line->bytes, .drain = send_early};
    return &line->writer;
}

void message_use_json(void)
{
    as_json = true;
}

json_writer *message_event(message_line *line, const char *event)
{
    line->json = (json_writer){.out = begin_line(line), .on_one_line = true};
    json_open(&line->json, NULL, '{');
    json_string(&line->json, "event", event);
    return &line->json;
}

void message_compose(message_line *line, message_kind kind, const char *text)
{
    static const char *const events[] = {
        [MESSAGE_NOTE] = "note", [MESSAGE_WARNING] = "warning", [MESSAGE_ERROR] = "error"};
    skx_error disarmed;
    skx_error_set(&disarmed, SKX_OK, "%s", text);
    if (as_json) {
        json_writer *json = message_event(line, events[kind]);
        json_string(json, "message", disarmed.message);
        json_close(json, '}');
    } else {
        put_format(begin_line(line), "skewdex: %s%s\n", kind == MESSAGE_WARNING ? "warning: " : "",
                   disarmed.message);
    }
}

void message_send(const message_line *line)
{
    message_clear();
    write_standard_error(line->bytes, (size_t)(line->writer.at - line->bytes));
}

void message(message_kind kind, const char *format, ...)
{
    char text[sizeof(skx_error)];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    message_line line;
    message_compose(&line, kind, text);
    message_send(&line);
}

void message_warn(void *context, const char *warning)
{
    (void)context;
    message(MESSAGE_WARNING, "%s", warning);
}

void message_show_transient(const char *text)
{
    message_line line;
    put_format(begin_line(&line), "\r%s" ERASE_TO_END, text);
    send_early(&line.writer);
    transient_shown = true;
}

void message_clear(void)
{
    static const char erase[] = "\r" ERASE_TO_END;
    if (atomic_exchange(&transient_shown, false))
        write_standard_error(erase, sizeof erase - 1);
}

void message_give_way(void)
{
    has_given_way = true;
    message_clear();
}

bool message_has_given_way(void)
{
    return has_given_way;
}
