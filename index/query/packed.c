#include "index/query/packed.h"

#include "index/options.h"
#include "index/query/letters.h"

#define LARGEST_BATCH SKX_MIB(64)

enum {
    ALIGNMENT = 64,  /* so many symbols fill whole words in every alphabet */
    PIECE = 1 << 10, /* letters that are packed at once, and looked through if one is no symbol */
    BATCH_QUERIES = 1 << 20,
    BATCH_SHARE = 16,   /* of the budget, for a batch's letters */
    QUERY_BYTES = 4096, /* of the budget, for each query of a batch */
    FIRST_RUNS = 64
};

typedef struct {
    const skx_index *index;
    bool forward, reverse;
    skx_ledger *ledger;
    skx_error *error;
    skx_packed packed;
    uint64_t run_capacity;
} query_packer;

static uint64_t *words_at(const query_packer *packer, uint64_t at)
{
    return packer->packed.words + skx_packed_words(packer->index, at);
}

static skx_status add_run(query_packer *packer, skx_query_run run)
{
    skx_packed *packed = &packer->packed;
    if (run.start == run.end)
        return SKX_OK;
    if (packed->run_count == packer->run_capacity) {
        uint64_t capacity = skx_max(2 * packer->run_capacity, FIRST_RUNS);
        skx_query_run *runs = skx_reallocate(packer->ledger, packed->runs, capacity * sizeof *runs,
                                             "the query", packer->error);
        if (!runs)
            return SKX_ERROR_MEMORY;
        packed->runs = runs;
        packer->run_capacity = capacity;
    }
    packed->runs[packed->run_count++] = run;
    return SKX_OK;
}

static skx_status pack_forward(query_packer *packer, uint32_t number, uint64_t origin)
{
    const skx_query *query = &packer->packed.batch.queries[number];
    skx_alphabet alphabet = (skx_alphabet)packer->index->header.alphabet;
    skx_query_run run = {.start = origin, .query = number};
    skx_status status = SKX_OK;
    for (uint64_t from = 0; from < query->length && status == SKX_OK; from += PIECE) {
        uint64_t to = skx_min(from + PIECE, query->length);
        if (skx_pack_letters(packer->index, query->letters + from, to - from,
                             words_at(packer, origin + from)))
            continue;
        for (uint64_t i = from; i < to && status == SKX_OK; i++)
            if (skx_letter_code(alphabet, query->letters[i]) == SKX_NO_SYMBOL) {
                run.end = origin + i;
                status = add_run(packer, run);
                run.start = origin + i + 1;
                run.offset = i + 1;
            }
    }
    run.end = origin + query->length;
    return status == SKX_OK ? add_run(packer, run) : status;
}

/* Packs the other strand of the query whose runs are the last, from `first_run` on. */
static skx_status pack_reverse(query_packer *packer, uint64_t first_run, uint64_t forward_origin,
                               uint64_t length, uint64_t origin)
{
    skx_packed *packed = &packer->packed;
    skx_reverse_complement(words_at(packer, forward_origin), length, words_at(packer, origin));
    uint64_t forward_runs = packed->run_count - first_run;
    skx_status status = SKX_OK;
    for (uint64_t i = forward_runs; i-- > 0 && status == SKX_OK;) {
        skx_query_run run = packed->runs[first_run + i];
        uint64_t run_length = run.end - run.start;
        run.end = origin + length - run.offset;
        run.start = run.end - run_length;
        run.reverse = true;
        status = add_run(packer, run);
    }
    if (status == SKX_OK && !packer->forward && forward_runs > 0) {
        skx_query_run *runs = packed->runs + first_run;
        memcpy(runs, runs + forward_runs, forward_runs * sizeof *runs);
        packed->run_count -= forward_runs;
    }
    return status;
}

