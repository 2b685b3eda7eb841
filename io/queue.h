/* Asynchronous reads and writes. A queue serves one thread at a time. */
#ifndef SKX_IO_QUEUE_H
#define SKX_IO_QUEUE_H

#include "io/file.h"

enum { SKX_QUEUE_DEPTH = 32 };

/* Buffer, offset and length are multiples of a page. While it is pending, a request and its buffer
 * belong to the queue. */
typedef struct {
    const skx_file *file;
    uint8_t *buffer;
    uint64_t offset;
    size_t length, done;
    bool write, pending;
} skx_request;

/* What moves the bytes. Results are byte counts, or errno values negated. */
typedef struct {
    skx_io kind;
    int (*open)(void **state);
    int (*start)(void *state, skx_request *request); /* one transfer, from `done` on */
    void (*hurry)(void *state); /* until then, or a wait, started transfers may be held back */
    int (*finish)(void *state, skx_request **request, int64_t *result); /* waits for any one */
    void (*close)(void *state);
} skx_backend;

extern const skx_backend skx_backend_uring, skx_backend_pread;

typedef struct {
    const skx_backend *backend;
    void *state;
    unsigned pending;
    skx_error failure; /* the first; it sticks, since nobody may be waiting for that request */
} skx_queue;

/* With SKX_IO_AUTO, falls back on pread where io_uring cannot be set up. */
SKX_CHECK skx_status skx_queue_open(skx_queue *queue, skx_io kind, skx_error *error);

/* Waits for what is pending. Harmless on a zeroed queue. */
void skx_queue_close(skx_queue *queue);

/* A failure shows at the next wait. */
void skx_queue_submit(skx_queue *queue, skx_request *request);

/* The same for several requests, with one system call: add each, and then hurry. */
void skx_queue_add(skx_queue *queue, skx_request *request);
void skx_queue_hurry(skx_queue *queue);

/* Waits for `request`, or for all if it is NULL. Fails if any request of this queue has failed. */
SKX_CHECK skx_status skx_queue_wait(skx_queue *queue, const skx_request *request, skx_error *error);

/* Waits likewise, for a caller that no longer cares how it went. */
void skx_queue_settle(skx_queue *queue, const skx_request *request);

#endif
