/* Blocks go round a ring. Any thread, the caller's too, may prepare the next free one: it fills the
 * block, as the only one to touch the file, and then inflates it alongside the others. Helpers are
 * started once there is a second block, so a small file costs none. */
#include "io/seq/stream.h"

#include "io/bits.h"
#include "io/error.h"
#include "io/seq/members.h"

#include <pthread.h>
#include <time.h>

enum {
    MOST_HELPERS = 15,
    SPARE_SLOTS = 3, /* beyond one for each helper */
    RING_SHARE = 4,  /* of the free memory, at most */
    HELPER_STACK = 1 << 20,
    BLOCKS_CHECKED_AHEAD = 64
};

typedef struct {
    skx_content content;
    bool is_ready;
    skx_status status;
    skx_error error;
} slot;

struct skx_stream {
    skx_read_options options;
    skx_members members;
    slot slots[MOST_HELPERS + SPARE_SLOTS];
    pthread_t helpers[MOST_HELPERS];
    unsigned slot_count, helper_count;
    slot *held;          /* by the caller */
    uint64_t file_bytes; /* up to the end of that block */

    pthread_mutex_t lock;
    pthread_cond_t has_work, has_block;
    uint64_t begun, released; /* counts of blocks */
    bool is_filling, caller_fills, exhausted;
    atomic_bool closing;
};

static skx_status report(const skx_stream *self, uint64_t bytes, skx_error *error)
{
    const skx_read_options *options = &self->options;
    return options->progress ? options->progress(options->context, bytes, error) : SKX_OK;
}

static skx_status while_waiting(void *context, skx_error *error)
{
    skx_stream *self = context;
    if (self->caller_fills)
        return report(self, 0, error);
    return self->closing ? skx_fail(error, SKX_ERROR_CANCELLED, "cancelled") : SKX_OK;
}

static bool can_prepare(const skx_stream *self)
{
    return !self->is_filling && !self->exhausted && self->begun - self->released < self->slot_count;
}

/* Is entered and left with the lock held. */
static void prepare_block(skx_stream *self, bool by_caller)
{
    slot *next = &self->slots[self->begun++ % self->slot_count];
    self->is_filling = true;
    self->caller_fills = by_caller;
    pthread_mutex_unlock(&self->lock);
    next->status = skx_members_fill(&self->members, &next->content, &next->error);
    pthread_mutex_lock(&self->lock);
    self->is_filling = false;
    self->exhausted = next->status != SKX_OK || next->content.is_last;
    pthread_cond_signal(&self->has_work);
    if (next->status == SKX_OK && next->content.deflated_length > 0) {
        pthread_cond_signal(&self->has_block); /* a waiting caller can prepare one meanwhile */
        pthread_mutex_unlock(&self->lock);
        next->status = skx_content_inflate(&next->content, &next->error);
        pthread_mutex_lock(&self->lock);
    }
    next->is_ready = true;
    pthread_cond_signal(&self->has_block);
}

static void *help(void *context)
{
    skx_stream *self = context;
    pthread_mutex_lock(&self->lock);
    while (!self->closing && !self->exhausted) {
        if (can_prepare(self))
            prepare_block(self, false);
        else
            pthread_cond_wait(&self->has_work, &self->lock);
    }
    pthread_mutex_unlock(&self->lock);
    return NULL;
}

/* Gives the ring `count` slots. It must be empty. */
static skx_status grow_ring(skx_stream *self, unsigned count, bool for_bgzip, skx_error *error)
{
    skx_ledger *ledger = self->options.ledger;
    for (unsigned i = 0; i < count; i++) {
        skx_content *block = &self->slots[i].content;
        block->inflater = (skx_decoder){.ledger = ledger, .label = self->members.intake.label};
        if (!block->bytes)
            block->bytes = skx_allocate(ledger, SKX_CONTENT_BYTES, "reading input", error);
        if (block->bytes && for_bgzip)
            block->deflated = skx_allocate(ledger, SKX_CONTENT_BYTES, "reading input", error);
        if (!block->bytes || (for_bgzip && !block->deflated))
            return SKX_ERROR_MEMORY;
    }
    self->slot_count = count;
    return SKX_OK;
}

/* Helpers only make reading faster: it goes on without those that memory or the system denies. */
static skx_status start_helpers(skx_stream *self, skx_error *error)
{
    bool for_bgzip = self->members.in_bgzip;
    uint64_t slot_bytes = (uint64_t)SKX_CONTENT_BYTES * (for_bgzip ? 2 : 1);
    uint64_t affordable = skx_ledger_available(self->options.ledger) / RING_SHARE / slot_bytes;
    uint64_t wanted = skx_min(skx_excess(self->options.threads, 1), for_bgzip ? MOST_HELPERS : 1);
    unsigned count = (unsigned)skx_min(wanted, skx_excess(affordable, SPARE_SLOTS));
    pthread_attr_t attributes;
    if (count == 0 || pthread_attr_init(&attributes) != 0)
        return SKX_OK;
    (void)pthread_attr_setstacksize(&attributes, HELPER_STACK);
    skx_status status = grow_ring(self, count + SPARE_SLOTS, for_bgzip, error);
    while (status == SKX_OK && self->helper_count < count &&
           pthread_create(&self->helpers[self->helper_count], &attributes, help, self) == 0)
        self->helper_count++;
    pthread_attr_destroy(&attributes);
    return status;
}

