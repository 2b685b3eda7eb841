#include "tools/commands/commands.h"

#include "io/bits.h"
#include "tools/cli/message.h"
#include "tools/cli/units.h"
#include "tools/output/places.h"
#include "tools/run/patterns.h"
#include "tools/run/relay.h"

#include <sys/stat.h>

static struct {
    const char *file;
    bool count;
    int count_by; /* an skx_grouping */
    uint64_t max_hits;
    uint64_t mismatches, edits; /* SKX_NONE if not given */
} given = {.mismatches = SKX_NONE, .edits = SKX_NONE};

static const option options[] = {
    {"file", 'f', "FILE", "read patterns from FILE: FASTA, FASTQ or one a line",
     .text = &given.file},
    {"mismatches", 0, "K", "allow up to K letters to differ", .number = &given.mismatches,
     .most = SKX_MAX_DIFFERENCES},
    {"edits", 0, "K", "allow up to K mismatches, insertions and deletions", .number = &given.edits,
     .most = SKX_MAX_DIFFERENCES},
    {"count", 'c', .help = "print each query and its number of hits", .flag = &given.count},
    {"count-by", .help = "print the query, each genome or record that holds it, and how often",
     .choice = &given.count_by, .choices = group_choices},
    {"max-hits", 0, "N",
     "keep a query's first N hits in suffix order, forward strand first; with differences, by "
     "position",
     .number = &given.max_hits, .least = 1},
    {OPTION_STRAND},
    {OPTION_OUTPUT},
    {OPTION_THREADS},
    {OPTION_MEMORY},
    {OPTION_QUERY_TEMP_DIR},
    {OPTION_PRELOAD},
    {OPTION_PROGRESS},
    {0}};

/* The patterns with a letter that matches nothing, for the one warning. */
typedef struct {
    uint64_t count, first;
    char first_name[64];
} unmatchable_tally;

typedef struct {
    const skx_index *index;
    pattern_source source;
    skx_locate_options locating;
    unmatchable_tally unmatchable;
} find_context;

/* A thread's state, and the query that it is printing. */
typedef struct {
    pattern_batch patterns;
    skx_found found[PATTERN_BATCH];
    label_cache labels;
    const skx_index *index;
    writer *out;
    skx_string name;
    uint64_t length;

    size_t pattern;  /* with differences: the query's number in the batch */
    skx_tally tally; /* and its hits that are counted but not yet printed */
} finder;

static bool print_hits(void *context, const skx_hit *hits, size_t count)
{
    finder *self = context;
    writer *out = self->out;
    bool plain = name_is_plain(self->name);
    for (const skx_hit *hit = hits; hit < hits + count; hit++) {
        put_bed(out, &self->labels, self->index, hit, self->length, '\t');
        if (plain)
            put_bytes(out, self->name.bytes, self->name.length);
        else
            put_name(out, self->name);
        put_bytes(out, hit->reverse ? "\t0\t-\n" : "\t0\t+\n", 5);
    }
    return !out->stopped;
}

static bool print_tallies(void *context, const skx_tally *tallies, size_t count)
{
    finder *self = context;
    writer *out = self->out;
    for (const skx_tally *tally = tallies; tally < tallies + count; tally++) {
        put_name_field(out, self->name);
        if (given.count_by == SKX_BY_RECORD)
            put_label_field(out, &self->labels, self->index, tally->group);
        else
            put_name_field(out, skx_get_genome(self->index, tally->group).name);
        put_number(out, tally->hits, '\n');
    }
    return !out->stopped;
}

static skx_status print_query(const find_context *find, finder *self, size_t i, skx_error *error)
{
    const skx_found *found = &self->found[i];
    uint64_t hits = found->forward.count + found->reverse.count;
    self->name = self->patterns.names[i];
    self->length = self->patterns.letters[i].length;
    if (given.count) {
        put_name_field(self->out, self->name);
        put_number(self->out, given.max_hits ? skx_min(hits, given.max_hits) : hits, '\n');
    }
    if (given.count || hits == 0)
        return SKX_OK;
    if (given.count_by)
        return skx_count_by(find->index, found, (skx_grouping)given.count_by, &find->locating,
                            print_tallies, self, error);
    return skx_locate(find->index, found, &find->locating, print_hits, self, error);
}

