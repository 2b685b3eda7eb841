/* The io_uring back end: one ring for each queue. */
#include "io/queue.h"

#include <errno.h>

#ifdef SKX_HAVE_URING
#include <liburing.h>
#include <stdlib.h>
#include <unistd.h>

static void ring_close(void *ring)
{
    io_uring_queue_exit(ring);
    free(ring);
}

/* Returns 0 if the ring can serve, or the reason why not. */
static int try_out(struct io_uring *ring)
{
    /* A ring takes a descriptor for each thread. Half of them are left for files. */
    long descriptors = sysconf(_SC_OPEN_MAX);
    if (descriptors > 0 && ring->ring_fd >= descriptors / 2)
        return -EMFILE;
    /* Probing came with plain reads and writes, in Linux 5.6. */
    struct io_uring_probe *probe = io_uring_get_probe_ring(ring);
    if (!probe)
        return -ENOSYS;
    io_uring_free_probe(probe);
    /* A sandbox may let a ring be made, and still refuse to enter it. */
    io_uring_prep_nop(io_uring_get_sqe(ring));
    int entered = io_uring_submit_and_wait(ring, 1);
    if (entered < 0)
        return entered;
    io_uring_cq_advance(ring, 1);
    return 0;
}

static int ring_open(void **state)
{
    struct io_uring *ring = malloc(sizeof *ring);
    int result = ring ? io_uring_queue_init(SKX_QUEUE_DEPTH, ring, 0) : -ENOMEM;
    if (result < 0) {
        free(ring);
        return result;
    }
    result = try_out(ring);
    if (result < 0)
        ring_close(ring);
    else
        *state = ring;
    return result;
}

static int ring_start(void *ring, skx_request *request)
{
    struct io_uring_sqe *entry = io_uring_get_sqe(ring);
    if (!entry)
        return -EBUSY;
    int descriptor = request->file->descriptor;
    uint8_t *buffer = request->buffer + request->done;
    unsigned length = (unsigned)(request->length - request->done);
    if (request->write)
        io_uring_prep_write(entry, descriptor, buffer, length, request->offset + request->done);
    else
        io_uring_prep_read(entry, descriptor, buffer, length, request->offset + request->done);
    io_uring_sqe_set_data(entry, request);
    return 0;
}

/* An entry that the kernel does not take now stays in the ring, and ring_finish offers it again. */
static void ring_hurry(void *ring)
{
    (void)io_uring_submit(ring);
}

static int ring_finish(void *ring, skx_request **request, int64_t *result)
{
    struct io_uring_cqe *completion = NULL;
    while (io_uring_peek_cqe(ring, &completion) != 0) {
        int waited = io_uring_submit_and_wait(ring, 1);
        if (waited < 0 && waited != -EINTR && waited != -EAGAIN && waited != -EBUSY)
            return waited;
    }
    *request = io_uring_cqe_get_data(completion);
    *result = completion->res;
    io_uring_cqe_seen(ring, completion);
    return 0;
}

const skx_backend skx_backend_uring = {SKX_IO_URING, ring_open,   ring_start,
                                       ring_hurry,   ring_finish, ring_close};
#else
static int not_compiled_in(void **state)
{
    (void)state;
    return -ENOSYS;
}

const skx_backend skx_backend_uring = {.kind = SKX_IO_URING, .open = not_compiled_in};
#endif
