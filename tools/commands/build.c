#include "tools/commands/commands.h"

#include "builder/build.h"
#include "io/limits.h"
#include "io/seq/lines.h"
#include "io/seq/path.h"
#include "tools/cli/message.h"
#include "tools/cli/progress.h"
#include "tools/cli/signals.h"
#include "tools/output/output.h"
#include "tools/output/report.h"
#include "tools/run/launch.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static struct {
    const char *names, *list, *report;
    int alphabet, route, io;
    bool skip_masked, force, dry_run, restart, no_checkpoints;
} given;

static const option options[] = {
    {"output", 'o', "FILE", "the index (default for one input: its name with .skx, in this folder)",
     .text = &common.output},
    {OPTION_MEMORY},
    {OPTION_THREADS},
    {OPTION_TEMP_DIR("folder for temporary files (default: the index's)")},
    {"alphabet", .help = "what the input holds (default: dna)", .choice = &given.alphabet,
     .choices = alphabet_choices},
    {"skip-masked", .help = "let lower-case letters match nothing", .flag = &given.skip_masked},
    {"names", 0, "A,B,...", "the genomes' names, one for each input", .text = &given.names},
    {"from-list", 0, "FILE", "read more inputs from FILE, one path a line", .text = &given.list},
    {"route", .help = "how to sort (default: the fastest that fits the memory)",
     .choice = &given.route, .choices = route_choices},
    {"io", .help = "the I/O back end (default: uring where it is allowed)", .choice = &given.io,
     .choices = io_choices},
    {"report", 0, "FILE", "write times and sizes to FILE, as JSON", .text = &given.report},
    {"dry-run", .help = "read the input, print the plan, and build nothing",
     .flag = &given.dry_run},
    {"restart", .help = "start from the beginning, whatever an earlier run has left",
     .flag = &given.restart},
    {"no-checkpoints", .help = "the same, and leave nothing to resume from",
     .flag = &given.no_checkpoints},
    {"force", .help = "replace an output that is no index; start on disks that look too full",
     .flag = &given.force},
    {OPTION_PROGRESS},
    {"quiet", 'q', .help = "print only warnings and errors", .flag = &common.quiet},
    {0}};

typedef struct {
    char **paths;
    size_t count, capacity;
} input_list;

static skx_status add_input(input_list *inputs, const char *path, skx_error *error)
{
    if (inputs->count == inputs->capacity) {
        size_t capacity = 2 * inputs->capacity + 16;
        char **paths = realloc(inputs->paths, capacity * sizeof *paths);
        if (!paths)
            return fail_out_of_memory(error);
        inputs->paths = paths;
        inputs->capacity = capacity;
    }
    inputs->paths[inputs->count] = strdup(path);
    return inputs->paths[inputs->count++] ? SKX_OK : fail_out_of_memory(error);
}

/* A path that leads nowhere is refused here, where its line is known. */
static skx_status add_listed_inputs(input_list *inputs, skx_error *error)
{
    skx_ledger ledger = {.limit = common.memory ? common.memory : skx_job_memory()};
    skx_read_options reading = {.ledger = &ledger, .threads = 1, .warn = message_warn};
    skx_lines *lines = NULL;
    skx_status status = skx_lines_open(&lines, given.list, &reading, error);
    size_t before = inputs->count;
    while (status == SKX_OK) {
        skx_field line;
        status = skx_lines_next(lines, &line, error);
        if (status != SKX_OK || !line.text)
            break;
        if (skx_path_is_standard_input(line.text) || access(line.text, R_OK) == 0) {
            status = add_input(inputs, line.text, error);
        } else {
            skx_error_set_system(error, errno, "%.400s", line.text);
            status = skx_lines_reject(lines, error->message, error);
        }
    }
    skx_lines_close(lines);
    if (status == SKX_OK && inputs->count == before)
        return skx_fail(error, SKX_ERROR_INPUT, "%s: the list names no file",
                        skx_path_label(given.list));
    return status;
}