static void tally_unmatchable(unmatchable_tally *tally, const finder *self,
                              const relay_batch *batch)
{
    size_t count = 0, first = 0;
    for (size_t i = 0; i < batch->count; i++)
        if (self->found[i].unmatchable && count++ == 0)
            first = i;
    if (count == 0)
        return;
#pragma omp critical(unmatchable)
    {
        if (tally->count == 0 || batch->first + first < tally->first) {
            skx_string name = self->patterns.names[first];
            size_t length = skx_min(name.length, sizeof tally->first_name - 1);
            *(char *)mempcpy(tally->first_name, name.bytes, length) = '\0';
            tally->first = batch->first + first;
        }
        tally->count += count;
    }
}

static void warn_of_unmatchable(const unmatchable_tally *tally)
{
    if (tally->count == 1)
        message(MESSAGE_WARNING, "pattern '%s' has a letter that matches nothing, and so no hits",
                tally->first_name);
    else if (tally->count > 1)
        message(MESSAGE_WARNING,
                "%s patterns have a letter that matches nothing, and so no hits; the first is '%s'",
                readable_count(tally->count).text, tally->first_name);
}

static skx_status take(void *context, relay_batch *batch, skx_error *error)
{
    find_context *find = context;
    finder *self = batch->state;
    skx_status status = patterns_take(&find->source, &self->patterns, &batch->count, error);
    batch->share_read = find->source.share_read;
    return status;
}

static skx_status answer(void *context, const relay_batch *batch, skx_error *error)
{
    find_context *find = context;
    finder *self = batch->state;
    self->index = find->index;
    self->out = batch->out;
    skx_status status = skx_search(find->index, self->patterns.letters, batch->count,
                                   (skx_strands)common.strands, self->found, error);
    if (status == SKX_OK)
        tally_unmatchable(&find->unmatchable, self, batch);
    for (size_t i = 0; status == SKX_OK && i < batch->count; i++)
        status = print_query(find, self, i, error);
    return status;
}

static void flush_tally(finder *self)
{
    if (given.count) {
        put_name_field(self->out, self->name);
        put_number(self->out, self->tally.hits, '\n');
    } else if (self->tally.hits > 0) {
        print_tallies(self, &self->tally, 1);
    }
    self->tally.hits = 0;
}

static void finish_patterns_before(finder *self, size_t pattern)
{
    for (; self->pattern < pattern; self->pattern++) {
        self->name = self->patterns.names[self->pattern];
        flush_tally(self);
    }
}

static void count_hit(finder *self, uint64_t record)
{
    uint64_t group =
        given.count_by == SKX_BY_GENOME ? skx_get_record(self->index, record).genome : record;
    if (given.count_by && group != self->tally.group)
        flush_tally(self);
    self->tally.group = group;
    self->tally.hits++;
}

static bool print_approximate(void *context, const skx_approximate_hit *hits, size_t count)
{
    finder *self = context;
    for (const skx_approximate_hit *found = hits; found < hits + count; found++) {
        finish_patterns_before(self, found->pattern);
        self->name = self->patterns.names[found->pattern];
        if (given.count || given.count_by) {
            count_hit(self, found->hit.record);
            continue;
        }
        put_bed(self->out, &self->labels, self->index, &found->hit, found->length, '\t');
        put_name_field(self->out, self->name);
        put_number(self->out, found->differences, '\t');
        put_bytes(self->out, found->hit.reverse ? "-\n" : "+\n", 2);
    }
    return !self->out->stopped;
}

/* 0 for an exact search. */
static unsigned most_differences(void)
{
    uint64_t most = skx_min(given.mismatches, given.edits);
    return most == SKX_NONE ? 0 : (unsigned)most;
}

static skx_status answer_approximately(void *context, const relay_batch *batch, skx_error *error)
{
    const find_context *find = context;
    finder *self = batch->state;
    self->index = find->index;
    self->out = batch->out;
    self->pattern = 0;
    skx_approximate_options wanted = {.size = sizeof wanted,
                                      .differences = most_differences(),
                                      .edits = given.edits != SKX_NONE,
                                      .strands = (skx_strands)common.strands,
                                      .max_hits = given.max_hits,
                                      .memory = find->locating.memory};
    size_t count = 0;
    while (count < batch->count && self->patterns.letters[count].length > wanted.differences)
        count++;
    skx_status status = skx_search_approximate(find->index, self->patterns.letters, count, &wanted,
                                               print_approximate, self, error);
    if (status != SKX_OK)
        return status;
    finish_patterns_before(self, count);
    if (count == batch->count)
        return SKX_OK;
    skx_string name = self->patterns.names[count];
    return skx_fail(
        error, SKX_ERROR_INPUT,
        "pattern '%.*s' would match everywhere: it must be longer than its %u differences",
        (int)skx_min(name.length, 200), name.bytes, wanted.differences);
}

