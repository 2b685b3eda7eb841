#include "index/query/packed.h"

#include "index/options.h"
#include "index/query/letters.h"

#define LARGEST_BATCH SKX_MIB(64)

enum {
    ALIGNMENT = 64,  /* so many symbols fill whole words in every alphabet */
    PIECE = 1 << 10, /* letters that are packed at once, and looked through if one is no symbol */
    BATCH_QUERIES = 1 << 20,
    BATCH_SHARE = 16,  /* of the budget, for a batch's letters */
    QUERY_BYTES = 4096 /* of the budget, for each query of a batch */
};

typedef struct {
    const skx_index *index;
    bool forward, reverse;
    skx_ledger *ledger;
    skx_error *error;
    skx_gauge *gauge;
    skx_query_batch batch;
    skx_bytes words, runs;
} query_packer;

static uint64_t *words_at(const query_packer *packer, uint64_t at)
{
    return (uint64_t *)packer->words.data + skx_packed_words(packer->index, at);
}

static uint64_t run_count(const query_packer *packer)
{
    return packer->runs.length / sizeof(skx_query_run);
}

static skx_status add_run(query_packer *packer, skx_query_run run)
{
    return run.start < run.end ? skx_bytes_append(&packer->runs, &run, sizeof run, packer->error)
                               : SKX_OK;
}

static skx_status pack_forward(query_packer *packer, uint32_t number, uint64_t origin)
{
    const skx_query *query = &packer->batch.queries[number];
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
    skx_reverse_complement(words_at(packer, forward_origin), 0, length, words_at(packer, origin));
    uint64_t forward_runs = run_count(packer) - first_run;
    skx_status status = SKX_OK;
    for (uint64_t i = forward_runs; i-- > 0 && status == SKX_OK;) {
        skx_query_run run = ((const skx_query_run *)packer->runs.data)[first_run + i];
        uint64_t run_length = run.end - run.start;
        run.end = origin + length - run.offset;
        run.start = run.end - run_length;
        run.reverse = true;
        status = add_run(packer, run);
    }
    if (status == SKX_OK && !packer->forward && forward_runs > 0) {
        skx_query_run *runs = (skx_query_run *)packer->runs.data + first_run;
        memcpy(runs, runs + forward_runs, forward_runs * sizeof *runs);
        packer->runs.length -= forward_runs * sizeof *runs;
    }
    return status;
}

static unsigned strands_of(const query_packer *packer)
{
    return packer->reverse ? 2 : 1;
}

static uint64_t packed_length(const query_packer *packer, const skx_query *query)
{
    return strands_of(packer) * skx_round_up(query->length, ALIGNMENT);
}

static skx_status pack_query(query_packer *packer, uint32_t number, uint64_t origin)
{
    uint64_t first_run = run_count(packer), length = packer->batch.queries[number].length;
    skx_status status =
        packer->forward || packer->reverse ? pack_forward(packer, number, origin) : SKX_OK;
    if (status == SKX_OK && packer->reverse)
        status = pack_reverse(packer, first_run, origin, length,
                              origin + skx_round_up(length, ALIGNMENT));
    return status;
}

static skx_status hand_over(query_packer *packer, skx_query_batch batch,
                            skx_packed_consumer *consume, void *context)
{
    uint64_t length = 0;
    for (size_t i = 0; i < batch.count; i++)
        length += packed_length(packer, &batch.queries[i]);
    packer->batch = batch;
    packer->runs.length = 0;
    skx_status status = skx_bytes_reserve(
        &packer->words, 8 * skx_packed_words(packer->index, length) + SKX_TEXT_PADDING,
        packer->error);
    for (uint64_t i = 0, origin = 0; i < batch.count && status == SKX_OK; i++) {
        status = pack_query(packer, (uint32_t)i, origin);
        origin += packed_length(packer, &batch.queries[i]);
    }
    skx_packed packed = {.batch = batch,
                         .strands = strands_of(packer),
                         .words = packer->words.data,
                         .length = length,
                         .runs = packer->runs.data,
                         .run_count = run_count(packer),
                         .gauge = packer->gauge};
    skx_gauge_begin(packer->gauge, "matching", length, batch.share_read);
    return status == SKX_OK ? consume(context, &packed, packer->error) : status;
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
    query_packer packer = {.index = index, .ledger = ledger, .error = error, .gauge = &gauge};
    packer.words = packer.runs = (skx_bytes){
        .ledger = ledger, .purpose = "holding a query", .temp_dir = resources->temp_dir};
    skx_query_options source;
    skx_status status = skx_take_options(&source, sizeof source, options, error);
    if (status == SKX_OK)
        status = skx_choose_strands(index, source.strands, &packer.forward, &packer.reverse, error);
    if (status == SKX_OK && source.path) {
        skx_read_options reading = {.ledger = ledger,
                                    .alphabet = (skx_alphabet)index->header.alphabet,
                                    .threads = resources->threads,
                                    .temp_dir = resources->temp_dir,
                                    .warn = resources->warn,
                                    .context = resources->context};
        status = read_file(&packer, source.path, &reading, consume, context);
    } else if (status == SKX_OK) {
        skx_query query = {
            .name = "", .letters = source.sequence.bytes, .length = source.sequence.length};
        status = hand_over(&packer, (skx_query_batch){&query, 1, 1}, consume, context);
    }
    skx_bytes_free(&packer.words);
    skx_bytes_free(&packer.runs);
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
