#include "tools/commands/commands.h"

#include "tools/cli/message.h"
#include "tools/output/places.h"
#include "tools/run/job.h"

#include <stdlib.h>

static struct {
    int by; /* an skx_grouping */
    const char *of;
    uint64_t at_least;
} given;

static const option options[] = {
    {OPTION_STRAND},
    {"by", .help = "what must share the substring (default: genomes, if there are several)",
     .choice = &given.by, .choices = group_choices},
    {"of", 0, "A,B,...", "only these genomes or records take part", .text = &given.of},
    {"at-least", 0, "K", "K of them must hold the substring (default: all)",
     .number = &given.at_least, .least = 1},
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
    uint64_t length; /* of the longest common substring */
} lcs_printer;

static bool print_matches(void *context, const skx_match *matches, size_t count)
{
    lcs_printer *self = context;
    for (size_t i = 0; i < count; i++) {
        put_paf(&self->job.output.writer, &self->labels, self->job.index, &matches[i]);
        self->length = matches[i].length;
    }
    return !self->job.output.failure;
}

static skx_status against_query(lcs_printer *self, const char *path, skx_error *error)
{
    skx_query_options query = job_query_options(path);
    return skx_lcs_query(self->job.index, &query, &self->job.resources, print_matches, self, error);
}

static bool print_places(void *context, const skx_hit *hits, size_t count)
{
    lcs_printer *self = context;
    for (size_t i = 0; i < count; i++)
        put_bed(&self->job.output.writer, &self->labels, self->job.index, &hits[i], self->length,
                '\n');
    return !self->job.output.failure;
}

static skx_status find_group(const skx_index *index, skx_grouping by, const char *name,
                             uint64_t *group, skx_error *error)
{
    if (by == SKX_BY_RECORD)
        return skx_find_record(index, name, group, error);
    skx_error ignored;
    skx_status status = skx_find_genome(index, name, group, error);
    if (status != SKX_OK && skx_find_record(index, name, group, &ignored) == SKX_OK)
        return skx_fail(error, SKX_ERROR_ARGUMENT,
                        "'%s' is a record, not a genome; add --by record", name);
    return status;
}

static skx_status within_index(lcs_printer *self, const comma_list *names, skx_error *error)
{
    const index_job *job = &self->job;
    skx_grouping usual = job->info.genomes > 1 ? SKX_BY_GENOME : SKX_BY_RECORD;
    uint64_t *groups = names->count > 0 ? calloc(names->count, sizeof *groups) : NULL;
    skx_lcs_options within = {.size = sizeof within,
                              .by = given.by ? (skx_grouping)given.by : usual,
                              .groups = groups,
                              .group_count = names->count,
                              .at_least = given.at_least};
    skx_status status = groups || names->count == 0 ? SKX_OK : fail_out_of_memory(error);
    for (size_t i = 0; status == SKX_OK && i < names->count; i++)
        status = find_group(job->index, within.by, names->items[i], &groups[i], error);
    if (status == SKX_OK)
        status = skx_lcs_within(job->index, &within, &job->resources, &self->length, print_places,
                                self, error);
    free(groups);
    return status;
}

static skx_status search(const char *path, const char *query, const comma_list *names,
                         skx_error *error)
{
    lcs_printer self = {0};
    skx_status status =
        job_open(&self.job, path, query ? SKX_ACCESS_DEFAULT : SKX_ACCESS_SEQUENTIAL, query, error);
    if (status == SKX_OK)
        status = query ? against_query(&self, query, error) : within_index(&self, names, error);
    if (status == SKX_OK && self.length == 0)
        message(MESSAGE_NOTE, "there is no common substring");
    return job_close(&self.job, status, error);
}

static skx_status run(operand_list operands, skx_error *error)
{
    const char *query = operands.count > 1 ? operands.words[1] : NULL;
    if (query && (given.by || given.of || given.at_least))
        return skx_fail(
            error, SKX_ERROR_ARGUMENT,
            "--by, --of and --at-least compare within the index, and do not go with a query");
    if (!query && common.strands != SKX_STRAND_BOTH)
        return skx_fail(error, SKX_ERROR_ARGUMENT,
                        "--strand needs a query; within the index, strands are taken as written");
    comma_list names = {0};
    skx_status status = given.of ? comma_list_split(&names, "of", given.of, error) : SKX_OK;
    if (status == SKX_OK)
        status = search(operands.words[0], query, &names, error);
    free(names.items);
    return status;
}

const command_spec lcs_command = {
    .name = "lcs",
    .summary = "find the longest common substring",
    .operands = "INDEX [QUERY]",
    .description =
        "With the sequence file QUERY, prints the longest substring that it shares with the index, "
        "as PAF: a line for every tie.\n"
        "Without, prints the longest substring that all genomes hold, or, if there is one genome, "
        "all its records. The result is BED, with one place in each. Strands are taken as written.",
    .example = "skewdex lcs genome.skx other.fa\nskewdex lcs --at-least 2 genome.skx",
    .options = options,
    .least_operands = 1,
    .most_operands = 2,
    .run = run};
