#include "io/queue.h"

#include "io/error.h"

#include <errno.h>

skx_status skx_queue_open(skx_queue *queue, skx_io kind, skx_error *error)
{
    *queue = (skx_queue){0};
    const skx_backend *backend = kind == SKX_IO_PREAD ? &skx_backend_pread : &skx_backend_uring;
    int result = backend->open(&queue->state);
    if (result < 0 && kind == SKX_IO_URING)
        return skx_fail_system(error, -result, "io_uring cannot be used here; try --io pread");
    if (result < 0 && kind == SKX_IO_AUTO) {
        backend = &skx_backend_pread;
        result = backend->open(&queue->state);
    }
    if (result < 0)
        return skx_fail_system(error, -result, "cannot start an I/O thread");
    queue->backend = backend;
    return SKX_OK;
}

static void retire(skx_queue *queue, skx_request *request, int failure)
{
    if (failure && queue->failure.status == SKX_OK)
        skx_error_set_system(&queue->failure, failure, "%s: cannot %s", request->file->path,
                             request->write ? "write" : "read");
    request->pending = false;
    queue->pending--;
}

static void start(skx_queue *queue, skx_request *request)
{
    int result = queue->backend->start(queue->state, request);
    if (result < 0)
        retire(queue, request, -result);
}

/* Takes one completion, and starts what is left of a short or interrupted transfer. */
static void advance(skx_queue *queue)
{
    skx_request *request = NULL;
    int64_t result = 0;
    int broken = queue->backend->finish(queue->state, &request, &result);
    if (broken < 0) {
        skx_error_set_system(&queue->failure, -broken, "cannot wait for the disk");
        queue->pending = 0;
        return;
    }
    if (result > 0)
        request->done += (size_t)result;
    if (request->done == request->length)
        retire(queue, request, 0);
    else if (result > 0 || result == -EINTR || result == -EAGAIN)
        start(queue, request);
    else
        retire(queue, request, result < 0 ? (int)-result : request->write ? ENOSPC : ENODATA);
}

void skx_queue_add(skx_queue *queue, skx_request *request)
{
    while (queue->pending == SKX_QUEUE_DEPTH)
        advance(queue);
    if (queue->failure.status != SKX_OK)
        return;
    request->done = 0;
    request->pending = true;
    queue->pending++;
    start(queue, request);
}

void skx_queue_hurry(skx_queue *queue)
{
    queue->backend->hurry(queue->state);
}

void skx_queue_submit(skx_queue *queue, skx_request *request)
{
    skx_queue_add(queue, request);
    skx_queue_hurry(queue);
}

void skx_queue_settle(skx_queue *queue, const skx_request *request)
{
    while (queue->pending > 0 && (!request || request->pending))
        advance(queue);
}

skx_status skx_queue_wait(skx_queue *queue, const skx_request *request, skx_error *error)
{
    skx_queue_settle(queue, request);
    if (queue->failure.status != SKX_OK)
        *error = queue->failure;
    return queue->failure.status;
}

void skx_queue_close(skx_queue *queue)
{
    if (!queue->backend)
        return;
    skx_queue_settle(queue, NULL);
    queue->backend->close(queue->state);
    queue->backend = NULL;
}
