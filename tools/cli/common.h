/* The options that several commands share: their values, and rows for the commands' tables. */
#ifndef SKX_TOOLS_COMMON_H
#define SKX_TOOLS_COMMON_H

#include "tools/cli/options.h"

/* Zero or NULL where the option was not given. */
typedef struct {
    const char *output, *temp_dir;
    uint64_t threads, memory;
    int progress; /* a progress_style */
    int strands;  /* an skx_strands */
    bool preload, quiet;
} common_options;

extern common_options common;
extern const option_choice alphabet_choices[], group_choices[], progress_choices[],
    strand_choices[];

/* Whether the results go to standard output. */
bool prints_results(void);

/* Refuses "-": an index is read at random. */
SKX_CHECK skx_status check_index_path(const char *path, skx_error *error);

/* Refuses a --plot that would go where the results do. `path` may be NULL. */
SKX_CHECK skx_status check_plot_path(const char *path, skx_error *error);

enum { MAX_THREADS = 4096 };

/* Each is the inside of a row: write {OPTION_THREADS}. */
#define OPTION_OUTPUT                                                                              \
    "output", 'o', "FILE", "write to FILE, not to standard output", .text = &common.output
#define OPTION_THREADS                                                                             \
    "threads", 't', "N", "threads to use (default: what the job was given)",                       \
        .number = &common.threads, .least = 1, .most = MAX_THREADS
#define OPTION_MEMORY                                                                              \
    "memory", 'm', "SIZE", "most memory to use, as in 2G (default: from the job's limits)",        \
        .size = &common.memory
#define OPTION_TEMP_DIR(help) "temp-dir", 'T', "DIR", help, .text = &common.temp_dir
#define OPTION_USUAL_TEMP_DIR                                                                      \
    OPTION_TEMP_DIR("folder for temporary files (default: TMPDIR, or /tmp)")
#define OPTION_QUERY_TEMP_DIR                                                                      \
    OPTION_TEMP_DIR("folder for queries that exceed the memory (default: TMPDIR, or /tmp)")
#define OPTION_NO_TEMP_DIR                                                                         \
    OPTION_TEMP_DIR("taken as by build; this command needs no temporary files")
#define OPTION_PRELOAD                                                                             \
    "preload",                                                                                     \
        .help = "read the whole index into the cache first: faster for many queries on a cold or " \
                "remote disk",                                                                     \
        .flag = &common.preload
#define OPTION_PROGRESS                                                                            \
    "progress", .help = "how to show progress on standard error", .choice = &common.progress,      \
                .choices = progress_choices
#define OPTION_STRAND                                                                              \
    "strand", .help = "the strands of a DNA query to search (default: both)",                      \
              .choice = &common.strands, .choices = strand_choices

#endif
