#include "tools/commands/commands.h"

#include "tools/cli/message.h"
#include "tools/cli/progress.h"
#include "tools/output/output.h"

static bool full;

static const option options[] = {
    {"full",
     .help = "also prove the suffix order, the LCP values and the other tables against the text",
     .flag = &full},
    {OPTION_OUTPUT},
    {OPTION_THREADS},
    {OPTION_MEMORY},
    {OPTION_NO_TEMP_DIR},
    {OPTION_PROGRESS},
    {"quiet", 'q', .help = "print nothing if the index is sound", .flag = &common.quiet},
    {0}};

static skx_status run(operand_list operands, skx_error *error)
{
    const char *path = operands.words[0];
    bool is_silent = common.quiet && common.progress == PROGRESS_AUTO;
    progress_meter meter =
        progress_start(is_silent ? PROGRESS_NONE : (progress_style)common.progress);
    skx_verify_options checks = {.size = sizeof checks,
                                 .full = full,
                                 .threads = (unsigned)common.threads,
                                 .memory = common.memory,
                                 .progress = progress_show,
                                 .context = &meter};
    output_file output = {0};
    skx_status status = check_index_path(path, error);
    if (status == SKX_OK)
        status = output_open(&output, common.output, error);
    if (status == SKX_OK)
        status = output_spare(&output, path, error);
    if (status == SKX_OK)
        status = skx_verify(path, &checks, error);
    message_clear();
    if (status == SKX_OK && !common.quiet) {
        put_name(&output.writer, (skx_string){path, strlen(path)});
        put_string(&output.writer,
                   full ? ": OK (checksums, order and LCP)\n" : ": OK (checksums)\n");
    }
    return output_close(&output, status, error);
}

const command_spec verify_command = {
    .name = "verify",
    .known_as = "check quickcheck validate",
    .summary = "check an index for damage",
    .operands = "INDEX",
    .description =
        "Checks every checksum, as is wise after a copy. --full goes on to prove the index right, "
        "with code that the builder does not share. The exit status is 1 if a check fails.",
    .example = "skewdex verify --full genome.skx",
    .options = options,
    .least_operands = 1,
    .most_operands = 1,
    .run = run};
