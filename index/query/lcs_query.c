/* The longest common substring of the index and a query file. No match can be reported before the
 * file's end, so the ties so far are kept, each as its place in the file and one rank. */
#include "index/options.h"
#include "index/query/longest.h"
#include "index/query/minima.h"

enum { BLOCK = 256 };

typedef struct {
    uint64_t key; /* twice the offset in the query, plus one on the reverse strand */
    uint64_t rank;
    uint64_t query; /* its number in the batch, and after the batch among the kept queries */
} lcs_tie;

typedef struct {
    uint64_t name_start, name_length, length;
} kept_query;

typedef struct {
    const skx_index *index;
    unsigned threads;
    skx_ledger ledger;
    uint64_t length;
    skx_bytes ties, queries, names;
    uint64_t earlier_ties; /* from the batches before this one */
} lcs_state;

static skx_status keep_tie(void *context, const skx_longest_match *match, skx_error *error)
{
    lcs_state *state = context;
    if (match->length > state->length) {
        state->length = match->length;
        state->ties.length = state->queries.length = state->names.length = state->earlier_ties = 0;
    }
    lcs_tie tie = {.key = 2 * skx_query_offset(match->run, match->at, match->length) +
                          match->run->reverse,
                   .rank = match->rank,
                   .query = match->run->query};
    return skx_bytes_append(&state->ties, &tie, sizeof tie, error);
}

static int compare_ties(const void *left, const void *right)
{
    const lcs_tie *a = left, *b = right;
    if (a->query != b->query)
        return a->query < b->query ? -1 : 1;
    return (a->key > b->key) - (a->key < b->key);
}

static skx_status keep_query(lcs_state *state, const skx_query *query, skx_error *error)
{
    kept_query kept = {state->names.length, query->name_length, query->length};
    skx_status status = skx_bytes_append(&state->queries, &kept, sizeof kept, error);
    if (status == SKX_OK)
        status = skx_bytes_append(&state->names, query->name, query->name_length, error);
    return status;
}

static skx_status match_batch(void *context, const skx_packed *packed, skx_error *error)
{
    lcs_state *state = context;
    skx_status status = skx_find_longest(state->index, packed, state->length, state->threads,
                                         keep_tie, state, error);
    lcs_tie *ties = state->ties.data;
    uint64_t first = state->earlier_ties, count = state->ties.length / sizeof *ties;
    if (status == SKX_OK)
        status =
            skx_bytes_sort(&state->ties, first * sizeof *ties, sizeof *ties, compare_ties, error);
    for (uint64_t i = first, previous = SKX_NONE; i < count && status == SKX_OK; i++) {
        if (ties[i].query != previous)
            status = keep_query(state, &packed->batch.queries[ties[i].query], error);
        previous = ties[i].query;
        ties[i].query = state->queries.length / sizeof(kept_query) - 1;
    }
    state->earlier_ties = count;
    return status;
}

typedef struct {
    skx_match_sink *sink;
    void *context;
    skx_match model;     /* all but the hit */
    uint64_t last_start; /* only damage puts a hit after it */
    size_t count;
    skx_match matches[BLOCK];
} match_stream;

static bool add_matches(void *context, const skx_hit *hits, size_t count)
{
    match_stream *stream = context;
    for (size_t i = 0; i < count; i++) {
        if (hits[i].position > stream->last_start)
            continue;
        if (stream->count == BLOCK && !stream->sink(stream->context, stream->matches, BLOCK))
            return false;
        stream->count %= BLOCK;
        stream->model.hit = hits[i];
        stream->matches[stream->count++] = stream->model;
    }
    return true;
}

static skx_status report_ties(const lcs_state *state, match_stream *stream, skx_error *error)
{
    const skx_index *index = state->index;
    const lcs_tie *ties = state->ties.data;
    const uint64_t count = state->ties.length / sizeof *ties;
    skx_locate_options locating = {.size = sizeof locating,
                                   .memory = skx_ledger_available(&state->ledger) + 1};
    skx_status status = SKX_OK;
    stream->last_start = skx_excess(index->header.length, state->length);
    for (uint64_t i = 0; i < count && status == SKX_OK;) {
        const lcs_tie *first = &ties[i];
        const kept_query *query = (const kept_query *)state->queries.data + first->query;
        skx_found found = {0};
        for (; i < count && ties[i].query == first->query && ties[i].key / 2 == first->key / 2; i++)
            *(ties[i].key % 2 ? &found.reverse : &found.forward) =
                skx_lcp_interval(index, ties[i].rank, state->length, 0, index->header.suffixes);
        stream->model = (skx_match){
            .query_name = {(char *)state->names.data + query->name_start, query->name_length},
            .query_length = query->length,
            .query_offset = first->key / 2,
            .length = state->length};
        status = skx_locate(index, &found, &locating, add_matches, stream, error);
    }
    if (status == SKX_OK && stream->count > 0 &&
        !stream->sink(stream->context, stream->matches, stream->count))
        status = skx_cancelled(error);
    return status;
}

skx_status skx_lcs_query(const skx_index *index, const skx_query_options *query,
                         const skx_resources *resources, skx_match_sink *sink, void *context,
                         skx_error *error)
{
    skx_resources given;
    skx_status status = skx_settle_resources(&given, resources, error);
    if (status != SKX_OK)
        return status;
    lcs_state state = {.index = index, .threads = given.threads, .ledger = {.limit = given.memory}};
    state.ties = state.queries = state.names =
        (skx_bytes){.ledger = &state.ledger,
                    .purpose = "the list of equally long matches",
                    .temp_dir = given.temp_dir};
    status = skx_pack_queries(index, query, &given, &state.ledger, match_batch, &state, error);
    if (status == SKX_OK)
        status = report_ties(&state, &(match_stream){.sink = sink, .context = context}, error);
    skx_bytes_free(&state.ties);
    skx_bytes_free(&state.queries);
    skx_bytes_free(&state.names);
    return status;
}