static skx_status gather_inputs(input_list *inputs, operand_list operands, skx_error *error)
{
    skx_status status = SKX_OK;
    for (size_t i = 0; status == SKX_OK && i < operands.count; i++)
        status = add_input(inputs, operands.words[i], error);
    if (status == SKX_OK && given.list)
        status = add_listed_inputs(inputs, error);
    if (status == SKX_OK && inputs->count == 0)
        return skx_fail(error, SKX_ERROR_ARGUMENT,
                        "no input; name sequence files, or - for standard input");
    return status;
}

static skx_status check_call(const input_list *inputs, const comma_list *names, skx_error *error)
{
    size_t readers = given.list && skx_path_is_standard_input(given.list);
    for (size_t i = 0; i < inputs->count; i++)
        readers += skx_path_is_standard_input(inputs->paths[i]);
    if (readers > 1)
        return skx_fail(error, SKX_ERROR_ARGUMENT, "standard input can be read only once");
    if (given.names && names->count != inputs->count)
        return skx_fail(error, SKX_ERROR_ARGUMENT,
                        "--names needs one name for each input: it has %zu, for %zu", names->count,
                        inputs->count);
    if (common.output && strcmp(common.output, "-") == 0)
        return skx_fail(error, SKX_ERROR_ARGUMENT,
                        "an index cannot go to standard output; name a file with -o");
    if (!common.output && inputs->count > 1 && !given.dry_run)
        return skx_fail(error, SKX_ERROR_ARGUMENT, "name the index of these %zu inputs with -o",
                        inputs->count);
    return SKX_OK;
}

/* Not even --force may put the index, or the report, in the place of an input. */
static skx_status spare_inputs(const char *path, const skx_build_options *build, skx_error *error)
{
    skx_status status = path_spare(path, given.list, error);
    for (size_t i = 0; status == SKX_OK && i < build->input_count; i++)
        status = path_spare(path, build->inputs[i], error);
    return status;
}

/* It is opened before the build, so that a wrong path costs no hours. */
static skx_status open_report(output_file *report, const skx_build_options *build, skx_error *error)
{
    skx_status status = spare_inputs(given.report, build, error);
    if (status == SKX_OK)
        status = output_open(report, given.report, error);
    return status == SKX_OK ? output_spare(report, build->output, error) : status;
}

/* The library says the same, unless the program ends before it has answered. */
static void prepare_last_words(const skx_build_options *build)
{
    skx_error words;
    skx_error_set(&words, SKX_ERROR_CANCELLED,
                  "%s: not built: stopped at once; to resume, run the same command again "
                  "(temporary files: %s.partial%s%s)",
                  build->output, build->output, build->temp_dir ? " and one in " : "",
                  build->temp_dir ? build->temp_dir : "");
    signals_set_last_words(words.message);
}

/* Keeps what the library has added to "cancelled". */
static skx_status fail_stopped(const skx_build_options *build, skx_error *error)
{
    const skx_error said = *error;
    const char *advice = strchr(said.message, ';');
    return skx_fail(error, SKX_ERROR_CANCELLED, "%s: not built: stopped by %s%s", build->output,
                    signals_stop_name(),
                    advice ? advice : "; nothing is kept, so the next run starts anew");
}

static void show_plan(void *meter, const skx_build_report *plan)
{
    progress_pace_anew(meter, plan->length);
    if (!common.quiet)
        report_announce(plan);
}

static skx_status run_build(skx_build_options *build, skx_build_report *report, skx_error *error)
{
    progress_style style = (progress_style)common.progress;
    if (style == PROGRESS_AUTO)
        style = common.quiet ? PROGRESS_NONE : PROGRESS_TEXT;
    progress_meter meter = progress_start(style);
    build->progress = progress_show;
    build->planned = show_plan;
    build->context = &meter;
    prepare_last_words(build);
    skx_status status =
        skx_build_tuned(build, &(skx_tuning){.fleet = launch_fleet()}, report, error);
    signals_set_last_words(NULL);
    build->context = NULL;
    message_clear();
    return status == SKX_ERROR_CANCELLED && signals_stop() ? fail_stopped(build, error) : status;
}

