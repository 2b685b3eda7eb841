#include "io/seq/decoder.h"

#include "io/bits.h"
#include "io/error.h"

#include <bzlib.h>
#include <inttypes.h>
#include <lzma.h>
#include <stdio.h>
#include <zstd.h>
#include <zstd_errors.h>

#ifdef SKX_HAVE_ISAL
#include <isa-l/igzip_lib.h>
#else
#include <zlib.h>
#endif

struct skx_compression {
    const char *name;
    size_t state_bytes; /* zero before the first member */
    skx_status (*begin)(skx_decoder *decoder);
    skx_status (*step)(skx_decoder *decoder);
    void (*end)(skx_decoder *decoder);
};

typedef struct {
    char text[512];
} purpose;

/* Names a window in the ledger's refusal. */
static purpose window_of(const skx_decoder *decoder, uint64_t bytes)
{
    purpose result;
    (void)snprintf(result.text, sizeof result.text, "the %" PRIu64 " MiB %s window of %s",
                   skx_divide_up(bytes, SKX_MIB(1)), decoder->compression->name, decoder->label);
    return result;
}

static void *allocate_for(skx_decoder *decoder, uint64_t bytes)
{
    return skx_allocate(decoder->ledger, bytes, window_of(decoder, bytes).text, decoder->error);
}

static void release_for(void *decoder, void *buffer)
{
    (void)decoder;
    skx_release(buffer);
}

static skx_status damaged(const skx_decoder *decoder)
{
    return skx_decoder_damaged(decoder, decoder->error);
}

static skx_status out_of_memory(const skx_decoder *decoder)
{
    return skx_fail(decoder->error, SKX_ERROR_MEMORY, "%s: the system refused memory to decode %s",
                    decoder->label, decoder->compression->name);
}

static void advance(skx_decoder *decoder, size_t in_left, size_t out_left, bool ended)
{
    decoder->in += decoder->in_left - in_left;
    decoder->out += decoder->out_left - out_left;
    decoder->in_left = in_left;
    decoder->out_left = out_left;
    decoder->in_member = !ended;
}

/* For the libraries that only read their input, but do not say so. */
static void *input_of(const skx_decoder *decoder)
{
    union {
        const void *given;
        void *wanted;
    } pointer = {decoder->in};
    return pointer.wanted;
}

/* ---- gzip ---- */

#ifdef SKX_HAVE_ISAL

typedef struct inflate_state gzip_state;

static skx_status gzip_begin(skx_decoder *decoder)
{
    gzip_state *state = decoder->state;
    isal_inflate_init(state);
    state->crc_flag = ISAL_GZIP;
    return SKX_OK;
}

static skx_status gzip_step(skx_decoder *decoder)
{
    gzip_state *state = decoder->state;
    state->next_in = input_of(decoder);
    state->avail_in = (uint32_t)decoder->in_left;
    state->next_out = decoder->out;
    state->avail_out = (uint32_t)decoder->out_left;
    if (isal_inflate(state) != ISAL_DECOMP_OK)
        return damaged(decoder);
    advance(decoder, state->avail_in, state->avail_out, state->block_state == ISAL_BLOCK_FINISH);
    return SKX_OK;
}

static void gzip_end(skx_decoder *decoder)
{
    (void)decoder;
}

#else

typedef z_stream gzip_state;

static void *gzip_allocate(void *decoder, unsigned count, unsigned size)
{
    return allocate_for(decoder, (uint64_t)count * size);
}

static skx_status gzip_begin(skx_decoder *decoder)
{
    enum { GZIP_WRAPPER = 16 };
    gzip_state *state = decoder->state;
    if (state->state)
        return inflateReset(state) == Z_OK ? SKX_OK : damaged(decoder);
    *state = (gzip_state){.zalloc = gzip_allocate, .zfree = release_for, .opaque = decoder};
    return inflateInit2(state, MAX_WBITS + GZIP_WRAPPER) == Z_OK ? SKX_OK : out_of_memory(decoder);
}

static skx_status gzip_step(skx_decoder *decoder)
{
    gzip_state *state = decoder->state;
    state->next_in = input_of(decoder);
    state->avail_in = (unsigned)decoder->in_left;
    state->next_out = decoder->out;
    state->avail_out = (unsigned)decoder->out_left;
    int result = inflate(state, Z_NO_FLUSH);
    if (result == Z_MEM_ERROR)
        return SKX_ERROR_MEMORY;
    if (result != Z_OK && result != Z_STREAM_END && result != Z_BUF_ERROR)
        return damaged(decoder);
    advance(decoder, state->avail_in, state->avail_out, result == Z_STREAM_END);
    return SKX_OK;
}

