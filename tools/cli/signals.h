/* Turns the signals that would end the program without a word into errors and orderly stops. */
#ifndef SKX_TOOLS_SIGNALS_H
#define SKX_TOOLS_SIGNALS_H

/* From here on a closed pipe and a file past `ulimit -f` are errors of the write that meets them.
 */
void signals_init(void);

/* From here on SIGBUS means that the mapped file `path` has failed: a message, and status 1. */
void signals_guard_mapping(const char *path);

/* From here on SIGTERM, SIGINT, SIGHUP and SIGUSR1 only ask for a stop, which the caller polls for.
 * A second SIGINT, or eight seconds without an answer, ends the program after all. */
void signals_catch_stops(void);

/* The error to print if the program ends in that way, or NULL for none. */
void signals_set_last_words(const char *text);

/* Names a file to remove if a signal that is handled here ends the program. There may be two, the
 * results and a picture. Each is known by the address of its path. */
void signals_add_unfinished(const char *path);
void signals_drop_unfinished(const char *path);

void signals_ask_stop(int number);

/* The signal that asked for a stop, or 0. */
int signals_stop(void);
const char *signals_stop_name(void);

/* Ends the program by that signal, which is how a shell learns what happened. */
_Noreturn void signals_die(int number);

#endif
