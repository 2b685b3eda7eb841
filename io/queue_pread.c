/* The pread and pwrite back end. A porter thread makes the calls, in order, so that they overlap
 * with computing as they do on a ring. */
#include "io/queue.h"

#include "io/system.h"

#include <errno.h>
#include <pthread.h>
#include <stdlib.h>

enum { PORTER_STACK = 256 << 10 };

typedef struct {
    pthread_t thread;
    pthread_mutex_t lock;
    pthread_cond_t changed;
    struct {
        skx_request *request;
        int64_t result;
    } slots[SKX_QUEUE_DEPTH];
    unsigned started, carried, finished; /* running counts; each is a slot, modulo the depth */
    bool closing;
} porter;

static int64_t transfer(const skx_request *request)
{
    int descriptor = request->file->descriptor;
    uint8_t *buffer = request->buffer + request->done;
    size_t length = request->length - request->done;
    off_t offset = (off_t)(request->offset + request->done);
    ssize_t result = request->write ? skx_system.pwrite(descriptor, buffer, length, offset)
                                    : skx_system.pread(descriptor, buffer, length, offset);
    return result < 0 ? -errno : result;
}

static void *carry(void *state)
{
    porter *self = state;
    pthread_mutex_lock(&self->lock);
    while (!self->closing) {
        if (self->carried == self->started) {
            pthread_cond_wait(&self->changed, &self->lock);
            continue;
        }
        unsigned slot = self->carried % SKX_QUEUE_DEPTH;
        pthread_mutex_unlock(&self->lock);
        self->slots[slot].result = transfer(self->slots[slot].request);
        pthread_mutex_lock(&self->lock);
        self->carried++;
        pthread_cond_signal(&self->changed);
    }
    pthread_mutex_unlock(&self->lock);
    return NULL;
}

static int porter_open(void **state)
{
    porter *self = malloc(sizeof *self);
    if (!self)
        return -ENOMEM;
    *self = (porter){.lock = PTHREAD_MUTEX_INITIALIZER, .changed = PTHREAD_COND_INITIALIZER};
    pthread_attr_t attributes;
    int failure = pthread_attr_init(&attributes);
    if (!failure) {
        (void)pthread_attr_setstacksize(&attributes, PORTER_STACK); /* else the default will do */
        failure = pthread_create(&self->thread, &attributes, carry, self);
        pthread_attr_destroy(&attributes);
    }
    if (failure)
        free(self);
    else
        *state = self;
    return -failure;
}

static int porter_start(void *state, skx_request *request)
{
    porter *self = state;
    pthread_mutex_lock(&self->lock);
    self->slots[self->started++ % SKX_QUEUE_DEPTH].request = request;
    pthread_mutex_unlock(&self->lock);
    return 0;
}

static void porter_hurry(void *state)
{
    porter *self = state;
    pthread_cond_signal(&self->changed);
}

static int porter_finish(void *state, skx_request **request, int64_t *result)
{
    porter *self = state;
    pthread_mutex_lock(&self->lock);
    while (self->finished == self->carried) {
        porter_hurry(self);
        pthread_cond_wait(&self->changed, &self->lock);
    }
    unsigned slot = self->finished++ % SKX_QUEUE_DEPTH;
    *request = self->slots[slot].request;
    *result = self->slots[slot].result;
    pthread_mutex_unlock(&self->lock);
    return 0;
}

static void porter_close(void *state)
{
    porter *self = state;
    pthread_mutex_lock(&self->lock);
    self->closing = true;
    pthread_cond_signal(&self->changed);
    pthread_mutex_unlock(&self->lock);
    pthread_join(self->thread, NULL);
    free(self);
}

const skx_backend skx_backend_pread = {SKX_IO_PREAD, porter_open,   porter_start,
                                       porter_hurry, porter_finish, porter_close};
