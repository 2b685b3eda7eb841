#include "tools/commands/commands.h"

#include "tools/run/job.h"

#include <unistd.h>

enum { ARRAYS = SKX_EXPORT_BWT + 1 };

static struct {
    bool arrays[ARRAYS];
    int width;
    const char *end_mark;
} given;

static const option_choice width_choices[] = {{"4", 4}, {"5", 5}, {"8", 8}, {0}};

static const option options[] = {
    {"sa", .help = "the suffix array: a position for each rank",
     .flag = &given.arrays[SKX_EXPORT_SA]},
    {"isa", .help = "its inverse: a rank for each position, all ones where no suffix begins",
     .flag = &given.arrays[SKX_EXPORT_ISA]},
    {"lcp", .help = "the LCP array: a length for each rank", .flag = &given.arrays[SKX_EXPORT_LCP]},
    {"bwt", .help = "the Burrows-Wheeler transform, as bytes",
     .flag = &given.arrays[SKX_EXPORT_BWT]},
    {"width", .help = "bytes for a value (default: as in the index)", .choice = &given.width,
     .choices = width_choices},
    {"end-mark", 0, "BYTE", "the BWT's end mark: a character, or \\0 (default: $)",
     .text = &given.end_mark},
    {OPTION_OUTPUT},
    {OPTION_THREADS},
    {OPTION_MEMORY},
    {OPTION_TEMP_DIR(
        "folder for an inverse array that exceeds the memory (default: TMPDIR, or /tmp)")},
    {OPTION_PRELOAD},
    {OPTION_PROGRESS},
    {0}};

static skx_status read_call(skx_export_options *export, skx_error *error)
{
    unsigned chosen = 0;
    for (unsigned array = 0; array < ARRAYS; array++) {
        chosen += given.arrays[array];
        if (given.arrays[array])
            export->array = (skx_export_array)array;
    }
    if (chosen != 1)
        return skx_fail(error, SKX_ERROR_ARGUMENT, "choose one of --sa, --isa, --lcp and --bwt");
    bool is_bwt = export->array == SKX_EXPORT_BWT;
    if (is_bwt && given.width)
        return skx_fail(error, SKX_ERROR_ARGUMENT,
                        "--width does not go with --bwt, which is bytes");
    if (!is_bwt && given.end_mark)
        return skx_fail(error, SKX_ERROR_ARGUMENT, "--end-mark goes with --bwt alone");
    export->width = (unsigned)given.width;
    export->end_mark = given.end_mark && strcmp(given.end_mark, "\\0") == 0 ? "" : given.end_mark;
    if (export->end_mark && strlen(export->end_mark) > 1)
        return skx_fail(error, SKX_ERROR_ARGUMENT, "--end-mark takes one byte, or \\0, not '%s'",
                        given.end_mark);
    if (!is_bwt && prints_results() && isatty(STDOUT_FILENO))
        return skx_fail(
            error, SKX_ERROR_ARGUMENT,
            "the array is binary; name a file with -o, or read it as text with 'skewdex dump'");
    return SKX_OK;
}

static bool write_block(void *context, const void *bytes, size_t count)
{
    output_file *output = context;
    output_write(output, bytes, count);
    return !output->failure;
}

static skx_status run(operand_list operands, skx_error *error)
{
    skx_export_options export = {.size = sizeof export};
    skx_status status = read_call(&export, error);
    if (status != SKX_OK)
        return status;
    index_job job;
    /* The BWT reads the text at random, so its pages must stay. */
    skx_access access = export.array == SKX_EXPORT_BWT ? SKX_ACCESS_DEFAULT : SKX_ACCESS_SEQUENTIAL;
    status = job_open(&job, operands.words[0], access, NULL, error);
    if (status == SKX_OK)
        status = skx_export(job.index, &export, &job.resources, write_block, &job.output, error);
    return job_close(&job, status, error);
}

const command_spec export_command = {
    .name = "export",
    .summary = "write an array in binary, for other programs",
    .operands = "--sa|--isa|--lcp|--bwt INDEX",
    .description = "Writes one array as little-endian values, with no header. Positions and ranks "
                   "are 0-based.\n"
                   "In the BWT each unbroken run of matching symbols adds one end mark. The marks "
                   "sort first, by position.",
    .example = "skewdex export --sa --width 8 -o genome.sa genome.skx",
    .options = options,
    .least_operands = 1,
    .most_operands = 1,
    .run = run};
