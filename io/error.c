#include "io/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

/* C0 controls and DEL, and the C1 controls as UTF-8 spells them, which terminals also obey. */
static void disarm_controls(char *message)
{
    for (unsigned char *at = (unsigned char *)message; *at; at++) {
        if (at[0] == 0xC2 && at[1] >= 0x80 && at[1] < 0xA0)
            at[0] = at[1] = '?';
        else if (*at < ' ' || *at == 0x7F)
            *at = '?';
    }
}

void skx_error_set(skx_error *error, skx_status status, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
    disarm_controls(error->message);
    error->status = status;
}

void skx_error_set_system(skx_error *error, int number, const char *format, ...)
{
    char cause[128];
    char what[sizeof error->message - sizeof cause];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(what, sizeof what, format, arguments);
    va_end(arguments);
#ifdef __GLIBC__
    const char *words = strerror_r(number, cause, sizeof cause);
#else
    const char *words = strerror_r(number, cause, sizeof cause) == 0 ? cause : "unknown error";
#endif
    skx_error_set(error, SKX_ERROR_IO, "%s: %s", what, words);
}
