#include "tools/commands/commands.h"

#include "io/bits.h"
#include "tools/cli/message.h"
#include "tools/output/places.h"
#include "tools/run/reference.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

enum { COLUMN = 8 };

static struct {
    bool mum, mum_reference, max_match;
    bool both, reverse, forward_offsets, four_columns, lengths, strings, only_bases;
    uint64_t min_length;
} given;

static const option options[] = {
    {"mum", .help = "matches that are unique in the reference and in the query's record",
     .flag = &given.mum, .one_dash = true},
    {"mumreference", .help = "matches that are unique in the reference (the default)",
     .flag = &given.mum_reference, .one_dash = true},
    {"mumcand", .help = "the same as -mumreference", .flag = &given.mum_reference,
     .one_dash = true},
    {"maxmatch", .help = "all maximal matches", .flag = &given.max_match, .one_dash = true},
    {"min-length", 'l', "LENGTH", "the shortest match to print (default: 20)",
     .number = &given.min_length, .least = 1},
    {"both", 'b', .help = "match both strands of the query", .flag = &given.both},
    {"reverse", 'r', .help = "match only its reverse complement", .flag = &given.reverse},
    {"as-written", 'c', .help = "place reverse matches on the query as it is written",
     .flag = &given.forward_offsets},
    {"four-columns", 'F', .help = "name the reference's record even if it has only one",
     .flag = &given.four_columns},
    {"lengths", 'L', .help = "give each query's length in its header", .flag = &given.lengths},
    {"strings", 's', .help = "print each matching string", .flag = &given.strings},
    {"acgt", 'n', .help = "match only A, C, G and T, as is always done; silences the warning",
     .flag = &given.only_bases},
    {OPTION_OUTPUT},
    {OPTION_THREADS},
    {OPTION_MEMORY},
    {OPTION_USUAL_TEMP_DIR},
    {OPTION_PRELOAD},
    {OPTION_PROGRESS},
    {0}};

typedef struct {
    index_job job;
    size_t *label_lengths; /* for each record; NULL where there are three columns */
    size_t label_width;
    bool may_warn;

    char *query_name; /* a copy, since the reverse header may be due after the batch's end */
    size_t name_length;
    uint64_t query_length;
    bool owes_reverse_header;
    bool out_of_memory;
} mummer_printer;

static void put_blanks(writer *out, size_t count)
{
    while (count-- > 0)
        put_char(out, ' ');
}

static void put_column(writer *out, uint64_t number, size_t gap)
{
    char digits[NUMBER_ROOM];
    size_t length = (size_t)(format_number(digits, number) - digits);
    size_t blanks = gap + skx_excess(COLUMN, length);
    char *at = writer_claim(out, 2 * NUMBER_ROOM);
    memset(at, ' ', NUMBER_ROOM);
    memcpy(at + blanks, digits, NUMBER_ROOM);
    out->at = at + blanks + length;
}

static void put_header(mummer_printer *self, bool reverse)
{
    writer *out = &self->job.output.writer;
    put_string(out, "> ");
    put_name(out, (skx_string){self->query_name, self->name_length});
    put_string(out, reverse ? " Reverse" : "");
    if (given.lengths) {
        put_string(out, "  Len = ");
        put_number(out, self->query_length, '\n');
    } else {
        put_char(out, '\n');
    }
}

static void settle_reverse_header(mummer_printer *self)
{
    if (self->owes_reverse_header)
        put_header(self, true);
    self->owes_reverse_header = false;
}

/* Without -n, MUMmer matches any letter to itself. That shows only if both sides have others. */
static void warn_of_other_letters(mummer_printer *self, skx_string letters)
{
    for (size_t i = 0; self->may_warn && i < letters.length; i++) {
        if (!strchr("ACGTacgt", letters.bytes[i])) {
            message(MESSAGE_WARNING, "reference and query have letters such as N, which MUMmer "
                                     "would match without -n; here they never match");
            self->may_warn = false;
        }
    }
}

static bool begin_query(void *context, skx_string name, skx_string letters)
{
    mummer_printer *self = context;
    settle_reverse_header(self);
    char *copy = realloc(self->query_name, name.length + 1);
    self->out_of_memory = !copy;
    if (!copy)
        return false;
    self->query_name = memcpy(copy, name.bytes, name.length);
    self->name_length = name.length;
    self->query_length = letters.length;
    self->owes_reverse_header = given.both || given.reverse;
    warn_of_other_letters(self, letters);
    if (!given.reverse)
        put_header(self, false);
    return !self->job.output.failure;
}

static bool put_match_string(mummer_printer *self, const skx_match *match)
{
    writer *out = &self->job.output.writer;
    for (uint64_t done = 0; done < match->length; done += WRITER_MAX_CLAIM) {
        size_t count = skx_min(match->length - done, WRITER_MAX_CLAIM);
        char *letters = writer_claim(out, count);
        skx_error error;
        if (skx_extract(self->job.index, match->hit.position + done, count, letters, &error) !=
            SKX_OK)
            return false;
        for (size_t i = 0; i < count; i++)
            letters[i] = (char)tolower((unsigned char)letters[i]);
        out->at += count;
    }
    put_char(out, '\n');
    return true;
}