static skx_status print_plan(const skx_build_report *report, skx_error *error)
{
    output_file plan;
    skx_status status = output_open(&plan, NULL, error);
    if (status == SKX_OK)
        report_put_plan(&plan.writer, report);
    return output_close(&plan, status, error);
}

static skx_status build_and_report(skx_build_options *build, skx_error *error)
{
    output_file json = {0};
    skx_build_report report = {.size = sizeof report};
    signals_catch_stops();
    skx_status status = spare_inputs(build->output, build, error);
    if (status == SKX_OK && given.report)
        status = open_report(&json, build, error);
    if (status == SKX_OK)
        status = run_build(build, &report, error);
    if (status == SKX_OK && given.report)
        report_put_json(&json.writer, &report, given.dry_run);
    if (status == SKX_OK && !given.dry_run && !common.quiet)
        report_summarise(&report, build->output);
    if (status == SKX_OK && given.dry_run && (!given.report || json.path))
        status = print_plan(&report, error);
    return output_close(&json, status, error);
}

/* All but what concerns the input and the output. */
static skx_build_options given_options(void)
{
    return (skx_build_options){.size = sizeof(skx_build_options),
                               .temp_dir = common.temp_dir,
                               .memory = common.memory,
                               .threads = (unsigned)common.threads,
                               .alphabet = (skx_alphabet)given.alphabet,
                               .route = (skx_route)given.route,
                               .io = (skx_io)given.io,
                               .skip_masked = given.skip_masked,
                               .force = given.force,
                               .dry_run = given.dry_run,
                               .restart = given.restart,
                               .no_checkpoints = given.no_checkpoints,
                               .warn = message_warn};
}

/* The first rank reads the input and does the talking. The others only work. */
static skx_status follow(skx_error *error)
{
    skx_build_options build = given_options();
    progress_meter meter = progress_start(PROGRESS_NONE);
    build.progress = progress_show;
    build.context = &meter;
    signals_catch_stops();
    return skx_build_tuned(&build, &(skx_tuning){.fleet = launch_fleet()}, NULL, error);
}

static skx_status run(operand_list operands, skx_error *error)
{
    if (launch_fleet()->member > 0)
        return follow(error);
    input_list inputs = {0};
    comma_list names = {0};
    skx_status status = gather_inputs(&inputs, operands, error);
    if (status == SKX_OK && given.names)
        status = comma_list_split(&names, "names", given.names, error);
    if (status == SKX_OK)
        status = check_call(&inputs, &names, error);
    if (status == SKX_OK) {
        char default_output[SKX_STEM_BYTES + sizeof ".skx"];
        (void)snprintf(default_output, sizeof default_output, "%s.skx",
                       skx_path_stem(inputs.paths[0]).text);
        skx_build_options build = given_options();
        build.output = common.output ? common.output : default_output;
        build.inputs = (const char *const *)inputs.paths;
        build.genome_names = names.items;
        build.input_count = inputs.count;
        status = build_and_report(&build, error);
    }
    for (size_t i = 0; i < inputs.count; i++)
        free(inputs.paths[i]);
    free(inputs.paths);
    free(names.items);
    return status;
}

const command_spec build_command = {
    .name = "build",
    .known_as = "index",
    .summary = "index sequence files",
    .operands = "INPUT...",
    .description = "Builds one index of all inputs. Each is a genome, named after its file: FASTA, "
                   "FASTQ or 2bit, plain or compressed. - is standard input.\n"
                   "The index is the same, byte for byte, whatever the memory, threads and route. "
                   "An existing index is replaced only by a finished one. A build that was stopped "
                   "or killed goes on "
                   "from its last checkpoint when the same command is run again.",
    .example = "skewdex build -m 2G -o genome.skx genome.fa.gz",
    .options = options,
    .most_operands = SIZE_MAX,
    .run = run};
