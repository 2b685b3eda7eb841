#include "io/buckets.h"

enum {
    CHAIN_REFS = 32,
    USEFUL_BLOCK = 8 << 10,
    MOST_BUCKETS = 1 << 14,
    BUFFER_PADDING =
        SKX_CACHE_LINE /* takes a record's overrun, and staggers buffers in the cache */
};

/* A bucket's latest blocks. When the list is full it becomes a block itself, and the reference to
 * that block begins the next list. */
typedef struct skx_chain {
    pthread_mutex_t lock;
    uint64_t records, blocks;
    skx_block_ref refs[CHAIN_REFS]; /* refs[0] is the list before, or 0 */
    unsigned listed;                /* after refs[0] */
} chain;

static skx_layout list_layout(void)
{
    return skx_layout_of_values(UINT64_MAX);
}

static unsigned buckets_within(const skx_crew *crew, uint64_t memory, uint64_t block_bytes)
{
    uint64_t each = sizeof(chain) + crew->threads * (block_bytes + BUFFER_PADDING);
    uint64_t most = crew->options.fanout ? crew->options.fanout : MOST_BUCKETS;
    return (unsigned)skx_clamp(memory / each, 2, most);
}

unsigned skx_buckets_limit(const skx_crew *crew, uint64_t memory)
{
    return buckets_within(crew, memory, skx_min(USEFUL_BLOCK, crew->block_bytes));
}

unsigned skx_buckets_at_ease(const skx_crew *crew, uint64_t memory)
{
    return buckets_within(crew, memory, crew->block_bytes);
}

/* Makes the chains ready for adding to. */
static skx_status open_buffers(skx_buckets *buckets, uint64_t memory)
{
    skx_crew *crew = buckets->store.crew;
    uint64_t buffers = (uint64_t)crew->threads * buckets->count;
    uint64_t share = skx_excess(memory, buckets->count * sizeof(chain)) / buffers;
    uint64_t bytes = skx_clamp(skx_excess(share, BUFFER_PADDING + sizeof(uint32_t)),
                               buckets->layout.bytes, crew->block_bytes);
    buckets->buffer_bytes = bytes - bytes % buckets->layout.bytes;
    buckets->buffer_stride = bytes + BUFFER_PADDING;
    buckets->used_stride = skx_round_up(buckets->count, SKX_CACHE_LINE / sizeof(uint32_t));
    buckets->buffers = skx_crew_allocate(crew, buffers * buckets->buffer_stride, "buckets");
    buckets->used =
        skx_crew_allocate(crew, crew->threads * buckets->used_stride * sizeof(uint32_t), "buckets");
    for (unsigned i = 0; i < buckets->count; i++)
        buckets->chains[i].lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
    return buckets->buffers && buckets->used ? SKX_OK : SKX_ERROR_MEMORY;
}

skx_status skx_buckets_open(skx_buckets *buckets, skx_crew *crew, skx_layout layout, unsigned count,
                            uint64_t memory)
{
    *buckets = (skx_buckets){.layout = layout,
                             .count = count,
                             .budget_share = (double)memory / (double)crew->ledger.limit};
    skx_status status = skx_store_open(&buckets->store, crew);
    if (status != SKX_OK)
        return status;
    buckets->chains = skx_crew_allocate(crew, count * sizeof(chain), "buckets");
    return buckets->chains ? open_buffers(buckets, memory) : SKX_ERROR_MEMORY;
}

static skx_status extend_chain(skx_buckets *buckets, skx_worker *worker, chain *blocks,
                               skx_block_ref ref, size_t records)
{
    skx_status status = SKX_OK;
    pthread_mutex_lock(&blocks->lock);
    if (blocks->listed == CHAIN_REFS - 1) {
        skx_layout layout = list_layout();
        status = skx_store_put(&buckets->store, worker, &layout, (const uint8_t *)blocks->refs,
                               CHAIN_REFS, &blocks->refs[0]);
        blocks->listed = 0;
    }
    blocks->refs[++blocks->listed] = ref;
    blocks->blocks++;
    blocks->records += records;
    pthread_mutex_unlock(&blocks->lock);
    return status;
}

/* `worker` stores what `owner` has gathered for `bucket`. */
static skx_status flush(skx_buckets *buckets, skx_worker *worker, uint64_t owner, unsigned bucket)
{
    uint32_t *used = &buckets->used[owner * buckets->used_stride + bucket];
    size_t count = *used / buckets->layout.bytes;
    if (count == 0)
        return SKX_OK;
    *used = 0;
    const uint8_t *records =
        buckets->buffers + (owner * buckets->count + bucket) * buckets->buffer_stride;
    skx_block_ref ref = 0;
    skx_status status =
        skx_store_put(&buckets->store, worker, &buckets->layout, records, count, &ref);
    if (status == SKX_OK)
        status = extend_chain(buckets, worker, &buckets->chains[bucket], ref, count);
    return status;
}

