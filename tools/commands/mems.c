#include "tools/commands/commands.h"

#include "io/seq/path.h"
#include "tools/cli/message.h"
#include "tools/cli/units.h"
#include "tools/output/dotplot.h"
#include "tools/output/places.h"
#include "tools/run/job.h"

#include <stdlib.h>

static struct {
    uint64_t min_length, max_occurrences;
    int unique; /* an skx_uniqueness */
    bool statistics;
    const char *plot;
} given;

static const option_choice unique_choices[] = {
    {"reference", SKX_UNIQUE_REFERENCE}, {"both", SKX_UNIQUE_BOTH}, {0}};

static const option options[] = {
    {"min-length", 'l', "LENGTH", "the shortest match to print (default: 20)",
     .number = &given.min_length, .least = 1},
    {"unique", .help = "only matches that occur once in the index, or in the query's record too",
     .choice = &given.unique, .choices = unique_choices},
    {"max-occurrences", 0, "N", "drop matches that occur more than N times in the index",
     .number = &given.max_occurrences, .least = 1},
    {"statistics", .help = "print query, offset and the longest match's length, for every letter",
     .flag = &given.statistics},
    {"plot", 0, "FILE", "also draw the matches as a dot plot, in SVG", .text = &given.plot},
    {OPTION_STRAND},
    {OPTION_OUTPUT},
    {OPTION_THREADS},
    {OPTION_MEMORY},
    {OPTION_QUERY_TEMP_DIR},
    {OPTION_PRELOAD},
    {OPTION_PROGRESS},
    {0}};

typedef struct {
    index_job job;
    label_cache labels;
    dotplot *plot; /* may be NULL */
} mem_printer;

static bool print_matches(void *context, const skx_match *matches, size_t count)
{
    mem_printer *self = context;
    for (size_t i = 0; i < count; i++) {
        put_paf(&self->job.output.writer, &self->labels, self->job.index, &matches[i]);
        if (self->plot)
            dotplot_add_match(self->plot, &matches[i]);
    }
    return !self->job.output.failure;
}

static bool print_statistics(void *context, skx_string name, uint64_t first,
                             const uint64_t *lengths, size_t count)
{
    output_file *output = context;
    bool plain = name_is_plain(name);
    for (size_t i = 0; i < count; i++) {
        if (plain)
            put_bytes(&output->writer, name.bytes, name.length);
        else
            put_name(&output->writer, name);
        put_char(&output->writer, '\t');
        put_number(&output->writer, first + i, '\t');
        put_number(&output->writer, lengths[i], '\n');
    }
    return !output->failure;
}

static bool plot_query(void *context, skx_string name, skx_string letters)
{
    dotplot_add_query(((mem_printer *)context)->plot, name, letters.length);
    return true;
}

static skx_status print_mems(mem_printer *self, const skx_query_options *query, skx_error *error)
{
    uint64_t dropped = 0;
    skx_mem_options wanted = {.size = sizeof wanted,
                              .min_length = given.min_length,
                              .unique = (skx_uniqueness)given.unique,
                              .max_occurrences = given.max_occurrences,
                              .dropped = &dropped,
                              .begin_query = self->plot ? plot_query : NULL};
    skx_status status =
        skx_mems(self->job.index, query, &wanted, &self->job.resources, print_matches, self, error);
    if (status == SKX_OK && dropped > 0)
        message(MESSAGE_WARNING, "--max-occurrences dropped %s %s", readable_count(dropped).text,
                dropped == 1 ? "match" : "matches");
    return status;
}

/* The picture's file is opened first, so that a wrong path costs no search. */
static skx_status print_and_plot(mem_printer *self, const skx_query_options *query,
                                 skx_error *error)
{
    output_file picture;
    skx_status status = job_open_picture(&self->job, &picture, given.plot, error);
    if (status == SKX_OK) {
        self->plot = dotplot_new(self->job.index);
        status = self->plot ? print_mems(self, query, error) : fail_out_of_memory(error);
    }
    if (status == SKX_OK)
        dotplot_put(&picture.writer, self->plot, basename(self->job.path),
                    basename(skx_path_label(query->path)));
    free(self->plot);
    return output_close(&picture, status, error);
}

static skx_status check_call(skx_error *error)
{
    if (given.statistics &&
        (given.min_length || given.unique || given.max_occurrences || given.plot))
        return skx_fail(error, SKX_ERROR_ARGUMENT,
                        "--statistics does not go with -l, --unique, --max-occurrences or --plot");
    if (given.unique && given.max_occurrences)
        return skx_fail(error, SKX_ERROR_ARGUMENT, "choose one of --unique and --max-occurrences");
    return check_plot_path(given.plot, error);
}

static skx_status run(operand_list operands, skx_error *error)
{
    skx_status status = check_call(error);
    if (status != SKX_OK)
        return status;
    mem_printer self = {0};
    status = job_open(&self.job, operands.words[0], SKX_ACCESS_DEFAULT, operands.words[1], error);
    skx_query_options query = job_query_options(operands.words[1]);
    if (status == SKX_OK && given.statistics)
        status = skx_matching_statistics(self.job.index, &query, &self.job.resources,
                                         print_statistics, &self.job.output, error);
    else if (status == SKX_OK)
        status = (given.plot ? print_and_plot : print_mems)(&self, &query, error);
    return job_close(&self.job, status, error);
}

const command_spec mems_command = {
    .name = "mems",
    .summary = "find the maximal exact matches of a query genome",
    .operands = "INDEX QUERY",
    .description =
        "Prints, as PAF, every exact match between the sequence file QUERY and the index that can "
        "be extended neither way. A record's forward matches come first, then its reverse ones.\n"
        "Repeats give a match for each pair of copies: --unique or --max-occurrences bounds that.",
    .example = "skewdex mems -l 100 genome.skx other.fa\n"
               "skewdex mems --unique both --plot dots.svg -o mums.paf genome.skx other.fa",
    .options = options,
    .least_operands = 2,
    .most_operands = 2,
    .run = run};
