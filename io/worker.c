#include "io/worker.h"

#include "io/crew.h"
#include "io/error.h"

enum { SPARE_BUFFERS = 3 }; /* not borrowed, so that writes overlap with work */

static skx_status grow_pool(skx_worker *worker)
{
    skx_crew *crew = worker->crew;
    if (worker->pool_size == SKX_MAX_POOL_BUFFERS)
        return skx_fail(worker->error, SKX_ERROR_INTERNAL, "too many streams are open at once");
    skx_buffer *buffer = &worker->pool[worker->pool_size];
    buffer->bytes =
        skx_allocate(&crew->ledger, crew->scratch.extent_bytes, "a disk buffer", worker->error);
    if (!buffer->bytes)
        return SKX_ERROR_MEMORY;
    worker->pool_size++;
    skx_buffer_return(worker, buffer);
    return SKX_OK;
}

skx_status skx_worker_open(skx_worker *worker, skx_io io)
{
    skx_status status = skx_queue_open(&worker->queue, io, worker->error);
    while (status == SKX_OK && worker->pool_size < SKX_POOL_BUFFERS)
        status = grow_pool(worker);
    if (status == SKX_OK) {
        worker->codec = skx_codec_create(&worker->crew->ledger, worker->crew->isa, worker->error);
        status = worker->codec ? SKX_OK : SKX_ERROR_MEMORY;
    }
    return status;
}

void skx_worker_close(skx_worker *worker)
{
    skx_queue_close(&worker->queue);
    skx_codec_destroy(worker->codec);
    for (unsigned i = 0; i < worker->pool_size; i++)
        skx_release(worker->pool[i].bytes);
}

/* Prefers the idle buffer used last, which may still be in cache; else the write begun first. */
static bool is_better(const skx_buffer *candidate, const skx_buffer *best)
{
    if (candidate->write.pending != best->write.pending)
        return best->write.pending;
    return best->write.pending == (candidate->returned_at < best->returned_at);
}

skx_status skx_buffer_borrow(skx_worker *worker, skx_buffer **buffer)
{
    skx_buffer *best = NULL;
    unsigned spare = 0;
    for (skx_buffer *each = worker->pool; each < worker->pool + worker->pool_size; each++)
        if (each->returned_at) {
            spare++;
            best = !best || is_better(each, best) ? each : best;
        }
    skx_status status = SKX_OK;
    if (spare < SPARE_BUFFERS) {
        status = grow_pool(worker);
        best = &worker->pool[worker->pool_size - 1];
    }
    if (status == SKX_OK)
        status = skx_queue_wait(&worker->queue, &best->write, worker->error);
    if (status == SKX_OK) {
        best->returned_at = 0;
        *buffer = best;
    }
    return status;
}

void skx_buffer_return(skx_worker *worker, skx_buffer *buffer)
{
    buffer->returned_at = ++worker->returns;
}

void skx_buffer_send(skx_worker *worker, skx_buffer *buffer, size_t from, size_t length,
                     const skx_file *file, uint64_t offset)
{
    buffer->write = (skx_request){.file = file,
                                  .buffer = buffer->bytes + from,
                                  .offset = offset,
                                  .length = length,
                                  .write = true};
    skx_queue_submit(&worker->queue, &buffer->write);
    skx_buffer_return(worker, buffer);
}
