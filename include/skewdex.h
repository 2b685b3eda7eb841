/* libskewdex: builds enhanced suffix arrays out of core, and answers queries from them.
 *
 * The library never prints and never exits. A function that can fail returns a status and, unless
 * that is SKX_OK, fills the caller's skx_error.
 *
 * Positions, offsets and ranks are 0-based, and ranges are half-open. A position is the sum of the
 * earlier records' lengths plus the offset in the record.
 *
 * A struct that may grow begins with `size`. Zero the struct and set `size` to its sizeof: zero is
 * every member's default, and a later library will touch no more than `size` bytes. */
#ifndef SKEWDEX_H
#define SKEWDEX_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define SKX_VERSION "0.1.0"

#if defined(__GNUC__)
#define SKX_API __attribute__((visibility("default")))
#define SKX_CHECK __attribute__((warn_unused_result))
#else
#define SKX_API
#define SKX_CHECK
#endif

/* ---- Errors ---- */

typedef enum {
    SKX_OK = 0,
    SKX_ERROR_ARGUMENT = 1,  /* the call is wrong: a bad option, name or position */
    SKX_ERROR_INPUT = 2,     /* a sequence file is malformed */
    SKX_ERROR_IO = 3,        /* the system refused a read or a write */
    SKX_ERROR_MEMORY = 4,    /* the budget is too small, or the system has no more */
    SKX_ERROR_NOT_INDEX = 5, /* the file is something else */
    SKX_ERROR_TOO_NEW = 6,   /* the index needs a later release */
    SKX_ERROR_DAMAGED = 7,   /* an index or a temporary file is not as it was written */
    SKX_ERROR_CANCELLED = 8, /* a callback asked to stop */
    SKX_ERROR_INTERNAL = 9   /* a fault in skewdex */
} skx_status;

typedef struct {
    skx_status status;
    char message[1020]; /* one line, free of control bytes */
} skx_error;

/* ---- Building ---- */

typedef enum { SKX_ALPHABET_DNA = 0, SKX_ALPHABET_PROTEIN = 1, SKX_ALPHABET_TEXT = 2 } skx_alphabet;

/* Routes and I/O back ends differ in time and memory. The index is the same. */
typedef enum {
    SKX_ROUTE_AUTO = 0,
    SKX_ROUTE_RESIDENT = 1,
    SKX_ROUTE_STREAMING = 2,
    SKX_ROUTE_DC3 = 3
} skx_route;

typedef enum { SKX_IO_AUTO = 0, SKX_IO_URING = 1, SKX_IO_PREAD = 2 } skx_io;

typedef struct {
    const char *stage;
    uint64_t done, total; /* of the stage's current pass; `total` is 0 where it is not known */
} skx_progress;

typedef struct {
    size_t size;
    const char *output;
    const char *const *inputs;       /* one genome each; "-" is standard input */
    const char *const *genome_names; /* one for each input, or NULL to name them after the files */
    size_t input_count;
    const char *temp_dir; /* NULL: the output's folder */
    uint64_t memory;      /* bound on the resident size, in bytes; 0: from the job's limits */
    unsigned threads;     /* 0: from the job's limits */
    skx_alphabet alphabet;
    skx_route route;
    skx_io io;
    bool skip_masked; /* lower-case letters match nothing */

    /* Callbacks may be NULL. They come from any of the build's threads, one at a time. */
    bool (*progress)(void *context, const skx_progress *progress); /* false cancels the build */
    void (*warn)(void *context, const char *message);
    void *context;
} skx_build_options;

enum { SKX_MAX_STAGES = 16, SKX_MAX_LEVELS = 80 };

typedef struct {
    const char *name;
    double seconds, cpu_seconds;
} skx_stage_report;

/* One level of DC3's recursion. */
typedef struct {
    uint64_t length;        /* of its string */
    uint64_t discarded;     /* sample positions that the next level did not need */
    uint64_t bytes_on_disk; /* written to the temporary file by this level alone */
} skx_level_report;

typedef struct {
    size_t size;
    skx_route route;
    skx_io io;
    unsigned threads;
    const char *instruction_set;
    uint64_t memory; /* the budget that was in force */
    uint64_t length, suffixes, index_bytes;
    double seconds, cpu_seconds;
    uint64_t peak_memory_bytes; /* resident size of the whole process */
    uint64_t peak_temp_bytes, temp_bytes_written, temp_bytes_uncompressed;
    unsigned stage_count, level_count;
    skx_stage_report stages[SKX_MAX_STAGES];
    skx_level_report levels[SKX_MAX_LEVELS];
} skx_build_report;

/* Builds an index. It appears under its name only when it is whole and on disk; after a failure an
 * older index of that name is as it was. `report` may be NULL. */
SKX_API SKX_CHECK skx_status skx_build(const skx_build_options *options, skx_build_report *report,
                                       skx_error *error);

/* ---- Reading ---- */

/* An open index. Any number of threads may query one at the same time. */
typedef struct skx_index skx_index;

typedef struct {
    size_t size;
    bool full;        /* also prove every table against the text */
    unsigned threads; /* 0: from the job's limits */
    uint64_t memory;  /* bound on the resident size, in bytes; 0: from the job's limits */
} skx_verify_options;

/* Checks every checksum of the index at `path`. `options` may be NULL. */
SKX_API SKX_CHECK skx_status skx_verify(const char *path, const skx_verify_options *options,
                                        skx_error *error);

#ifdef __cplusplus
}
#endif
#endif