SKX_INLINE skx_status add(unsigned fields, skx_buckets *buckets, skx_worker *worker,
                          const uint64_t *rows, const uint32_t *targets, size_t count)
{
    const skx_layout layout = buckets->layout;
    const size_t full = buckets->buffer_bytes;
    const size_t stride = buckets->buffer_stride;
    uint8_t *buffers = buckets->buffers + (size_t)worker->number * buckets->count * stride;
    uint32_t *used = buckets->used + worker->number * buckets->used_stride;
    for (size_t i = 0; i < count; i++) {
        uint32_t bucket = targets[i];
        uint32_t at = used[bucket];
        uint8_t *record = buffers + bucket * stride + at;
        __builtin_prefetch(record + 2 * SKX_CACHE_LINE, 1);
        skx_record_pack(&layout, fields, rows + i * fields, record);
        used[bucket] = at + layout.bytes;
        if (at + layout.bytes == full) {
            skx_status status = flush(buckets, worker, worker->number, bucket);
            if (status != SKX_OK)
                return status;
        }
    }
    return SKX_OK;
}

skx_status skx_buckets_add(skx_buckets *buckets, skx_worker *worker, const uint64_t *rows,
                           const uint32_t *targets, size_t count)
{
    skx_status status = SKX_OK;
    SKX_WITH_FIELDS(buckets->layout.fields,
                    status = add(FIELDS, buckets, worker, rows, targets, count))
    return status;
}

static skx_status flush_bucket(void *context, skx_worker *worker, uint64_t bucket)
{
    skx_status status = SKX_OK;
    for (unsigned owner = 0; owner < worker->crew->threads && status == SKX_OK; owner++)
        status = flush(context, worker, owner, (unsigned)bucket);
    return status;
}

static void release_buffers(skx_buckets *buckets)
{
    skx_release(buckets->buffers);
    skx_release(buckets->used);
    buckets->buffers = NULL;
    buckets->used = NULL;
}

skx_status skx_buckets_seal(skx_buckets *buckets)
{
    skx_status status = skx_crew_run(buckets->store.crew, buckets->count, flush_bucket, buckets);
    release_buffers(buckets);
    return status == SKX_OK ? skx_store_seal(&buckets->store) : status;
}

void skx_buckets_close(skx_buckets *buckets)
{
    release_buffers(buckets);
    skx_release(buckets->chains);
    skx_store_close(&buckets->store);
    *buckets = (skx_buckets){0};
}

void skx_buckets_keep(skx_archive *archive, skx_buckets *buckets)
{
    skx_crew *crew = archive->crew;
    if (!skx_keep_if(archive, buckets->store.crew))
        return;
    if (archive->mode == SKX_SETTLING && buckets->buffers)
        archive->status = skx_crew_run(crew, buckets->count, flush_bucket, buckets);
    skx_store_keep(archive, &buckets->store);
    SKX_KEEP(archive, buckets->layout);
    SKX_KEEP(archive, buckets->count);
    SKX_KEEP(archive, buckets->budget_share);
    buckets->chains = skx_keep_buffer(archive, buckets->chains, buckets->count * sizeof(chain));
    if (archive->mode != SKX_LOADING || archive->status != SKX_OK || !buckets->store.open)
        return;
    /* The budget may be another now, and inner frames are still to come. */
    uint64_t memory = (uint64_t)(buckets->budget_share * (double)crew->ledger.limit);
    archive->status = open_buffers(buckets, skx_min(memory, skx_crew_spare_memory(crew) / 2));
}

uint64_t skx_bucket_size(const skx_buckets *buckets, unsigned bucket)
{
    return buckets->chains[bucket].records;
}

skx_status skx_bucket_list(const skx_buckets *buckets, skx_worker *worker, unsigned bucket,
                           skx_block_ref **refs, uint64_t *count)
{
    const chain *blocks = &buckets->chains[bucket];
    *count = blocks->blocks;
    *refs = skx_allocate(&worker->crew->ledger, *count * sizeof **refs, "a bucket", worker->error);
    if (!*refs)
        return SKX_ERROR_MEMORY;
    skx_layout layout = list_layout();
    skx_block_ref list[CHAIN_REFS];
    memcpy(list, blocks->refs, sizeof list);
    skx_status status = SKX_OK;
    for (uint64_t left = *count, listed = blocks->listed; status == SKX_OK && left > 0;
         listed = CHAIN_REFS - 1) {
        left -= listed;
        memcpy(*refs + left, list + 1, listed * sizeof *list);
        if (left > 0)
            status = skx_fetch_block(worker, &layout, list[0], list, CHAIN_REFS);
    }
    return status;
}

skx_status skx_bucket_open(const skx_buckets *buckets, skx_worker *worker, unsigned bucket,
                           skx_fetcher *reader)
{
    *reader = (skx_fetcher){0};
    skx_block_ref *refs = NULL;
    uint64_t count = 0;
    skx_status status = skx_bucket_list(buckets, worker, bucket, &refs, &count);
    if (status == SKX_OK)
        status = skx_fetcher_open(reader, worker, &buckets->layout, refs, count);
    reader->own_refs = refs;
    return status;
}