static void finish(void *state)
{
    pattern_batch_free(&((finder *)state)->patterns);
}

/* A forgotten -f must not pass for a pattern without hits. */
static skx_status refuse_file_names(operand_list typed, skx_error *error)
{
    for (size_t i = 0; i < typed.count; i++) {
        const char *word = typed.words[i];
        struct stat file;
        if (strcmp(word, "-") == 0 || (strpbrk(word, "./") && stat(word, &file) == 0))
            return skx_fail(
                error, SKX_ERROR_INPUT,
                "'%s' is a file, not a pattern; to read patterns from it, put -f before it", word);
    }
    return SKX_OK;
}

/* Of the memory, half is for the patterns, a quarter for sorting hits and a quarter for the relay.
 */
static skx_status find_all(index_job *job, operand_list typed, skx_error *error)
{
    skx_ledger ledger = {.limit = job->resources.memory / 2};
    skx_read_options reading = job_read_options(job, &ledger);
    find_context find = {.index = job->index, .source = {.typed = typed}};
    relay_work work = {.stage = "patterns",
                       .total = given.file ? 0 : typed.count,
                       .batch_limit = PATTERN_BATCH,
                       .state_bytes = sizeof(finder),
                       .context = &find,
                       .take = take,
                       .answer = most_differences() > 0 ? answer_approximately : answer,
                       .finish = finish};
    find.locating =
        (skx_locate_options){.size = sizeof find.locating,
                             .max_hits = given.max_hits,
                             .memory = job->resources.memory / 4 / relay_threads(job, &work)};
    skx_status status = SKX_OK;
    if (job->info.alphabet != SKX_ALPHABET_TEXT)
        status = refuse_file_names(typed, error);
    if (status == SKX_OK && given.file)
        status =
            skx_queries_open(&find.source.file, given.file, SKX_QUERY_PATTERNS, &reading, error);
    if (status == SKX_OK)
        status = relay_run(job, &work, error);
    if (status == SKX_OK)
        warn_of_unmatchable(&find.unmatchable);
    skx_queries_close(find.source.file);
    return status;
}

static skx_status run(operand_list operands, skx_error *error)
{
    operand_list typed = {operands.words + 1, operands.count - 1};
    if (typed.count == 0 && !given.file)
        return skx_fail(error, SKX_ERROR_ARGUMENT,
                        "no patterns; type them after the index, or name a file with -f");
    if (given.count && given.count_by)
        return skx_fail(error, SKX_ERROR_ARGUMENT, "choose one of --count and --count-by");
    if (given.mismatches != SKX_NONE && given.edits != SKX_NONE)
        return skx_fail(error, SKX_ERROR_ARGUMENT, "choose one of --mismatches and --edits");
    index_job job;
    skx_status status =
        job_open(&job, operands.words[0], given.file ? SKX_ACCESS_DEFAULT : SKX_ACCESS_RANDOM,
                 given.file, error);
    if (status == SKX_OK)
        status = find_all(&job, typed, error);
    return job_close(&job, status, error);
}

const command_spec find_command = {
    .name = "find",
    .known_as = "search locate count query grep",
    .summary = "locate or count patterns, exactly or with differences",
    .operands = "INDEX [PATTERN...]",
    .description = "Prints each hit as BED6: record, start, end, query, differences, strand. "
                   "Queries keep their order, and a query's hits are sorted by position. A pattern "
                   "without a name is its own name.\n"
                   "DNA is searched on both strands, so a pattern that equals its reverse "
                   "complement is reported twice. N and the other IUPAC letters match nothing.\n"
                   "Of overlapping alignments, --edits leaves out one with e edits if a better one "
                   "starts within e letters of it.",
    .example = "skewdex find genome.skx GATTACA\nskewdex find --count genome.skx -f reads.fq\n"
               "skewdex find --mismatches 2 genome.skx GATTACAGATTACA",
    .options = options,
    .least_operands = 1,
    .most_operands = SIZE_MAX,
    .run = run};
