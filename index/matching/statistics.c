/* Matching statistics. The longest match from a later start never ends sooner, so where two starts
 * share an end, all between them do. A stretch is therefore halved level by level, and only where
 * the ends differ: a long match costs a few searches, and each level's searches form batches. */
#include "index/matching/anchor.h"
#include "index/options.h"
#include "index/query/packed.h"

enum { STRETCH = 1024, STRETCHES_PER_TASK = 16, BLOCK = 1024 };

typedef struct {
    const skx_index *index;
    unsigned threads;
    skx_ledger ledger;
    skx_statistics_sink *sink;
    void *context;

    const skx_packed *packed;
    skx_bytes bytes;
    skx_array lengths; /* a view of those: the longest match from each packed symbol */
} statistics_job;

/* Consecutive starts within one run, and the longest match from each. */
typedef struct {
    const skx_index *index;
    const uint64_t *words;
    uint64_t first, run_end;
    skx_anchor matches[STRETCH];
    size_t waiting;
    skx_pattern patterns[SKX_SEARCH_BATCH];
} query_stretch;

static void search_waiting(query_stretch *stretch)
{
    skx_prefix found[SKX_SEARCH_BATCH];
    skx_find_prefixes(stretch->index, stretch->patterns, stretch->waiting, 0, found);
    for (size_t i = 0; i < stretch->waiting; i++) {
        uint64_t at = stretch->patterns[i].start;
        stretch->matches[at - stretch->first] = (skx_anchor){
            at, at + found[i].length, skx_index_position(stretch->index, found[i].rank)};
    }
    stretch->waiting = 0;
}

static void ask(query_stretch *stretch, uint64_t i, const skx_anchor *anchor)
{
    uint64_t at = stretch->first + i;
    stretch->patterns[stretch->waiting++] =
        skx_anchored_pattern(anchor, stretch->words, at, stretch->run_end - at);
    if (stretch->waiting == SKX_SEARCH_BATCH)
        search_waiting(stretch);
}

static void match_stretch(query_stretch *stretch, uint64_t count, skx_anchor *anchor)
{
    skx_anchor *matches = stretch->matches;
    uint64_t last = count - 1;
    ask(stretch, 0, anchor);
    ask(stretch, last, anchor);
    search_waiting(stretch);
    for (uint64_t half = STRETCH / 2; half > 0; half /= 2) {
        for (uint64_t i = half; i < last; i += 2 * half) {
            if (matches[i - half].end == matches[skx_min(i + half, last)].end)
                matches[i] = matches[i - half];
            else
                ask(stretch, i, &matches[i - half]);
        }
        search_waiting(stretch);
    }
    *anchor = matches[last];
}

static void match_range(const statistics_job *job, uint64_t from, uint64_t to, skx_anchor *anchor)
{
    const skx_packed *packed = job->packed;
    query_stretch stretch = {.index = job->index, .words = packed->words};
    for (uint64_t run = skx_packed_run_after(packed, from);
         run < packed->run_count && packed->runs[run].start < to; run++) {
        stretch.run_end = packed->runs[run].end;
        uint64_t end = skx_min(stretch.run_end, to);
        for (uint64_t at = skx_max(from, packed->runs[run].start); at < end; at += STRETCH) {
            uint64_t count = skx_min(end - at, STRETCH);
            stretch.first = at;
            match_stretch(&stretch, count, anchor);
            for (uint64_t i = 0; i < count; i++)
                skx_array_set(job->bytes.data, job->lengths.width, at + i,
                              skx_excess(stretch.matches[i].end, at + i));
        }
    }
}

/* Half of a symbol's unit of progress is for matching it, and half for reporting it. Returns false
 * if it was cancelled. */
static bool match_all(const statistics_job *job)
{
    const uint64_t step = STRETCH * STRETCHES_PER_TASK, length = job->packed->length;
    atomic_bool going = true;
#pragma omp parallel num_threads(job->threads) if (length > step)
    {
        skx_anchor anchor = {0};
#pragma omp for schedule(dynamic)
        for (uint64_t from = 0; from < length; from += step) {
            if (!going)
                continue;
            match_range(job, from, from + step, &anchor);
            if (!skx_gauge_add(job->packed->gauge, step / 2))
                going = false;
        }
    }
    return going;
}