static void gzip_end(skx_decoder *decoder)
{
    (void)inflateEnd(decoder->state);
}

#endif

/* ---- zstd ---- */

#define ZSTD_BESIDE_WINDOW SKX_KIB(512)

/* From the frame's header (RFC 8878, 3.1.1.1), since the library's own reader of it is not part of
 * its stable interface. */
static uint64_t zstd_window(const uint8_t *frame, size_t length)
{
    enum { SINGLE_SEGMENT = 0x20, LEAST_WINDOW_LOG = 10 };
    uint64_t content = ZSTD_getFrameContentSize(frame, length);
    if (content == ZSTD_CONTENTSIZE_ERROR) /* decoding will say what is wrong */
        return 0;
    if (frame[4] & SINGLE_SEGMENT)
        return content;
    uint64_t base = (uint64_t)1 << (LEAST_WINDOW_LOG + (frame[5] >> 3));
    return skx_min(content, base + base / 8 * (frame[5] & 7));
}

static skx_status zstd_begin(skx_decoder *decoder)
{
    ZSTD_DCtx **context = decoder->state;
    int widest = ZSTD_dParam_getBounds(ZSTD_d_windowLogMax).upperBound;
    uint64_t window = zstd_window(decoder->in, decoder->in_left);
    if (window > (uint64_t)1 << widest)
        return damaged(decoder);
    uint64_t more = skx_excess(window + ZSTD_BESIDE_WINDOW, decoder->charged);
    skx_status status =
        skx_ledger_charge(decoder->ledger, more, window_of(decoder, window).text, decoder->error);
    if (status != SKX_OK)
        return status;
    decoder->charged += more;
    if (!*context)
        *context = ZSTD_createDCtx();
    if (!*context || ZSTD_isError(ZSTD_DCtx_setParameter(*context, ZSTD_d_windowLogMax, widest)))
        return out_of_memory(decoder);
    return SKX_OK;
}

static skx_status zstd_step(skx_decoder *decoder)
{
    ZSTD_DCtx **context = decoder->state;
    ZSTD_inBuffer in = {decoder->in, decoder->in_left, 0};
    ZSTD_outBuffer out = {decoder->out, decoder->out_left, 0};
    size_t result = ZSTD_decompressStream(*context, &out, &in);
    if (ZSTD_getErrorCode(result) == ZSTD_error_memory_allocation)
        return out_of_memory(decoder);
    if (ZSTD_isError(result))
        return damaged(decoder);
    advance(decoder, in.size - in.pos, out.size - out.pos, result == 0);
    return SKX_OK;
}

static void zstd_end(skx_decoder *decoder)
{
    ZSTD_DCtx **context = decoder->state;
    (void)ZSTD_freeDCtx(*context);
}

/* ---- xz ---- */

typedef struct {
    lzma_stream stream;
    lzma_allocator allocator;
} xz_state;

static void *xz_allocate(void *decoder, size_t count, size_t size)
{
    return allocate_for(decoder, (uint64_t)count * size);
}

static skx_status xz_begin(skx_decoder *decoder)
{
    xz_state *state = decoder->state;
    state->allocator = (lzma_allocator){xz_allocate, release_for, decoder};
    state->stream.allocator = &state->allocator;
    return lzma_stream_decoder(&state->stream, UINT64_MAX, 0) == LZMA_OK ? SKX_OK
                                                                         : SKX_ERROR_MEMORY;
}

static skx_status xz_step(skx_decoder *decoder)
{
    lzma_stream *stream = &((xz_state *)decoder->state)->stream;
    stream->next_in = decoder->in;
    stream->avail_in = decoder->in_left;
    stream->next_out = decoder->out;
    stream->avail_out = decoder->out_left;
    lzma_ret result = lzma_code(stream, LZMA_RUN);
    if (result == LZMA_MEM_ERROR)
        return SKX_ERROR_MEMORY;
    if (result != LZMA_OK && result != LZMA_STREAM_END && result != LZMA_BUF_ERROR)
        return damaged(decoder);
    advance(decoder, stream->avail_in, stream->avail_out, result == LZMA_STREAM_END);
    return SKX_OK;
}

static void xz_end(skx_decoder *decoder)
{
    lzma_end(&((xz_state *)decoder->state)->stream);
}

