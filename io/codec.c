/* A block is a block_head, a 16-bit size for each plane, and the planes. A plane of one byte is
 * constant, one with a byte for each record is raw, and any other is a zstd frame. */
#include "io/codec.h"

#include "io/error.h"
#include "io/vector.h"

#include <stdlib.h>
#include <xxhash.h>
#include <zstd.h>

enum {
    ZSTD_LEVEL = 1,
    ZSTD_MEMORY = SKX_CODEC_MEMORY - 2 * SKX_MAX_BLOCK, /* both contexts, for inputs this small */
    RUN_PROBES = 16,
    RUN_BYTES = 32,
    PROBES = 128,      /* bytes looked at to judge a plane */
    NOISY_VALUES = 56, /* distinct ones among them, from which zstd would save under a quarter */
};

typedef struct {
    uint64_t checksum; /* of all that follows */
    uint64_t base;     /* from which the delta field's differences count */
    uint64_t count;
} block_head;

_Static_assert(sizeof(block_head) + sizeof(uint16_t) * 8 * SKX_MAX_FIELDS <= SKX_BLOCK_OVERHEAD,
               "the head and the sizes fit the overhead");

struct skx_codec {
    skx_ledger *ledger;
    bool without_zstd; /* for measuring what it gains */
    skx_split_planes *split;
    skx_join_planes *join;
    ZSTD_CCtx *compressor;
    ZSTD_DCtx *decompressor;
    uint8_t planes[SKX_MAX_BLOCK]; /* of one field */
};

skx_codec *skx_codec_create(skx_ledger *ledger, skx_isa isa, skx_error *error)
{
    skx_codec *codec = skx_allocate(ledger, sizeof *codec, "compression", error);
    if (!codec || skx_ledger_charge(ledger, ZSTD_MEMORY, "compression", error) != SKX_OK) {
        skx_release(codec);
        return NULL;
    }
    codec->ledger = ledger;
    codec->without_zstd = getenv("SKEWDEX_NO_ZSTD") != NULL;
    codec->split = SKX_KERNEL_FOR(isa, skx_split_planes);
    codec->join = SKX_KERNEL_FOR(isa, skx_join_planes);
    codec->compressor = ZSTD_createCCtx();
    codec->decompressor = ZSTD_createDCtx();
    if (codec->compressor && codec->decompressor)
        return codec;
    skx_codec_destroy(codec);
    skx_error_set(error, SKX_ERROR_MEMORY, "the system refused memory for compression");
    return NULL;
}

void skx_codec_destroy(skx_codec *codec)
{
    if (!codec)
        return;
    ZSTD_freeCCtx(codec->compressor);
    ZSTD_freeDCtx(codec->decompressor);
    skx_ledger_refund(codec->ledger, ZSTD_MEMORY);
    skx_release(codec);
}

/* One field of a block's records. */
typedef struct {
    size_t count, stride;
    uint64_t base;
    uint64_t carry; /* all ones for the delta field, else zero */
} column;

static column column_of(const skx_layout *layout, unsigned field, const block_head *head)
{
    uint64_t carry = field == layout->delta_field ? UINT64_MAX : 0;
    return (column){head->count, layout->bytes, head->base & carry, carry};
}

static void split(const skx_codec *codec, unsigned width, column of, const uint8_t *records,
                  uint8_t *planes)
{
    uint64_t before = of.base;
    for (size_t done = 0; done < of.count; done += SKX_BATCH) {
        uint64_t values[SKX_BATCH];
        size_t count = skx_min(of.count - done, SKX_BATCH);
#pragma GCC unroll 4
        for (size_t i = 0; i < count; i++, records += of.stride) {
            uint64_t value = skx_load64(records);
            values[i] = value - before;
            before = value & of.carry;
        }
        codec->split(values, count, width, planes + done, of.count);
    }
}

SKX_INLINE void join(unsigned width, const skx_codec *codec, column of,
                     const uint8_t *const *planes, uint8_t *restrict records)
{
    uint64_t before = of.base;
    for (size_t done = 0; done < of.count; done += SKX_BATCH) {
        uint64_t values[SKX_BATCH];
        size_t count = skx_min(of.count - done, SKX_BATCH);
        codec->join(planes, done, count, width, values);
        for (size_t i = 0; of.carry && i < count; i++)
            values[i] = before += values[i];
#pragma GCC unroll 4
        for (size_t i = 0; i < count; i++, records += of.stride)
            memcpy(records, &values[i], width);
    }
}

/* Calls `loop` with its width as a constant, so that it unrolls. */
#define WITH_WIDTH(width, loop, ...)                                                               \
    ((width) == 1   ? loop(1, __VA_ARGS__)                                                         \
     : (width) == 2 ? loop(2, __VA_ARGS__)                                                         \
     : (width) == 3 ? loop(3, __VA_ARGS__)                                                         \
     : (width) == 4 ? loop(4, __VA_ARGS__)                                                         \
     : (width) == 5 ? loop(5, __VA_ARGS__)                                                         \
     : (width) == 8 ? loop(8, __VA_ARGS__)                                                         \
                    : loop(width, __VA_ARGS__))

