#include "tools/commands/commands.h"

#include "tools/output/places.h"
#include "tools/run/relay.h"

enum { BATCH = 8192 };

static const option options[] = {{OPTION_OUTPUT},
                                 {OPTION_THREADS},
                                 {OPTION_MEMORY},
                                 {OPTION_NO_TEMP_DIR},
                                 {OPTION_PRELOAD},
                                 {OPTION_PROGRESS},
                                 {0}};

typedef struct {
    uint64_t positions[BATCH], lcp[BATCH];
    label_cache labels;
} dumper;

static skx_status print_ranks(void *context, const relay_batch *batch, skx_error *error)
{
    const skx_index *index = context;
    dumper *self = batch->state;
    skx_status status =
        skx_read_suffix_array(index, batch->first, batch->count, self->positions, error);
    if (status == SKX_OK)
        status = skx_read_lcp(index, batch->first, batch->count, self->lcp, error);
    for (size_t i = 0; status == SKX_OK && i < batch->count; i++) {
        uint64_t record = skx_record_at(index, self->positions[i]);
        put_label_field(batch->out, &self->labels, index, record);
        put_number(batch->out, self->positions[i] - skx_get_record(index, record).start, '\t');
        put_number(batch->out, self->lcp[i], '\n');
    }
    return status;
}

static skx_status run(operand_list operands, skx_error *error)
{
    index_job job;
    skx_status status = job_open(&job, operands.words[0], SKX_ACCESS_SEQUENTIAL, NULL, error);
    relay_work work = {.stage = "suffixes",
                       .total = job.info.suffixes,
                       .batch_limit = BATCH,
                       .state_bytes = sizeof(dumper),
                       .context = job.index,
                       .answer = print_ranks};
    if (status == SKX_OK)
        status = relay_run(&job, &work, error);
    return job_close(&job, status, error);
}

const command_spec dump_command = {
    .name = "dump",
    .summary = "print the suffix array and the LCP array as text",
    .operands = "INDEX",
    .description = "Prints a line for each suffix, in order: its record, its 0-based offset there, "
                   "and the length of the prefix that it shares with the suffix before.",
    .example = "skewdex dump genome.skx | head",
    .options = options,
    .least_operands = 1,
    .most_operands = 1,
    .run = run};
