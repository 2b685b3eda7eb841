#include "tools/commands/commands.h"

#include "io/seq/lines.h"
#include "io/seq/path.h"
#include "tools/cli/message.h"
#include "tools/run/relay.h"

#include <inttypes.h>

enum {
    BATCH = 2048,
    MAX_POSITION = 2 * SKX_MAX_NAME + 64, /* bytes in {genome#name}:offset */
    BATCH_BYTES = 128 << 10
};

static struct {
    const char *file;
    bool backward;
} given;

static const option options[] = {
    {"file", 'f', "FILE", "read pairs of positions from FILE, one pair a line",
     .text = &given.file},
    {"backward", .help = "extend to the left", .flag = &given.backward},
    {OPTION_OUTPUT},
    {OPTION_THREADS},
    {OPTION_MEMORY},
    {OPTION_NO_TEMP_DIR},
    {OPTION_PRELOAD},
    {OPTION_PROGRESS},
    {0}};

typedef struct {
    const skx_index *index;
    skx_lines *lines;
    bool past_first_row;
} pair_list;

/* A thread's batch. Looking up names costs more than the extension, so the threads do that too. */
typedef struct {
    const char *typed[2][BATCH];
    uint64_t line[BATCH], positions[2][BATCH], lengths[BATCH];
    char bytes[BATCH_BYTES + 2 * MAX_POSITION];
} pair_batch;

/* A position has a colon, so a first row with none is a spreadsheet's header. Numbers alone are
 * not: they were meant as positions. */
static bool is_header(const skx_row *row)
{
    for (const skx_field *field = row->fields; field < row->fields + row->count; field++)
        if (strchr(field->text, ':') ||
            (field->length > 0 && !field->text[strspn(field->text, "0123456789,. ")]))
            return false;
    return row->count == 2;
}

/* The first pair is tried at once, while the reader can still tell what else the file may be. */
static skx_status check_first_pair(const pair_list *list, const skx_row *row, skx_error *error)
{
    uint64_t position = 0;
    for (size_t side = 0; side < 2; side++)
        if (skx_parse_position(list->index, row->fields[side].text, &position, error) != SKX_OK)
            return skx_lines_reject(list->lines, error->message, error);
    return SKX_OK;
}

static skx_status read_row(skx_lines *lines, skx_row *row, skx_error *error)
{
    skx_status status = skx_lines_next_row(lines, row, error);
    if (status == SKX_OK && row->count == 1)
        skx_row_split_at_blanks(row);
    return status;
}

/* `row->count` is 2, or 0 at the end. */
static skx_status read_pair(pair_list *list, skx_row *row, skx_error *error)
{
    bool is_first = !list->past_first_row;
    list->past_first_row = true;
    skx_status status = read_row(list->lines, row, error);
    if (status == SKX_OK && is_first && is_header(row)) {
        message(MESSAGE_WARNING, "%s: line %" PRIu64 ": taken as a header, and skipped",
                skx_path_label(given.file), skx_lines_number(list->lines));
        status = read_row(list->lines, row, error);
    }
    if (status != SKX_OK)
        return status;
    if (row->count == 0 && is_first)
        return skx_fail(error, SKX_ERROR_INPUT, "%s: the list has no positions",
                        skx_path_label(given.file));
    if (row->count == 0)
        return SKX_OK;
    if (row->count != 2) {
        skx_error_set(error, SKX_ERROR_INPUT,
                      "expected two positions, as in chr1:100 chr2:200, not %zu field%s",
                      row->count, row->count == 1 ? "" : "s");
        return skx_lines_reject(list->lines, error->message, error);
    }
    if (row->fields[0].length >= MAX_POSITION || row->fields[1].length >= MAX_POSITION)
        return skx_lines_reject(list->lines, "a name is longer than any in an index", error);
    return is_first ? check_first_pair(list, row, error) : SKX_OK;
}

