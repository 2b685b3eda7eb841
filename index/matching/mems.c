/* Maximal exact matches: cuts each batch of queries into stretches for the threads, and turns what
 * they find into the caller's stream. */
#include "index/matching/finder.h"
#include "index/options.h"
#include "index/query/records.h"

#include <omp.h>

enum { DEFAULT_LENGTH = 20, BLOCK = 256, SEEDS_PER_TASK = 2048 };
enum { LEAST_TRAY_BYTES = 16 << 10, MOST_TRAY_BYTES = 1 << 20 };

typedef struct {
    skx_mem_options options;
    skx_mem_search search;
    unsigned threads;
    skx_ledger ledger;
    skx_match_sink *sink;
    void *context;

    uint64_t stretch; /* the symbols of a task */
    _Atomic uint64_t next_task;
    uint64_t announced; /* queries of the batch */
    size_t count;
    skx_match block[BLOCK];

    /* For SKX_UNIQUE_BOTH: the matches so far of one strand of one query. */
    skx_bytes held;
} mem_stream;

static bool flush_block(mem_stream *stream)
{
    size_t count = stream->count;
    stream->count = 0;
    return count == 0 || stream->sink(stream->context, stream->block, count);
}

static bool announce_up_to(mem_stream *stream, uint64_t end)
{
    for (; stream->options.begin_query && stream->announced < end; stream->announced++) {
        const skx_query *query = &stream->search.packed->batch.queries[stream->announced];
        if (!flush_block(stream) ||
            !stream->options.begin_query(stream->context,
                                         (skx_string){query->name, query->name_length},
                                         (skx_string){query->letters, query->length}))
            return false;
    }
    return true;
}

static bool report(mem_stream *stream, const skx_mem *mem)
{
    const skx_index *index = stream->search.index;
    const skx_query *query = &stream->search.packed->batch.queries[mem->run->query];
    if (!announce_up_to(stream, (uint64_t)mem->run->query + 1))
        return false;
    uint64_t record = skx_record_from(index, 0, mem->position);
    stream->block[stream->count++] =
        (skx_match){.query_name = {query->name, query->name_length},
                    .query_length = query->length,
                    .query_offset = skx_query_offset(mem->run, mem->at, mem->length),
                    .length = mem->length,
                    .hit = {mem->position, record, mem->position - skx_record_start(index, record),
                            mem->run->reverse}};
    return stream->count < BLOCK || flush_block(stream);
}

static int by_position_longest_first(const void *left, const void *right)
{
    const skx_mem *a = left, *b = right;
    if (a->position != b->position)
        return a->position < b->position ? -1 : 1;
    return (a->length < b->length) - (a->length > b->length);
}

/* Each held match is unique in the text. If it occurs again in the query, it is part of another
 * held match there, which covers it in the text. */
static skx_status report_uncovered(mem_stream *stream, skx_error *error)
{
    const skx_mem *held = stream->held.data;
    const size_t count = stream->held.length / sizeof *held;
    skx_status status =
        skx_bytes_sort(&stream->held, 0, sizeof *held, by_position_longest_first, error);
    stream->held.length = 0;
    for (uint64_t i = 0, covered = 0; i < count && status == SKX_OK; i++) {
        uint64_t end = held[i].position + held[i].length;
        bool has_twin = i + 1 < count && by_position_longest_first(&held[i], &held[i + 1]) == 0;
        if (end > covered && !has_twin && !report(stream, &held[i]))
            status = skx_cancelled(error);
        covered = skx_max(covered, end);
    }
    return status;
}

static skx_status hold(mem_stream *stream, const skx_mem *mem, skx_error *error)
{
    const skx_mem *first = stream->held.length > 0 ? stream->held.data : mem;
    bool same_strand =
        first->run->query == mem->run->query && first->run->reverse == mem->run->reverse;
    skx_status status = same_strand ? SKX_OK : report_uncovered(stream, error);
    return status == SKX_OK ? skx_bytes_append(&stream->held, mem, sizeof *mem, error) : status;
}

static skx_status deliver(void *context, const skx_tray *tray, skx_error *error)
{
    mem_stream *stream = context;
    const skx_mem *mems = tray->items;
    skx_status status = SKX_OK;
    for (size_t i = 0; i < tray->count && status == SKX_OK; i++) {
        if (stream->options.unique == SKX_UNIQUE_BOTH)
            status = hold(stream, &mems[i], error);
        else if (!report(stream, &mems[i]))
            status = skx_cancelled(error);
    }
    return status;
}

