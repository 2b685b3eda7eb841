/* Streams whole arrays. Threads fill blocks side by side, and take turns at the sink. */
#include "index/gauge.h"
#include "index/options.h"
#include "index/query/extend.h"
#include "index/query/inverse.h"
#include "index/query/letters.h"
#include "index/query/scan.h"
#include "io/ledger.h"

#include <omp.h>

enum { BLOCK = 1 << 16, BLOCK_BYTES = 8 * BLOCK, PREFETCH_DISTANCE = 32 };

typedef struct {
    const skx_index *index;
    skx_export_options options;
    skx_resources resources;
    skx_gauge gauge;
    skx_byte_sink *sink;
    void *context;
    uint64_t *buffers; /* a block for each thread */
} exporter;

/* Each writes the items from `first` on, and returns how many bytes they take. */
typedef size_t block_filler(const exporter *job, uint64_t first, size_t count, uint64_t *block);

static size_t fill_positions(const exporter *job, uint64_t first, size_t count, uint64_t *block)
{
    skx_load_positions(job->index, first, count, block);
    skx_forget_ranks(job->index, SKX_SCAN_POSITIONS, first, first + count);
    return skx_narrow(block, count, job->options.width);
}

static size_t fill_lcp(const exporter *job, uint64_t first, size_t count, uint64_t *block)
{
    skx_load_lcp(job->index, first, count, block);
    skx_forget_ranks(job->index, SKX_SCAN_LCP, first, first + count);
    return skx_narrow(block, count, job->options.width);
}

static char letter_before(const skx_index *index, uint64_t position)
{
    unsigned code = skx_text_symbol(&index->text, skx_excess(position, 1));
    return skx_code_letter((skx_alphabet)index->header.alphabet, code);
}

/* The end marks sort first, so the transform begins with the last letter of each run. */
static size_t fill_run_ends(const exporter *job, uint64_t first, size_t count, uint64_t *block)
{
    const skx_text *text = &job->index->text;
    for (size_t i = 0; i < count; i++)
        ((char *)block)[i] =
            letter_before(job->index, skx_min(skx_text_run_end(text, first + i), text->length));
    return count;
}

static size_t fill_transform(const exporter *job, uint64_t first, size_t count, uint64_t *block)
{
    const skx_text *text = &job->index->text;
    skx_load_positions(job->index, first, count, block);
    skx_forget_ranks(job->index, SKX_SCAN_POSITIONS, first, first + count);
    for (size_t i = 0; i < count; i++) {
        skx_text_prefetch(text, block[skx_min(i + PREFETCH_DISTANCE, count - 1)]);
        uint64_t position = block[i];
        ((char *)block)[i] =
            (char)(skx_text_run_offset(text, position) == 0 ? *job->options.end_mark
                                                            : letter_before(job->index, position));
    }
    return count;
}

static bool pass_on(void *context, const void *bytes, size_t count)
{
    exporter *job = context;
    return job->sink(job->context, bytes, count) && skx_gauge_add(&job->gauge, count);
}

/* Returns false if it was cancelled. */
static bool stream(exporter *job, uint64_t total, block_filler *fill)
{
    atomic_bool going = true;
#pragma omp parallel for ordered schedule(dynamic) num_threads(job->resources.threads)
    for (uint64_t first = 0; first < total; first += BLOCK) {
        uint64_t *block = job->buffers + (size_t)omp_get_thread_num() * BLOCK;
        size_t bytes = going ? fill(job, first, skx_min(total - first, BLOCK), block) : 0;
#pragma omp ordered
        if (going)
            going = pass_on(job, block, bytes);
    }
    return going;
}

static skx_status export_by_rank(exporter *job, skx_error *error)
{
    const skx_header *header = &job->index->header;
    const skx_export_options *options = &job->options;
    skx_resources *resources = &job->resources;
    /* The other arrays are copied faster than a sink takes them. */
    uint64_t useful = options->array == SKX_EXPORT_BWT
                          ? skx_min(resources->memory / BLOCK_BYTES, header->suffixes / BLOCK)
                          : 1;
    resources->threads = (unsigned)skx_clamp(useful, 1, resources->threads);
    skx_ledger ledger = {.limit = UINT64_MAX};
    job->buffers =
        skx_allocate(&ledger, (uint64_t)resources->threads * BLOCK_BYTES, "exporting", error);
    if (!job->buffers)
        return SKX_ERROR_MEMORY;
    bool finished = false;
    if (options->array == SKX_EXPORT_BWT)
        finished = stream(job, header->runs, fill_run_ends) &&
                   stream(job, header->suffixes, fill_transform);
    else
        finished = stream(job, header->suffixes,
                          options->array == SKX_EXPORT_SA ? fill_positions : fill_lcp);
    skx_release(job->buffers);
    return finished ? SKX_OK : skx_cancelled(error);
}

static skx_status check_options(const skx_index *index, const skx_export_options *options,
                                skx_error *error)
{
    if ((unsigned)options->array > SKX_EXPORT_BWT)
        return skx_fail(error, SKX_ERROR_ARGUMENT, "unknown array %d", (int)options->array);
    if (options->width != 4 && options->width != 5 && options->width != 8)
        return skx_fail(error, SKX_ERROR_ARGUMENT, "the width must be 4, 5 or 8, not %u",
                        options->width);
    const uint64_t largest[] = {[SKX_EXPORT_SA] = skx_excess(index->header.length, 1),
                                [SKX_EXPORT_ISA] = index->header.suffixes, /* all ones is taken */
                                [SKX_EXPORT_LCP] = index->header.max_lcp,
                                [SKX_EXPORT_BWT] = 0};
    if (skx_byte_width(largest[options->array]) > options->width)
        return skx_fail(error, SKX_ERROR_ARGUMENT,
                        "%s has values that do not fit in %u bytes; use a width of 5 or 8",
                        index->path, options->width);
    return SKX_OK;
}

static uint64_t exported_bytes(const skx_header *header, const skx_export_options *options)
{
    if (options->array == SKX_EXPORT_BWT)
        return header->suffixes + header->runs;
    return options->width * (options->array == SKX_EXPORT_ISA ? header->length : header->suffixes);
}

skx_status skx_export(const skx_index *index, const skx_export_options *options,
                      const skx_resources *resources, skx_byte_sink *sink, void *context,
                      skx_error *error)
{
    exporter job = {.index = index, .sink = sink, .context = context};
    skx_export_options *chosen = &job.options;
    skx_status status = skx_take_options(chosen, sizeof *chosen, options, error);
    chosen->width = chosen->width ? chosen->width : index->header.entry_width;
    chosen->end_mark = chosen->end_mark ? chosen->end_mark : "$";
    if (status == SKX_OK)
        status = skx_settle_resources(&job.resources, resources, error);
    if (status == SKX_OK)
        status = check_options(index, chosen, error);
    if (status != SKX_OK)
        return status;
    job.gauge = skx_gauge_for(job.resources.progress, job.resources.context);
    skx_gauge_begin(&job.gauge, "bytes", exported_bytes(&index->header, chosen), 0);
    if (chosen->array == SKX_EXPORT_ISA)
        return skx_export_inverse(index, chosen->width, &job.resources, pass_on, &job, error);
    return export_by_rank(&job, error);
}
