#include "io/seq/members.h"

#include "io/bits.h"
#include "io/error.h"

enum {
    MAGIC_BYTES = 4,
    BGZIP_MOST = 1 << 16,          /* bytes in a member, and in its content */
    MEMBER_HEAD = BGZIP_MOST + 512 /* holds any member's header, and all of a bgzip member */
};

skx_status skx_members_open(skx_members *members, bool decompress, skx_ledger *ledger,
                            skx_error *error)
{
    skx_intake *intake = &members->intake;
    members->decoder = (skx_decoder){.ledger = ledger, .label = intake->label};
    skx_status status = skx_intake_want(intake, MAGIC_BYTES, error);
    members->is_compressed = decompress && skx_compression_of(intake->at, intake->left);
    return status;
}

void skx_members_close(skx_members *members)
{
    skx_decoder_close(&members->decoder);
    skx_intake_close(&members->intake);
}

static size_t load16(const uint8_t *bytes)
{
    return bytes[0] | (size_t)bytes[1] << 8;
}

typedef struct {
    size_t length, content; /* `length` is 0 if there is no whole bgzip member */
} bgzip_member;

/* A bgzip member is one of gzip with its length in the extra field BC (SAM specification, 4.1). */
static bgzip_member measure_bgzip(const uint8_t *at, size_t left)
{
    enum { FLAGS = 3, HAS_EXTRA = 4, EXTRA_LENGTH = 10, EXTRA = 12, BC_BYTES = 6, TRAILER = 8 };
    if (left < EXTRA || memcmp(at, "\x1f\x8b\x08", 3) != 0 || !(at[FLAGS] & HAS_EXTRA))
        return (bgzip_member){0};
    size_t end = skx_min(EXTRA + load16(at + EXTRA_LENGTH), left);
    for (size_t field = EXTRA; field + BC_BYTES <= end; field += 4 + load16(at + field + 2)) {
        size_t length = load16(at + field + 4) + 1;
        if (memcmp(at + field, "BC\2\0", 4) != 0 || length < end + TRAILER || length > left)
            continue;
        size_t content = skx_load64(at + length - TRAILER) >> 32;
        if (content <= skx_min(BGZIP_MOST, SKX_CONTENT_BYTES - 1))
            return (bgzip_member){length, content};
    }
    return (bgzip_member){0};
}

/* Moves to the next member. */
static skx_status find_member(skx_members *members, bgzip_member *bgzip, skx_error *error)
{
    skx_intake *intake = &members->intake;
    skx_status status = SKX_OK;
    while ((status = skx_intake_want(intake, MEMBER_HEAD, error)) == SKX_OK && intake->left > 0 &&
           skx_is_padding(*intake->at))
        skx_intake_skip(intake, 1);
    if (status != SKX_OK)
        return status;
    *bgzip = measure_bgzip(intake->at, intake->left);
    if (members->in_bgzip && bgzip->length == 0)
        return skx_fail(
            error, SKX_ERROR_INPUT,
            "%s: the bgzip data are cut short (truncated) or damaged: their end-of-file block is "
            "missing; copy or download the file again",
            intake->label);
    if (intake->left > 0 && !skx_compression_of(intake->at, intake->left))
        return skx_fail(error, SKX_ERROR_INPUT,
                        "%s: other bytes follow the compressed data; the file is damaged, or was "
                        "joined to an uncompressed one",
                        intake->label);
    return SKX_OK;
}

/* A block was last read on another core. A decoder's small stores would win its cache lines back
 * one by one; a single sweep does it much faster. */
static void warm(uint8_t *bytes, size_t length)
{
    memset(bytes, 0, length);
}

/* Decodes until the member ends or the block is full. */
static skx_status decode_member(skx_members *members, skx_content *block, skx_error *error)
{
    skx_intake *intake = &members->intake;
    skx_decoder *decoder = &members->decoder;
    decoder->out = block->bytes + block->length;
    decoder->out_left = SKX_CONTENT_BYTES - block->length;
    skx_status status = SKX_OK;
    while (status == SKX_OK && decoder->in_member && decoder->out_left > 0) {
        status = skx_intake_want(intake, 1, error);
        decoder->in = intake->at;
        decoder->in_left = intake->left;
        if (status == SKX_OK)
            status = skx_decoder_step(decoder, error);
        skx_intake_skip(intake, intake->left - decoder->in_left);
    }
    block->length = SKX_CONTENT_BYTES - decoder->out_left;
    if (status != SKX_OK || decoder->in_member || members->stated_end == 0)
        return status;
    bool is_as_stated = members->stated_end == intake->taken - intake->left;
    members->stated_end = 0;
    return is_as_stated ? SKX_OK : skx_decoder_damaged(decoder, error);
}

