#include "tools/cli/signals.h"

#include "io/bits.h"
#include "tools/cli/message.h"

#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <unistd.h>

enum { GRACE_SECONDS = 8 }; /* well within the 30 that Slurm leaves between SIGTERM and SIGKILL */

static atomic_int stop_signal;
static const char *_Atomic unfinished[2];
static message_line mapping_failure, last_words;
static atomic_bool has_last_words;

static void handle(int number, void (*handler)(int))
{
    struct sigaction action = {.sa_handler = handler, .sa_flags = SA_RESTART | SA_NODEFER};
    (void)sigaction(number, &action, NULL); /* fails only for a signal that does not exist */
}

void signals_add_unfinished(const char *path)
{
    unfinished[unfinished[0] != NULL] = path;
}

void signals_drop_unfinished(const char *path)
{
    for (size_t i = 0; i < SKX_COUNT_OF(unfinished); i++)
        if (unfinished[i] == path)
            unfinished[i] = NULL;
}

static void remove_unfinished(void)
{
    for (size_t i = 0; i < SKX_COUNT_OF(unfinished); i++) {
        const char *path = unfinished[i];
        if (path)
            (void)unlink(path);
    }
}

static void on_mapping_failure(int number)
{
    (void)number;
    static atomic_flag reported = ATOMIC_FLAG_INIT;
    while (atomic_flag_test_and_set(&reported)) /* another thread is about to end the program */
        (void)pause();
    message_send(&mapping_failure);
    remove_unfinished();
    _exit(EXIT_FAILURE);
}

void signals_guard_mapping(const char *path)
{
    skx_error error;
    skx_error_set(&error, SKX_ERROR_IO,
                  "%s: the file was cut short, or its disk failed, while in use; replace an index "
                  "with mv, never by writing over it",
                  path);
    message_compose(&mapping_failure, MESSAGE_ERROR, error.message);
    handle(SIGBUS, on_mapping_failure);
}

void signals_die(int number)
{
    message_clear();
    remove_unfinished();
    handle(number, SIG_DFL);
    sigset_t only;
    (void)sigemptyset(&only);
    (void)sigaddset(&only, number);
    (void)pthread_sigmask(SIG_UNBLOCK, &only, NULL);
    (void)raise(number);
    _exit(128 + number); /* a container's first process outlives its own signals */
}

void signals_set_last_words(const char *text)
{
    has_last_words = false;
    if (text)
        message_compose(&last_words, MESSAGE_ERROR, text);
    has_last_words = text;
}

static void stop_now(int number)
{
    (void)number;
    if (atomic_exchange(&has_last_words, false))
        message_send(&last_words);
    signals_die(stop_signal);
}

static void on_stop(int number)
{
    int none = 0;
    if (atomic_compare_exchange_strong(&stop_signal, &none, number))
        (void)alarm(GRACE_SECONDS);
    else if (number == SIGINT)
        stop_now(number);
}

static void handle_stops(void (*handler)(int))
{
    static const int stops[] = {SIGTERM, SIGINT, SIGHUP, SIGUSR1};
    for (size_t i = 0; i < SKX_COUNT_OF(stops); i++) {
        struct sigaction inherited; /* a shell shields its background jobs from Ctrl-C */
        if (sigaction(stops[i], NULL, &inherited) == 0 && inherited.sa_handler != SIG_IGN)
            handle(stops[i], handler);
    }
}

void signals_init(void)
{
    handle(SIGPIPE, SIG_IGN);
    handle(SIGXFSZ, SIG_IGN);
    handle_stops(signals_die);
}

void signals_catch_stops(void)
{
    handle(SIGALRM, stop_now);
    handle_stops(on_stop);
}

void signals_ask_stop(int number)
{
    stop_signal = number;
}

int signals_stop(void)
{
    return stop_signal;
}

const char *signals_stop_name(void)
{
    return stop_signal == SIGINT    ? "SIGINT"
           : stop_signal == SIGHUP  ? "SIGHUP"
           : stop_signal == SIGUSR1 ? "SIGUSR1"
                                    : "SIGTERM";
}
