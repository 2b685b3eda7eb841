#include "tools/commands/commands.h"

#include "io/bits.h"
#include "tools/cli/units.h"
#include "tools/output/json.h"
#include "tools/output/places.h"
#include "tools/run/relay.h"

#include <md5.h>

enum { RECORD_BATCH = 4096, LETTER_BLOCK = 32 << 10 };

static struct {
    bool json, records, dict;
} given;

static const option options[] = {
    {"json", .help = "print the counts and sizes as JSON", .flag = &given.json},
    {"records", .help = "list the records: name, length, genome", .flag = &given.records},
    {"dict", .help = "list the records as SAM @SQ lines, with MD5 sums", .flag = &given.dict},
    {OPTION_OUTPUT},
    {OPTION_THREADS},
    {OPTION_PRELOAD},
    {OPTION_PROGRESS},
    {0}};

static void put_count(writer *out, const char *what, uint64_t count)
{
    put_format(out, "%-16s%s\n", what, readable_count(count).text);
}

static void print_table(writer *out, const skx_index *index, const skx_info *info)
{
    put_count(out, "format version", info->format_version);
    put_format(out, "%-16s%s%s\n", "alphabet",
               option_choice_word(alphabet_choices, (int)info->alphabet),
               info->skip_masked ? ", lower case skipped" : "");
    put_count(out, "genomes", info->genomes);
    put_count(out, "records", info->records);
    put_count(out, "length", info->length);
    put_count(out, "suffixes", info->suffixes);
    put_count(out, "longest LCP", info->max_lcp);
    put_count(out, "LCP exceptions", info->lcp_exceptions);
    put_format(out, "%-16s%s", "file size", readable_size(info->file_bytes).text);
    if (info->suffixes > 0)
        put_format(out, ", %.2f bytes a suffix", (double)info->file_bytes / (double)info->suffixes);
    put_char(out, '\n');
    for (unsigned i = 0; i < info->sections; i++) {
        skx_section_info section = skx_get_section(index, i);
        put_format(out, "  %-24s%10s\n", section.name, readable_size(section.bytes).text);
    }
}

static void put_json_lists(json_writer *json, const skx_index *index, const skx_info *info)
{
    json_open(json, "genome_names", '[');
    for (uint64_t i = 0; i < info->genomes; i++)
        json_bytes(json, NULL, skx_get_genome(index, i).name);
    json_close(json, ']');
    json_open(json, "sections", '[');
    for (unsigned i = 0; i < info->sections; i++) {
        skx_section_info section = skx_get_section(index, i);
        json_open(json, NULL, '{');
        json_string(json, "name", section.name);
        json_number(json, "offset", section.offset);
        json_number(json, "bytes", section.bytes);
        json_close(json, '}');
    }
    json_close(json, ']');
}

static void print_json(writer *out, const skx_index *index, const skx_info *info)
{
    json_writer json = {.out = out};
    json_open(&json, NULL, '{');
    json_number(&json, "format_version", info->format_version);
    json_string(&json, "alphabet", option_choice_word(alphabet_choices, (int)info->alphabet));
    json_boolean(&json, "skip_masked", info->skip_masked);
    json_number(&json, "genomes", info->genomes);
    json_number(&json, "records", info->records);
    json_number(&json, "length", info->length);
    json_number(&json, "suffixes", info->suffixes);
    json_number(&json, "runs", info->runs);
    json_number(&json, "max_lcp", info->max_lcp);
    json_number(&json, "lcp_exceptions", info->lcp_exceptions);
    json_number(&json, "entry_width", info->entry_width);
    json_number(&json, "file_bytes", info->file_bytes);
    put_json_lists(&json, index, info);
    json_close(&json, '}');
}

static void print_records(writer *out, const skx_index *index, const skx_info *info)
{
    for (uint64_t i = 0; i < info->records && !out->stopped; i++) {
        skx_record record = skx_get_record(index, i);
        put_label(out, index, i);
        put_char(out, '\t');
        put_number(out, record.length, '\t');
        put_name(out, skx_get_genome(index, record.genome).name);
        put_char(out, '\n');
    }
}

/* SAM sums the printable letters, in upper case. Returns how many those are. */
static size_t normalise(uint8_t *letters, size_t count)
{
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        uint8_t letter = letters[i];
        letters[kept] = letter >= 'a' && letter <= 'z' ? letter - ('a' - 'A') : letter;
        kept += letter >= '!' && letter <= '~';
    }
    return kept;
}

static skx_status sum_record(const skx_index *index, skx_record record, uint8_t *letters, char *sum,
                             skx_error *error)
{
    MD5_CTX md5;
    MD5Init(&md5);
    for (uint64_t done = 0; done < record.length; done += LETTER_BLOCK) {
        size_t count = skx_min(record.length - done, LETTER_BLOCK);
        skx_status status = skx_extract(index, record.start + done, count, (char *)letters, error);
        if (status != SKX_OK)
            return status;
        MD5Update(&md5, letters, normalise(letters, count));
    }
    MD5End(&md5, sum);
    return SKX_OK;
}

static skx_status print_dictionary_lines(void *context, const relay_batch *batch, skx_error *error)
{
    const skx_index *index = context;
    for (uint64_t i = batch->first; i < batch->first + batch->count; i++) {
        skx_record record = skx_get_record(index, i);
        char sum[MD5_DIGEST_STRING_LENGTH];
        skx_status status = sum_record(index, record, batch->state, sum, error);
        if (status != SKX_OK)
            return status;
        put_string(batch->out, "@SQ\tSN:");
        put_label(batch->out, index, i);
        put_string(batch->out, "\tLN:");
        put_number(batch->out, record.length, '\t');
        put_format(batch->out, "M5:%s\n", sum);
    }
    return SKX_OK;
}

static skx_status print_dictionary(index_job *job, skx_error *error)
{
    /* Chromosomes are shared out one by one, and reads by the thousand. */
    uint64_t mean_length = job->info.length / skx_max(job->info.records, 1);
    relay_work work = {.stage = "records",
                       .total = job->info.records,
                       .batch_limit = skx_clamp(SKX_MIB(1) / (mean_length + 1), 1, RECORD_BATCH),
                       .state_bytes = LETTER_BLOCK,
                       .context = job->index,
                       .answer = print_dictionary_lines};
    return relay_run(job, &work, error);
}

static skx_status run(operand_list operands, skx_error *error)
{
    if (given.json + given.records + given.dict > 1)
        return skx_fail(error, SKX_ERROR_ARGUMENT, "choose one of --json, --records and --dict");
    index_job job;
    skx_access access = given.records || given.dict ? SKX_ACCESS_SEQUENTIAL : SKX_ACCESS_RANDOM;
    skx_status status = job_open(&job, operands.words[0], access, NULL, error);
    if (status == SKX_OK) {
        if (given.dict)
            status = print_dictionary(&job, error);
        else if (given.records)
            print_records(&job.output.writer, job.index, &job.info);
        else if (given.json)
            print_json(&job.output.writer, job.index, &job.info);
        else
            print_table(&job.output.writer, job.index, &job.info);
    }
    return job_close(&job, status, error);
}

const command_spec info_command = {
    .name = "info",
    .known_as = "stats dict",
    .summary = "describe an index, or list its records",
    .operands = "INDEX",
    .description = "Prints counts and sizes. The length counts every position; the suffixes are "
                   "the positions whose letter can match.",
    .example = "skewdex info genome.skx\nskewdex info --dict -o genome.dict genome.skx",
    .options = options,
    .least_operands = 1,
    .most_operands = 1,
    .run = run};
