/* What one thread needs for the disk: a queue, a codec, and a pool of buffers. */
#ifndef SKX_IO_WORKER_H
#define SKX_IO_WORKER_H

#include "io/codec.h"
#include "io/queue.h"

enum {
    SKX_POOL_BUFFERS = 10,    /* from the start: enough for seven streams at a time */
    SKX_MAX_POOL_BUFFERS = 24 /* more are taken from the ledger when they are needed */
};

/* The size of one scratch extent. */
typedef struct {
    uint8_t *bytes;
    skx_request write;
    uint64_t returned_at; /* orders the buffers that are not in use; 0 while it is borrowed */
} skx_buffer;

/* Functions that take a worker report failure in its `error`. */
typedef struct {
    struct skx_crew *crew;
    unsigned number;
    skx_error *error;
    skx_queue queue;
    skx_codec *codec;
    skx_buffer pool[SKX_MAX_POOL_BUFFERS];
    unsigned pool_size;
    uint64_t returns;
} skx_worker;

/* The worker must be zero but for `crew`, `number` and `error`. Close it even after a failure. */
SKX_CHECK skx_status skx_worker_open(skx_worker *worker, skx_io io);
void skx_worker_close(skx_worker *worker);

SKX_CHECK skx_status skx_buffer_borrow(skx_worker *worker, skx_buffer **buffer);
void skx_buffer_return(skx_worker *worker, skx_buffer *buffer);

/* Starts writing `length` bytes of the buffer, from `from`, and returns it to the pool. */
void skx_buffer_send(skx_worker *worker, skx_buffer *buffer, size_t from, size_t length,
                     const skx_file *file, uint64_t offset);

#endif
