/* Lines on standard error. Control bytes become '?', so users' names may be passed as they are. */
#ifndef SKX_TOOLS_MESSAGE_H
#define SKX_TOOLS_MESSAGE_H

#include "tools/output/json.h"

typedef enum { MESSAGE_NOTE, MESSAGE_WARNING, MESSAGE_ERROR } message_kind;

/* A line is gathered first, so that one write keeps it whole in a log that many jobs share. */
typedef struct {
    writer writer;
    json_writer json;
    char bytes[WRITER_MAX_CLAIM + 6 * sizeof(skx_error)]; /* JSON may spell a byte with six */
} message_line;

/* From here on every line is a JSON object. */
void message_use_json(void);

SKX_PRINTF(2) void message(message_kind kind, const char *format, ...);

/* Has the shape of the library's warning callbacks, and ignores `context`. */
void message_warn(void *context, const char *warning);

/* Fills `line` with what `message` would print. */
void message_compose(message_line *line, message_kind kind, const char *text);

/* Opens a JSON object in `line`. The caller adds members, closes it and sends it. */
json_writer *message_event(message_line *line, const char *event);

/* Safe in a signal handler. */
void message_send(const message_line *line);

/* Shows a line on a terminal, until the next one, a message or message_clear takes its place. */
void message_show_transient(const char *text);
void message_clear(void);

/* Results are about to appear among these lines. Progress that was not asked for ends here. */
void message_give_way(void);
bool message_has_given_way(void);

static inline skx_status fail_out_of_memory(skx_error *error)
{
    return skx_fail(error, SKX_ERROR_MEMORY, "out of memory");
}

#endif
