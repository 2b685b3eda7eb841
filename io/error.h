/* Fills in errors. Each function returns the status it stored, for `return skx_fail(...)`. */
#ifndef SKX_IO_ERROR_H
#define SKX_IO_ERROR_H

#include "skewdex.h"

#define SKX_PRINTF(format_at) __attribute__((format(printf, format_at, (format_at) + 1)))

/* Control bytes in the message become '?', so users' names and paths may be passed as they are. */
SKX_PRINTF(3) void skx_error_set(skx_error *error, skx_status status, const char *format, ...);

/* Appends ": " and the system's words for `number`, an errno value. */
SKX_PRINTF(3) void skx_error_set_system(skx_error *error, int number, const char *format, ...);

/* Macros, so that compilers and analysers see that the result is never SKX_OK. */
#define skx_fail(error, status, ...) (skx_error_set(error, status, __VA_ARGS__), (status))
#define skx_fail_system(error, number, ...)                                                        \
    (skx_error_set_system(error, number, __VA_ARGS__), SKX_ERROR_IO)

#endif