static skx_status take(void *context, relay_batch *batch, skx_error *error)
{
    pair_list *list = context;
    pair_batch *self = batch->state;
    size_t limit = batch->count;
    char *room = self->bytes;
    for (batch->count = 0; batch->count < limit && room < self->bytes + BATCH_BYTES;) {
        skx_row row;
        skx_status status = read_pair(list, &row, error);
        if (status != SKX_OK)
            return status;
        if (row.count == 0)
            break;
        for (size_t side = 0; side < 2; side++) {
            self->typed[side][batch->count] = room;
            room = mempcpy(room, row.fields[side].text, row.fields[side].length + 1);
        }
        self->line[batch->count++] = skx_lines_number(list->lines);
    }
    batch->share_read = skx_lines_share_read(list->lines);
    return SKX_OK;
}

/* Returns how many pairs are sound. If that is not all, `error` tells of the next. */
static size_t parse_pairs(const skx_index *index, pair_batch *self, size_t count, skx_error *error)
{
    skx_error cause;
    for (size_t i = 0; i < count; i++) {
        for (size_t side = 0; side < 2; side++) {
            if (skx_parse_position(index, self->typed[side][i], &self->positions[side][i],
                                   &cause) != SKX_OK) {
                skx_error_set(error, SKX_ERROR_INPUT, "%s: line %" PRIu64 ": %s",
                              skx_path_label(given.file), self->line[i], cause.message);
                return i;
            }
        }
    }
    return count;
}

static skx_status answer(void *context, const relay_batch *batch, skx_error *error)
{
    const skx_index *index = ((const pair_list *)context)->index;
    pair_batch *self = batch->state;
    const uint64_t *a = self->positions[0], *b = self->positions[1];
    size_t count = parse_pairs(index, self, batch->count, error);
    if (!given.backward)
        skx_lce_batch(index, a, b, count, self->lengths);
    for (size_t i = 0; i < count; i++)
        put_number(batch->out,
                   given.backward ? skx_lce_backward(index, a[i], b[i]) : self->lengths[i], '\n');
    return count == batch->count ? SKX_OK : SKX_ERROR_INPUT;
}

static skx_status extend_listed(index_job *job, skx_error *error)
{
    skx_ledger ledger = {.limit = job->resources.memory / 2};
    skx_read_options reading = job_read_options(job, &ledger);
    pair_list list = {.index = job->index};
    relay_work work = {.stage = "pairs",
                       .batch_limit = BATCH,
                       .state_bytes = sizeof(pair_batch),
                       .context = &list,
                       .take = take,
                       .answer = answer};
    skx_status status = skx_lines_open(&list.lines, given.file, &reading, error);
    if (status == SKX_OK)
        status = relay_run(job, &work, error);
    skx_lines_close(list.lines);
    return status;
}

static skx_status extend_typed(index_job *job, const char *const *typed, skx_error *error)
{
    uint64_t a = 0, b = 0;
    skx_status status = skx_parse_position(job->index, typed[0], &a, error);
    if (status == SKX_OK)
        status = skx_parse_position(job->index, typed[1], &b, error);
    if (status == SKX_OK)
        put_number(&job->output.writer,
                   (given.backward ? skx_lce_backward : skx_lce)(job->index, a, b), '\n');
    return status;
}

static skx_status run(operand_list operands, skx_error *error)
{
    if (operands.count != (given.file ? 1 : 3))
        return skx_fail(error, SKX_ERROR_ARGUMENT,
                        "give either two positions, as in chr1:100 chr2:200, or -f FILE");
    index_job job;
    skx_access access = given.file || given.backward ? SKX_ACCESS_DEFAULT : SKX_ACCESS_RANDOM;
    skx_status status = job_open(&job, operands.words[0], access, given.file, error);
    if (status == SKX_OK)
        status =
            given.file ? extend_listed(&job, error) : extend_typed(&job, operands.words + 1, error);
    return job_close(&job, status, error);
}

const command_spec lce_command = {
    .name = "lce",
    .summary = "measure how far two positions match",
    .operands = "INDEX [POSITION POSITION]",
    .description = "Prints the longest common extension: how many symbols match from the two "
                   "positions on, both included. It takes constant time, whatever the answer.\n"
                   "Positions are 1-based, as in samtools: chr1:1,000 or {HLA-A*01:01}:5.",
    .example = "skewdex lce genome.skx chr1:5 chr2:9",
    .options = options,
    .least_operands = 1,
    .most_operands = 3,
    .run = run};