/* Waits with the lock held. Returns false if nothing happened for a while. */
static bool await_block(skx_stream *self)
{
    enum { NS_PER_MS = 1000000, NS_PER_SECOND = 1000 * NS_PER_MS };
    struct timespec until;
    (void)clock_gettime(CLOCK_REALTIME, &until);
    until.tv_nsec += (long)SKX_PATIENCE_MS * NS_PER_MS;
    until.tv_sec += until.tv_nsec / NS_PER_SECOND;
    until.tv_nsec %= NS_PER_SECOND;
    return pthread_cond_timedwait(&self->has_block, &self->lock, &until) == 0;
}

static skx_status release_block(skx_stream *self, skx_error *error)
{
    pthread_mutex_lock(&self->lock);
    self->held->is_ready = false;
    self->released++;
    pthread_cond_signal(&self->has_work);
    pthread_mutex_unlock(&self->lock);
    self->held = NULL;
    return self->released == 1 ? start_helpers(self, error) : SKX_OK;
}

static skx_status take_block(skx_stream *self, skx_error *error)
{
    slot *next = &self->slots[self->released % self->slot_count];
    skx_status status = SKX_OK;
    pthread_mutex_lock(&self->lock);
    while (status == SKX_OK && !next->is_ready) {
        if (can_prepare(self)) {
            prepare_block(self, true);
        } else if (!await_block(self)) {
            pthread_mutex_unlock(&self->lock);
            status = report(self, 0, error);
            pthread_mutex_lock(&self->lock);
        }
    }
    pthread_mutex_unlock(&self->lock);
    if (status != SKX_OK)
        return status;
    if (next->status != SKX_OK) {
        *error = next->error;
        return next->status;
    }
    self->held = next;
    self->file_bytes += next->content.file_bytes;
    return report(self, next->content.file_bytes, error);
}

skx_status skx_stream_open(skx_stream **stream, const char *path, bool decompress,
                           const skx_read_options *options, skx_error *error)
{
    skx_stream *self = *stream =
        skx_allocate(options->ledger, sizeof *self, "reading input", error);
    if (!self)
        return SKX_ERROR_MEMORY;
    self->options = *options;
    self->members.intake = (skx_intake){.idle = while_waiting, .context = self};
    self->lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
    self->has_work = self->has_block = (pthread_cond_t)PTHREAD_COND_INITIALIZER;
    self->caller_fills = true;
    skx_status status = skx_intake_open(&self->members.intake, path, options->ledger, error);
    if (status == SKX_OK)
        status = skx_members_open(&self->members, decompress, options->ledger, error);
    return status == SKX_OK ? grow_ring(self, 1, false, error) : status;
}

skx_status skx_stream_next(skx_stream *stream, uint8_t **bytes, size_t *length, skx_error *error)
{
    for (*length = 0; *length == 0 && !(stream->held && stream->held->content.is_last);) {
        skx_status status = stream->held ? release_block(stream, error) : SKX_OK;
        if (status == SKX_OK)
            status = take_block(stream, error);
        if (status != SKX_OK)
            return status;
        *bytes = stream->held->content.bytes;
        *length = stream->held->content.length;
    }
    return SKX_OK;
}

double skx_stream_share_read(const skx_stream *stream, size_t unread)
{
    uint64_t size = stream->members.intake.size;
    if (size == 0 || !stream->held)
        return 0;
    const skx_content *block = &stream->held->content;
    uint64_t ahead = block->file_bytes * unread / skx_max(block->length, 1);
    return (double)skx_min(skx_excess(stream->file_bytes, ahead), size) / (double)size;
}

skx_status skx_stream_check_ahead(skx_stream *stream, skx_error *error)
{
    if (!stream->members.is_compressed || stream->members.intake.is_pipe)
        return SKX_OK;
    skx_status status = SKX_OK;
    uint8_t *bytes = NULL;
    size_t length = 0;
    for (unsigned i = 0; i < BLOCKS_CHECKED_AHEAD && status == SKX_OK; i++)
        status = skx_stream_next(stream, &bytes, &length, error);
    return status;
}

void skx_stream_close(skx_stream *stream)
{
    if (!stream)
        return;
    pthread_mutex_lock(&stream->lock);
    stream->closing = true;
    pthread_cond_broadcast(&stream->has_work);
    pthread_mutex_unlock(&stream->lock);
    for (unsigned i = 0; i < stream->helper_count; i++)
        pthread_join(stream->helpers[i], NULL);
    for (size_t i = 0; i < SKX_COUNT_OF(stream->slots); i++) {
        skx_content *block = &stream->slots[i].content;
        skx_decoder_close(&block->inflater);
        skx_release(block->bytes);
        skx_release(block->deflated);
    }
    skx_members_close(&stream->members);
    skx_release(stream);
}