static skx_status pack_batch(query_packer *packer, skx_query_batch batch)
{
    skx_packed *packed = &packer->packed;
    uint64_t strands = packed->strands = packer->reverse ? 2 : 1;
    packed->batch = batch;
    packed->length = packed->run_count = 0;
    for (size_t i = 0; i < batch.count; i++)
        packed->length += strands * skx_round_up(batch.queries[i].length, ALIGNMENT);
    skx_release(packed->words);
    packed->words = skx_allocate(
        packer->ledger, 8 * skx_packed_words(packer->index, packed->length) + SKX_TEXT_PADDING,
        "the query", packer->error);
    if (!packed->words)
        return SKX_ERROR_MEMORY;
    if (!packer->forward && !packer->reverse)
        return SKX_OK;
    skx_status status = SKX_OK;
    uint64_t origin = 0;
    for (uint32_t i = 0; i < batch.count && status == SKX_OK; i++) {
        uint64_t first_run = packed->run_count, length = batch.queries[i].length;
        uint64_t room = skx_round_up(length, ALIGNMENT);
        status = pack_forward(packer, i, origin);
        if (status == SKX_OK && packer->reverse)
            status = pack_reverse(packer, first_run, origin, length, origin + room);
        origin += strands * room;
    }
    return status;
}

static skx_status hand_over(query_packer *packer, skx_query_batch batch,
                            skx_packed_consumer *consume, void *context)
{
    skx_status status = pack_batch(packer, batch);
    skx_gauge_begin(packer->packed.gauge, "matching", packer->packed.length, batch.share_read);
    return status == SKX_OK ? consume(context, &packer->packed, packer->error) : status;
}

static skx_status read_file(query_packer *packer, const char *path, const skx_read_options *options,
                            skx_packed_consumer *consume, void *context)
{
    uint64_t memory = packer->ledger->limit;
    skx_queries *reader = NULL;
    skx_status status =
        skx_queries_open(&reader, path, SKX_QUERY_SEQUENCES, options, packer->error);
    while (status == SKX_OK) {
        skx_query_batch batch = {0};
        status = skx_queries_next(reader, skx_clamp(memory / QUERY_BYTES, 1, BATCH_QUERIES),
                                  skx_clamp(memory / BATCH_SHARE, 1, LARGEST_BATCH), &batch,
                                  packer->error);
        if (status != SKX_OK || batch.count == 0)
            break;
        status = hand_over(packer, batch, consume, context);
    }
    skx_queries_close(reader);
    return status;
}

skx_status skx_pack_queries(const skx_index *index, const skx_query_options *options,
                            const skx_resources *resources, skx_ledger *ledger,
                            skx_packed_consumer *consume, void *context, skx_error *error)
{
    skx_gauge gauge = skx_gauge_for(resources->progress, resources->context);
    query_packer packer = {
        .index = index, .ledger = ledger, .error = error, .packed.gauge = &gauge};
    skx_query_options source;
    skx_status status = skx_take_options(&source, sizeof source, options, error);
    if (status == SKX_OK)
        status = skx_choose_strands(index, source.strands, &packer.forward, &packer.reverse, error);
    if (status == SKX_OK && source.path) {
        skx_read_options reading = {.ledger = ledger,
                                    .alphabet = (skx_alphabet)index->header.alphabet,
                                    .threads = resources->threads,
                                    .warn = resources->warn,
                                    .context = resources->context};
        status = read_file(&packer, source.path, &reading, consume, context);
    } else if (status == SKX_OK) {
        skx_query query = {
            .name = "", .letters = source.sequence.bytes, .length = source.sequence.length};
        status = hand_over(&packer, (skx_query_batch){&query, 1, 1}, consume, context);
    }
    skx_release(packer.packed.words);
    skx_release(packer.packed.runs);
    return status;
}

uint64_t skx_packed_run_after(const skx_packed *packed, uint64_t at)
{
    uint64_t low = 0;
    for (uint64_t high = packed->run_count; low < high;) {
        uint64_t middle = (low + high) / 2;
        if (packed->runs[middle].end <= at)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}