/* One strand of a query, read in the query's own direction. */
typedef struct {
    const skx_query_run *runs;
    uint64_t run_count; /* of those not yet passed */
    uint64_t start;     /* on the reverse strand: of the longest match that reaches this far */
} strand_reader;

static uint64_t forward_length(const statistics_job *job, strand_reader *reader, uint64_t offset)
{
    if (reader->run_count == 0 || offset < reader->runs->offset)
        return 0;
    uint64_t at = reader->runs->start + (offset - reader->runs->offset);
    if (at + 1 == reader->runs->end) {
        reader->runs++;
        reader->run_count--;
    }
    return skx_array_get(&job->lengths, at);
}

/* What begins at an offset of the query ends there on the reverse strand. */
static uint64_t reverse_length(const statistics_job *job, strand_reader *reader, uint64_t offset)
{
    if (reader->run_count == 0 || offset < reader->runs[reader->run_count - 1].offset)
        return 0;
    const skx_query_run *run = &reader->runs[reader->run_count - 1];
    uint64_t end = run->end - (offset - run->offset), start = skx_min(reader->start, end);
    while (start > run->start && start - 1 + skx_array_get(&job->lengths, start - 1) >= end)
        start--;
    reader->start = start;
    reader->run_count -= end - 1 == run->start;
    return end - start;
}

static strand_reader take_strand(const skx_packed *packed, uint64_t *next_run, size_t query,
                                 bool reverse)
{
    uint64_t first = *next_run, end = first;
    while (end < packed->run_count && packed->runs[end].query == query &&
           packed->runs[end].reverse == reverse)
        end++;
    *next_run = end;
    return (strand_reader){end > first ? packed->runs + first : NULL, end - first, UINT64_MAX};
}

static bool report_all(const statistics_job *job)
{
    uint64_t lengths[BLOCK], next_run = 0;
    for (size_t number = 0; number < job->packed->batch.count; number++) {
        const skx_query *query = &job->packed->batch.queries[number];
        strand_reader forward = take_strand(job->packed, &next_run, number, false);
        strand_reader reverse = take_strand(job->packed, &next_run, number, true);
        for (uint64_t offset = 0; offset < query->length; offset += BLOCK) {
            size_t count = skx_min(query->length - offset, BLOCK);
            for (size_t i = 0; i < count; i++)
                lengths[i] = skx_max(forward_length(job, &forward, offset + i),
                                     reverse_length(job, &reverse, offset + i));
            if (!job->sink(job->context, (skx_string){query->name, query->name_length}, offset,
                           lengths, count) ||
                !skx_gauge_add(job->packed->gauge, count * job->packed->strands / 2))
                return false;
        }
    }
    return true;
}

static skx_status match_batch(void *context, const skx_packed *packed, skx_error *error)
{
    statistics_job *job = context;
    uint64_t longest = 0;
    for (uint64_t i = 0; i < packed->run_count; i++)
        longest = skx_max(longest, packed->runs[i].end - packed->runs[i].start);
    unsigned width = skx_byte_width(longest);
    job->packed = packed;
    skx_status status = skx_bytes_reserve(&job->bytes, packed->length * width, error);
    if (status != SKX_OK)
        return status;
    job->lengths = skx_array_of(job->bytes.data, width);
    bool finished = (job->index->header.suffixes == 0 || match_all(job)) && report_all(job);
    skx_bytes_free(&job->bytes);
    return finished ? SKX_OK : skx_cancelled(error);
}

skx_status skx_matching_statistics(const skx_index *index, const skx_query_options *query,
                                   const skx_resources *resources, skx_statistics_sink *sink,
                                   void *context, skx_error *error)
{
    skx_resources given;
    if (skx_settle_resources(&given, resources, error) != SKX_OK)
        return error->status;
    statistics_job job = {.index = index,
                          .threads = given.threads,
                          .ledger = {.limit = given.memory},
                          .sink = sink,
                          .context = context};
    job.bytes = (skx_bytes){
        .ledger = &job.ledger, .purpose = "holding statistics", .temp_dir = given.temp_dir};
    return skx_pack_queries(index, query, &given, &job.ledger, match_batch, &job, error);
}