static void run_tasks(mem_stream *stream, skx_turns *turns, skx_mem_finder *finder)
{
    const skx_packed *packed = stream->search.packed;
    for (uint64_t task; (task = stream->next_task++) * stream->stretch < packed->length;) {
        skx_tray *tray = skx_turns_claim(turns, task);
        if (!tray)
            return;
        uint64_t from = task * stream->stretch;
        skx_find_mems(&stream->search, finder, from, from + stream->stretch, tray);
        skx_error error;
        bool goes_on = skx_gauge_add(packed->gauge, stream->stretch);
        skx_tray_hand_in(tray, goes_on ? SKX_OK : skx_cancelled(&error), &error);
    }
}

/* The threads take half of the memory that is left. The rest is for matches that are held. */
static skx_status find_in_turns(mem_stream *stream, skx_error *error)
{
    uint64_t memory = skx_ledger_available(&stream->ledger) / 2;
    uint64_t affordable =
        memory / (sizeof(skx_mem_finder) + SKX_TRAYS_PER_THREAD * LEAST_TRAY_BYTES);
    uint64_t tasks = skx_divide_up(stream->search.packed->length, stream->stretch);
    unsigned threads = (unsigned)skx_clamp(skx_min(affordable, tasks), 1, stream->threads);
    uint64_t share = skx_excess(memory / threads, sizeof(skx_mem_finder)) / SKX_TRAYS_PER_THREAD;
    skx_turn_options ordering = {.threads = threads,
                                 .item_bytes = sizeof(skx_mem),
                                 .tray_bytes = skx_clamp(share, LEAST_TRAY_BYTES, MOST_TRAY_BYTES),
                                 .deliver = deliver,
                                 .context = stream};
    skx_turns turns = {0};
    skx_mem_finder *finders =
        skx_allocate(&stream->ledger, threads * sizeof *finders, "finding matches", error);
    skx_status status =
        finders ? skx_turns_open(&turns, &ordering, &stream->ledger, error) : SKX_ERROR_MEMORY;
    if (status == SKX_OK) {
#pragma omp parallel num_threads(threads)
        run_tasks(stream, &turns, &finders[omp_get_thread_num()]);
        status = skx_turns_status(&turns, error);
    }
    skx_turns_close(&turns);
    skx_release(finders);
    return status;
}

static skx_status match_batch(void *context, const skx_packed *packed, skx_error *error)
{
    mem_stream *stream = context;
    stream->search.packed = packed;
    stream->next_task = stream->announced = 0;
    skx_status status = find_in_turns(stream, error);
    if (status == SKX_OK)
        status = report_uncovered(stream, error);
    if (status == SKX_OK && !(announce_up_to(stream, packed->batch.count) && flush_block(stream)))
        status = skx_cancelled(error);
    return status;
}

skx_status skx_mems(const skx_index *index, const skx_query_options *query,
                    const skx_mem_options *options, const skx_resources *resources,
                    skx_match_sink *sink, void *context, skx_error *error)
{
    skx_resources given;
    skx_mem_options wanted;
    if (skx_settle_resources(&given, resources, error) != SKX_OK ||
        skx_take_options(&wanted, sizeof wanted, options, error) != SKX_OK)
        return error->status;
    mem_stream stream = {.options = wanted,
                         .threads = given.threads,
                         .ledger = {.limit = given.memory},
                         .sink = sink,
                         .context = context};
    stream.held = (skx_bytes){.ledger = &stream.ledger,
                              .purpose = "the list of a query's unique matches",
                              .temp_dir = given.temp_dir};
    if ((unsigned)wanted.unique > SKX_UNIQUE_BOTH)
        return skx_fail(error, SKX_ERROR_ARGUMENT, "%u is no kind of uniqueness",
                        (unsigned)wanted.unique);
    uint64_t most = wanted.unique ? 1 : wanted.max_occurrences;
    stream.search =
        (skx_mem_search){.index = index,
                         .min_length = wanted.min_length ? wanted.min_length : DEFAULT_LENGTH,
                         .max_occurrences = most ? most : UINT64_MAX,
                         .counts_dropped = wanted.dropped && !wanted.unique};
    skx_choose_seeds(&stream.search);
    stream.stretch = stream.search.step * SEEDS_PER_TASK;
    skx_status status =
        skx_pack_queries(index, query, &given, &stream.ledger, match_batch, &stream, error);
    if (wanted.dropped)
        *wanted.dropped = stream.search.dropped;
    skx_bytes_free(&stream.held);
    return status;
}
