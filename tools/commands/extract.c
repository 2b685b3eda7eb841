#include "tools/commands/commands.h"

#include "io/bits.h"
#include "io/seq/lines.h"
#include "io/seq/path.h"
#include "tools/output/places.h"
#include "tools/run/job.h"

enum { LETTER_BLOCK = 32 << 10 };

static struct {
    const char *file;
    uint64_t line_length;
    bool raw;
} given = {.line_length = 60};

static const option options[] = {
    {"file", 'f', "FILE", "read regions from FILE, one a line", .text = &given.file},
    {"line-length", 'n', "N", "letters on a line; 0 for all (default: 60)",
     .number = &given.line_length},
    {"raw", .help = "print the letters alone, with no headers or line ends", .flag = &given.raw},
    {OPTION_OUTPUT},
    {OPTION_MEMORY},
    {OPTION_NO_TEMP_DIR},
    {OPTION_PRELOAD},
    {OPTION_PROGRESS},
    {0}};

typedef struct {
    index_job job;
    skx_progress progress;
    char letters[LETTER_BLOCK];
} extractor;

/* Returns the column that it ends in. */
static uint64_t put_lines(writer *out, const char *letters, size_t count, uint64_t column)
{
    uint64_t width = given.line_length && !given.raw ? given.line_length : UINT64_MAX;
    while (count > 0) {
        size_t piece = skx_min(count, width - column);
        put_bytes(out, letters, piece);
        letters += piece;
        count -= piece;
        column += piece;
        if (column == width) {
            put_char(out, '\n');
            column = 0;
        }
    }
    return column;
}

/* The header is the region as it was `typed`, or, if that is NULL, the record's label. */
static skx_status print_region(extractor *self, const char *typed, skx_region region,
                               skx_error *error)
{
    writer *out = &self->job.output.writer;
    if (!given.raw) {
        put_char(out, '>');
        if (typed)
            put_name(out, (skx_string){typed, strlen(typed)});
        else
            put_label(out, self->job.index, region.record);
        put_char(out, '\n');
    }
    uint64_t column = 0;
    for (uint64_t at = region.start; at < region.end && !out->stopped; at += LETTER_BLOCK) {
        size_t count = skx_min(region.end - at, LETTER_BLOCK);
        skx_status status = skx_extract(self->job.index, at, count, self->letters, error);
        if (status != SKX_OK)
            return status;
        column = put_lines(out, self->letters, count, column);
        self->progress.done += count;
        progress_update(&self->job.meter, &self->progress);
    }
    if (column > 0 && !given.raw)
        put_char(out, '\n');
    return out->stopped ? skx_fail(error, SKX_ERROR_CANCELLED, "the output failed") : SKX_OK;
}

static skx_status print_all(extractor *self, skx_error *error)
{
    skx_status status = SKX_OK;
    self->progress.total = self->job.info.length;
    for (uint64_t i = 0; status == SKX_OK && i < self->job.info.records; i++) {
        skx_record record = skx_get_record(self->job.index, i);
        status = print_region(self, NULL,
                              (skx_region){i, record.start, record.start + record.length}, error);
    }
    return status;
}

/* All are read before any is printed, so that a slip in the last leaves no partial result. */
static skx_status print_typed(extractor *self, operand_list typed, skx_error *error)
{
    skx_region region;
    skx_status status = SKX_OK;
    for (size_t i = 0; status == SKX_OK && i < typed.count; i++)
        status = skx_parse_region(self->job.index, typed.words[i], &region, error);
    for (size_t i = 0; status == SKX_OK && i < typed.count; i++) {
        status = skx_parse_region(self->job.index, typed.words[i], &region, error);
        if (status == SKX_OK)
            status = print_region(self, typed.words[i], region, error);
    }
    return status;
}

static skx_status print_listed(extractor *self, skx_error *error)
{
    skx_ledger ledger = {.limit = self->job.resources.memory};
    skx_read_options reading = job_read_options(&self->job, &ledger);
    skx_lines *lines = NULL;
    skx_status status = skx_lines_open(&lines, given.file, &reading, error);
    for (bool is_first = true; status == SKX_OK; is_first = false) {
        skx_field line;
        skx_region region;
        status = skx_lines_next(lines, &line, error);
        if (status == SKX_OK && !line.text && is_first)
            status = skx_fail(error, SKX_ERROR_INPUT, "%s: the list has no regions",
                              skx_path_label(given.file));
        if (status != SKX_OK || !line.text)
            break;
        if (skx_parse_region(self->job.index, line.text, &region, error) == SKX_OK)
            status = print_region(self, line.text, region, error);
        else
            status = skx_lines_reject(lines, error->message, error);
    }
    skx_lines_close(lines);
    return status;
}

static skx_status run(operand_list operands, skx_error *error)
{
    operand_list typed = {operands.words + 1, operands.count - 1};
    bool wants_all = typed.count == 0 && !given.file;
    extractor self = {.progress.stage = "letters"};
    skx_status status =
        job_open(&self.job, operands.words[0],
                 wants_all ? SKX_ACCESS_SEQUENTIAL : SKX_ACCESS_DEFAULT, given.file, error);
    if (status == SKX_OK)
        status = wants_all ? print_all(&self, error) : print_typed(&self, typed, error);
    if (status == SKX_OK && given.file)
        status = print_listed(&self, error);
    return job_close(&self.job, status, error);
}

const command_spec extract_command = {
    .name = "extract",
    .known_as = "faidx getfasta subseq",
    .summary = "print records or regions as FASTA",
    .operands = "INDEX [REGION...]",
    .description = "Prints each region, or with none every record, with case and IUPAC letters as "
                   "they were in the input.\n"
                   "Regions are 1-based and inclusive, as in samtools: chr1, chr1:1,000 (to the "
                   "end), chr1:1000-2000, {HLA-A*01:01}:5-9.",
    .example = "skewdex extract genome.skx chr1:11-30",
    .options = options,
    .least_operands = 1,
    .most_operands = SIZE_MAX,
    .run = run};