static void put_record_column(mummer_printer *self, uint64_t record)
{
    writer *out = &self->job.output.writer;
    put_blanks(out, 2);
    if (self->job.info.genomes > 1)
        put_label(out, self->job.index, record);
    else
        put_name(out, skx_get_record(self->job.index, record).name);
    put_blanks(out, self->label_width - self->label_lengths[record] + 2);
}

/* 1-based. A reverse match is given by its first letter along the reverse strand. */
static uint64_t query_place(const skx_match *match)
{
    uint64_t end = match->query_offset + match->length;
    if (!match->hit.reverse)
        return match->query_offset + 1;
    return given.forward_offsets ? end : match->query_length - end + 1;
}

static bool print_matches(void *context, const skx_match *matches, size_t count)
{
    mummer_printer *self = context;
    writer *out = &self->job.output.writer;
    for (const skx_match *match = matches; match < matches + count; match++) {
        if (match->hit.reverse)
            settle_reverse_header(self);
        if (self->label_lengths)
            put_record_column(self, match->hit.record);
        put_column(out, match->hit.offset + 1, 0);
        put_column(out, query_place(match), 2);
        put_column(out, match->length, 2);
        put_char(out, '\n');
        if (given.strings && !put_match_string(self, match))
            return false;
    }
    return !self->job.output.failure;
}

static skx_status measure_labels(mummer_printer *self, skx_error *error)
{
    self->label_lengths = calloc(self->job.info.records + 1, sizeof *self->label_lengths);
    if (!self->label_lengths)
        return fail_out_of_memory(error);
    for (uint64_t record = 0; record < self->job.info.records; record++) {
        char label[1]; /* only its length is asked for */
        self->label_lengths[record] = skx_record_label(self->job.index, record, label, 1);
        self->label_width = skx_max(self->label_width, self->label_lengths[record]);
    }
    return SKX_OK;
}

static skx_status print_queries(mummer_printer *self, operand_list queries, skx_error *error)
{
    const skx_info *info = &self->job.info;
    skx_uniqueness unique = given.mum ? SKX_UNIQUE_BOTH : SKX_UNIQUE_REFERENCE;
    skx_mem_options wanted = {.size = sizeof wanted,
                              .min_length = given.min_length,
                              .unique = given.max_match ? SKX_UNIQUE_NONE : unique,
                              .begin_query = begin_query};
    self->may_warn =
        !given.only_bases && info->alphabet == SKX_ALPHABET_DNA && info->suffixes < info->length;
    skx_status status =
        given.four_columns || info->records > 1 ? measure_labels(self, error) : SKX_OK;
    for (size_t i = 0; status == SKX_OK && i < queries.count; i++)
        status = output_spare(&self->job.output, queries.words[i], error);
    for (size_t i = 0; status == SKX_OK && i < queries.count; i++) {
        skx_query_options query = job_query_options(queries.words[i]);
        status = skx_mems(self->job.index, &query, &wanted, &self->job.resources, print_matches,
                          self, error);
    }
    if (status == SKX_OK)
        settle_reverse_header(self);
    return self->out_of_memory ? fail_out_of_memory(error) : status;
}

/* A missing query shows here, before the reference is indexed. */
static skx_status check_call(operand_list queries, skx_error *error)
{
    if (given.mum + given.mum_reference + given.max_match > 1)
        return skx_fail(error, SKX_ERROR_ARGUMENT,
                        "choose one of -mum, -mumreference and -maxmatch");
    if (given.both && given.reverse)
        return skx_fail(error, SKX_ERROR_ARGUMENT, "choose one of -b and -r");
    if (given.forward_offsets && !given.both && !given.reverse)
        return skx_fail(error, SKX_ERROR_ARGUMENT, "-c needs -b or -r");
    for (size_t i = 0; i < queries.count; i++)
        if (strcmp(queries.words[i], "-") != 0 && access(queries.words[i], R_OK) != 0)
            return skx_fail_system(error, errno, "%s: cannot open", queries.words[i]);
    return SKX_OK;
}

static skx_status run(operand_list operands, skx_error *error)
{
    operand_list queries = {operands.words + 1, operands.count - 1};
    skx_status status = check_call(queries, error);
    if (status != SKX_OK)
        return status;
    if (!given.both)
        common.strands = given.reverse ? SKX_STRAND_REVERSE : SKX_STRAND_FORWARD;
    mummer_printer self = {0};
    status = job_open_reference(&self.job, operands.words[0], error);
    if (status == SKX_OK)
        status = print_queries(&self, queries, error);
    free(self.label_lengths);
    free(self.query_name);
    return job_close(&self.job, status, error);
}

const command_spec mummer_command = {
    .name = "mummer",
    .summary = "stand in for MUMmer's mummer, with its flags and output",
    .operands = "REFERENCE QUERY...",
    .description = "Prints maximal exact matches as MUMmer 3 does, for mgaps and mummerplot. "
                   "REFERENCE is an index, or a FASTA file, which is indexed for this run. A link "
                   "to skewdex that is named mummer runs this command.\n"
                   "Only A, C, G and T match, as with MUMmer's -n.",
    .example = "skewdex mummer -mum -b -c genome.skx other.fa",
    .options = options,
    .least_operands = 2,
    .most_operands = SIZE_MAX,
    .run = run};