static skx_status begin_member(skx_members *members, bgzip_member bgzip, skx_error *error)
{
    const skx_intake *intake = &members->intake;
    members->stated_end = bgzip.length > 0 ? intake->taken - intake->left + bgzip.length : 0;
    members->decoder.in = intake->at;
    members->decoder.in_left = intake->left;
    return skx_decoder_begin(&members->decoder, skx_compression_of(intake->at, intake->left),
                             error);
}

/* Gives the block a bgzip member to inflate later, if it has room, and a byte to spare. */
static bool defer_member(skx_intake *intake, bgzip_member bgzip, skx_content *block)
{
    if (bgzip.length == 0 || block->deflated_length + bgzip.length > SKX_CONTENT_BYTES ||
        block->length + bgzip.content >= SKX_CONTENT_BYTES)
        return false;
    memcpy(block->deflated + block->deflated_length, intake->at, bgzip.length);
    block->deflated_length += bgzip.length;
    block->length += bgzip.content;
    skx_intake_skip(intake, bgzip.length);
    return true;
}

static skx_status fill_from_members(skx_members *members, skx_content *block, skx_error *error)
{
    skx_intake *intake = &members->intake;
    if (members->decoder.in_member)
        warm(block->bytes, SKX_CONTENT_BYTES);
    skx_status status = decode_member(members, block, error);
    while (status == SKX_OK && block->length < SKX_CONTENT_BYTES) {
        bgzip_member bgzip;
        status = find_member(members, &bgzip, error);
        block->is_last = intake->left == 0;
        if (status != SKX_OK || block->is_last)
            break;
        /* A block's content is either all deferred or all decoded here. */
        if (block->deflated_length > 0 || (block->deflated && bgzip.length > 0)) {
            bool is_mixed = block->length > 0 && block->deflated_length == 0;
            if (is_mixed || !defer_member(intake, bgzip, block))
                break;
        } else if ((status = begin_member(members, bgzip, error)) == SKX_OK) {
            status = decode_member(members, block, error);
        }
        members->in_bgzip = bgzip.content > 0;
    }
    return status;
}

skx_status skx_members_fill(skx_members *members, skx_content *block, skx_error *error)
{
    skx_status status = SKX_OK;
    block->length = block->deflated_length = 0;
    block->is_last = false;
    if (members->is_compressed) {
        status = fill_from_members(members, block, error);
    } else {
        status = skx_intake_read(&members->intake, block->bytes, SKX_CONTENT_BYTES, &block->length,
                                 error);
        block->is_last = block->length < SKX_CONTENT_BYTES;
    }
    block->file_bytes = members->intake.taken - members->counted;
    members->counted = members->intake.taken;
    return status;
}

/* Inflates the bgzip member at the decoder's input. */
static skx_status inflate_member(skx_decoder *decoder, bgzip_member bgzip, skx_error *error)
{
    warm(decoder->out, bgzip.content);
    decoder->in_left = bgzip.length;
    decoder->out_left = bgzip.content + 1; /* so that content beyond the stated size shows */
    skx_status status =
        skx_decoder_begin(decoder, skx_compression_of(decoder->in, bgzip.length), error);
    while (status == SKX_OK && decoder->in_member && decoder->out_left > 0)
        status = skx_decoder_step(decoder, error);
    bool is_as_stated = decoder->in_left == 0 && decoder->out_left == 1;
    return status != SKX_OK || is_as_stated ? status : skx_decoder_damaged(decoder, error);
}

skx_status skx_content_inflate(skx_content *block, skx_error *error)
{
    skx_decoder *decoder = &block->inflater;
    decoder->in = block->deflated;
    decoder->out = block->bytes;
    skx_status status = SKX_OK;
    for (size_t left = block->deflated_length; left > 0 && status == SKX_OK;) {
        bgzip_member bgzip = measure_bgzip(decoder->in, left);
        status = inflate_member(decoder, bgzip, error);
        left -= bgzip.length;
    }
    return status;
}