static bool is_noise(const uint8_t *plane, size_t count)
{
    if (count < PROBES)
        return true;
    bool seen[256] = {0};
    unsigned distinct = 0;
    for (size_t i = 0, step = count / PROBES; i < PROBES; i++) {
        distinct += !seen[plane[i * step]];
        seen[plane[i * step]] = true;
    }
    return distinct >= NOISY_VALUES;
}

static bool has_long_runs(const uint8_t *plane, size_t count)
{
    unsigned runs = 0;
    for (size_t i = 0, step = (count - RUN_BYTES) / RUN_PROBES; i < RUN_PROBES; i++)
        runs += memcmp(plane + i * step, plane + i * step + 1, RUN_BYTES - 1) == 0;
    return runs >= RUN_PROBES * 3 / 4;
}

/* In a plane that is merely skewed, the search for matches takes most of the time and adds nothing
 * to what Huffman codes save. A negative level hardly searches, but uses those codes only if told
 * to, by a parameter that is known to mean this in zstd 1.4 and 1.5. */
static size_t compress_plane(skx_codec *codec, const uint8_t *plane, size_t count, uint8_t *to)
{
    enum { USE_HUFFMAN = 1, FASTEST = -1000, UNTRIED_VERSION = 10600 };
    ZSTD_CCtx *context = codec->compressor;
    if (has_long_runs(plane, count) || ZSTD_versionNumber() >= UNTRIED_VERSION ||
        ZSTD_isError(ZSTD_CCtx_reset(context, ZSTD_reset_session_only)) ||
        ZSTD_isError(ZSTD_CCtx_setParameter(context, ZSTD_c_experimentalParam5, USE_HUFFMAN)) ||
        ZSTD_isError(ZSTD_CCtx_setParameter(context, ZSTD_c_compressionLevel, FASTEST)))
        return ZSTD_compressCCtx(context, to, count - 1, plane, count, ZSTD_LEVEL);
    return ZSTD_compress2(context, to, count - 1, plane, count);
}

static size_t encode_plane(skx_codec *codec, const uint8_t *plane, size_t count, uint8_t *to)
{
    if (memcmp(plane, plane + 1, count - 1) == 0) {
        *to = *plane;
        return 1;
    }
    if (!codec->without_zstd && !is_noise(plane, count)) {
        size_t size = compress_plane(codec, plane, count, to);
        if (!ZSTD_isError(size))
            return size;
    }
    memcpy(to, plane, count);
    return count;
}

/* Returns where the plane is: in the block, or in `room`. NULL if it is damaged. */
static const uint8_t *decode_plane(skx_codec *codec, const uint8_t *from, size_t size, size_t count,
                                   uint8_t *room)
{
    if (size == count)
        return from;
    if (size == 1)
        return memset(room, *from, count);
    return ZSTD_decompressDCtx(codec->decompressor, room, count, from, size) == count ? room : NULL;
}

static uint64_t checksum_of(const uint8_t *block, size_t size, uint64_t salt)
{
    return XXH3_64bits_withSeed(block + sizeof(uint64_t), size - sizeof(uint64_t), salt);
}

size_t skx_block_encode(skx_codec *codec, const skx_layout *layout, const uint8_t *records,
                        size_t count, uint64_t salt, uint8_t *block)
{
    block_head head = {.count = count};
    if (layout->delta_field != SKX_NO_DELTA)
        head.base = skx_record_field(layout, records, layout->delta_field);
    memcpy(block, &head, sizeof head);
    uint8_t *sizes = block + sizeof head;
    uint8_t *end = sizes + layout->bytes * sizeof(uint16_t);
    for (unsigned field = 0; field < layout->fields; field++) {
        unsigned width = layout->width[field];
        split(codec, width, column_of(layout, field, &head), records + layout->offset[field],
              codec->planes);
        for (unsigned byte = 0; byte < width; byte++, sizes += sizeof(uint16_t)) {
            uint16_t size = (uint16_t)encode_plane(codec, codec->planes + byte * count, count, end);
            memcpy(sizes, &size, sizeof size);
            end += size;
        }
    }
    skx_store64(block, checksum_of(block, (size_t)(end - block), salt));
    return (size_t)(end - block);
}

size_t skx_block_decode(skx_codec *codec, const skx_layout *layout, const uint8_t *block,
                        size_t size, uint64_t salt, uint8_t *records, size_t capacity)
{
    block_head head;
    memcpy(&head, block, sizeof head);
    if (head.checksum != checksum_of(block, size, salt) || head.count > capacity)
        return 0;
    const uint8_t *sizes = block + sizeof head;
    const uint8_t *from = sizes + layout->bytes * sizeof(uint16_t);
    for (unsigned field = 0; field < layout->fields; field++) {
        unsigned width = layout->width[field];
        const uint8_t *planes[8] = {0};
        for (unsigned byte = 0; byte < width; byte++, sizes += sizeof(uint16_t)) {
            uint16_t plane_size;
            memcpy(&plane_size, sizes, sizeof plane_size);
            planes[byte] = decode_plane(codec, from, plane_size, head.count,
                                        codec->planes + byte * head.count);
            if (!planes[byte])
                return 0;
            from += plane_size;
        }
        WITH_WIDTH(width, join, codec, column_of(layout, field, &head), planes,
                   records + layout->offset[field]);
    }
    return head.count;
}