/* ---- bzip2 ---- */

static void *bzip2_allocate(void *decoder, int count, int size)
{
    return allocate_for(decoder, (uint64_t)count * (uint64_t)size);
}

static void bzip2_end(skx_decoder *decoder)
{
    (void)BZ2_bzDecompressEnd(decoder->state); /* fails only if there is nothing to end */
}

static skx_status bzip2_begin(skx_decoder *decoder)
{
    bz_stream *stream = decoder->state;
    bzip2_end(decoder);
    *stream = (bz_stream){.bzalloc = bzip2_allocate, .bzfree = release_for, .opaque = decoder};
    return BZ2_bzDecompressInit(stream, 0, 0) == BZ_OK ? SKX_OK : SKX_ERROR_MEMORY;
}

static skx_status bzip2_step(skx_decoder *decoder)
{
    bz_stream *stream = decoder->state;
    stream->next_in = input_of(decoder);
    stream->avail_in = (unsigned)decoder->in_left;
    stream->next_out = (char *)decoder->out;
    stream->avail_out = (unsigned)decoder->out_left;
    int result = BZ2_bzDecompress(stream);
    if (result == BZ_MEM_ERROR)
        return SKX_ERROR_MEMORY;
    if (result != BZ_OK && result != BZ_STREAM_END)
        return damaged(decoder);
    advance(decoder, stream->avail_in, stream->avail_out, result == BZ_STREAM_END);
    return SKX_OK;
}

/* ---- All of them ---- */

static const skx_compression gzip = {"gzip", sizeof(gzip_state), gzip_begin, gzip_step, gzip_end};
static const skx_compression zstd = {"zstd", sizeof(void *), zstd_begin, zstd_step, zstd_end};
static const skx_compression xz = {"xz", sizeof(xz_state), xz_begin, xz_step, xz_end};
static const skx_compression bzip2 = {"bzip2", sizeof(bz_stream), bzip2_begin, bzip2_step,
                                      bzip2_end};

const skx_compression *skx_compression_of(const uint8_t *head, size_t length)
{
    if (length >= 2 && memcmp(head, "\x1f\x8b", 2) == 0)
        return &gzip;
    if (length < 4)
        return NULL;
    bool skippable_frame = head[0] >> 4 == 5 && memcmp(head + 1, "\x2a\x4d\x18", 3) == 0;
    if (memcmp(head, "\x28\xb5\x2f\xfd", 4) == 0 || skippable_frame)
        return &zstd;
    if (memcmp(head, "\xfd\x37zX", 4) == 0)
        return &xz;
    if (memcmp(head, "BZh", 3) == 0 && head[3] >= '1' && head[3] <= '9')
        return &bzip2;
    return NULL;
}

skx_status skx_decoder_begin(skx_decoder *decoder, const skx_compression *compression,
                             skx_error *error)
{
    if (compression != decoder->compression) {
        skx_decoder_close(decoder);
        decoder->state = skx_allocate(decoder->ledger, compression->state_bytes, "decoding", error);
        if (!decoder->state)
            return SKX_ERROR_MEMORY;
        decoder->compression = compression;
    }
    decoder->error = error;
    decoder->in_member = true;
    return compression->begin(decoder);
}

skx_status skx_decoder_step(skx_decoder *decoder, skx_error *error)
{
    size_t in_left = decoder->in_left;
    size_t out_left = decoder->out_left;
    decoder->error = error;
    skx_status status = decoder->compression->step(decoder);
    if (status != SKX_OK || !decoder->in_member || decoder->in_left < in_left ||
        decoder->out_left < out_left)
        return status;
    if (in_left > 0)
        return damaged(decoder);
    return skx_fail(error, SKX_ERROR_INPUT,
                    "%s: the %s data are cut short (truncated); copy or download the file again",
                    decoder->label, decoder->compression->name);
}

skx_status skx_decoder_damaged(const skx_decoder *decoder, skx_error *error)
{
    return skx_fail(error, SKX_ERROR_INPUT,
                    "%s: the %s data are damaged (corrupt, or a wrong checksum); copy or download "
                    "the file again",
                    decoder->label, decoder->compression->name);
}

void skx_decoder_close(skx_decoder *decoder)
{
    if (!decoder->state)
        return;
    decoder->compression->end(decoder);
    skx_release(decoder->state);
    skx_ledger_refund(decoder->ledger, decoder->charged);
    decoder->compression = NULL;
    decoder->state = NULL;
    decoder->charged = 0;
}
