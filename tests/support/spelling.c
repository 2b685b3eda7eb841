#include "tests/support/spelling.h"

#include "io/bits.h"
#include "tests/support/testing.h"

#define ZLIB_CONST
#include <bzlib.h>
#include <ctype.h>
#include <lzma.h>
#include <stdlib.h>
#include <zlib.h>
#include <zstd.h>

#define PICK(seed, ...)                                                                            \
    ((const char *[]){                                                                             \
        __VA_ARGS__})[random_below(seed, SKX_COUNT_OF(((const char *[]){__VA_ARGS__})))]

static uint8_t *make_room(test_buffer *buffer, size_t more)
{
    if (!buffer->bytes || buffer->length + more > buffer->capacity) {
        buffer->capacity = 2 * (buffer->length + more) + 1;
        uint8_t *bytes = realloc(buffer->bytes, buffer->capacity);
        if (!bytes)
            abort();
        buffer->bytes = bytes;
    }
    return buffer->bytes + buffer->length;
}

void test_buffer_add(test_buffer *buffer, const void *bytes, size_t length)
{
    uint8_t *room = make_room(buffer, length);
    if (length > 0)
        memcpy(room, bytes, length);
    buffer->length += length;
}

void test_buffer_add_text(test_buffer *buffer, const char *text)
{
    test_buffer_add(buffer, text, strlen(text));
}

static void add_number(test_buffer *buffer, uint64_t value, unsigned width, bool big_endian)
{
    for (unsigned i = 0; i < width; i++)
        test_buffer_add(buffer,
                        &(uint8_t){(uint8_t)(value >> 8 * (big_endian ? width - 1 - i : i))}, 1);
}

/* ---- Text ---- */

typedef struct {
    uint64_t *seed;
    test_buffer text;
    const char *line_end; /* NULL for a mixture */
    uint64_t width;       /* 0 for uneven lines */
    uint64_t tidiness;    /* an oddity comes once in so many chances */
} typist;

static bool is_odd(const typist *self)
{
    return random_below(self->seed, self->tidiness) == 0;
}

static void end_line(typist *self, bool allows_comment)
{
    do {
        if (is_odd(self))
            test_buffer_add_text(&self->text, PICK(self->seed, " ", "\t", "  \t "));
        test_buffer_add_text(&self->text, self->line_end ? self->line_end
                                                         : PICK(self->seed, "\n", "\r", "\r\n"));
        if (!allows_comment || !is_odd(self))
            continue;
        test_buffer_add_text(&self->text, PICK(self->seed, ";ACGT >x", "# \xc3\xa9 @1", " ;", "#"));
        test_buffer_add_text(&self->text, self->line_end ? self->line_end : "\r");
    } while (is_odd(self));
}

static void type_lines(typist *self, const char *letters, size_t length, bool is_quality)
{
    for (size_t done = 0, column = 0; done < length; done++) {
        const char *sign = is_quality ? PICK(self->seed, "@", "+", ">", "#", ";", "I", "A") : NULL;
        test_buffer_add(&self->text, sign ? sign : letters + done, 1);
        column++;
        if (done + 1 == length ||
            (self->width ? column % self->width == 0 : random_below(self->seed, 70) == 0))
            end_line(self, !is_quality);
        else if (random_below(self->seed, 6 * self->tidiness) == 0)
            test_buffer_add_text(&self->text, PICK(self->seed, " ", "\t"));
    }
}

static void type_record(typist *self, const test_record *record, bool as_fastq)
{
    size_t length = strlen(record->letters);
    test_buffer_add_text(&self->text, as_fastq ? "@" : ">");
    test_buffer_add_text(&self->text, is_odd(self) ? PICK(self->seed, " ", "\t ") : "");
    test_buffer_add_text(&self->text, record->name);
    test_buffer_add_text(&self->text, PICK(self->seed, "", " ACGT >b @c +", "\tACGT", "\1ACGT",
                                           " \xe2\x80\x94\xf0\x9f\xa7\xac"));
    end_line(self, true);
    type_lines(self, record->letters, length, false);
    if (!as_fastq)
        return;
    test_buffer_add_text(&self->text, "+");
    test_buffer_add_text(&self->text, random_below(self->seed, 2) ? record->name : "");
    end_line(self, false);
    type_lines(self, record->letters, length, true);
}

test_buffer spell_as_text(uint64_t *seed, const test_record *records, size_t count)
{
    static const uint64_t widths[] = {0, 1, 60, 63, 64, 65, 80, UINT64_MAX};
    typist self = {.seed = seed};
    self.line_end = PICK(seed, "\n", "\r\n", "\r", NULL);
    self.width = widths[random_below(seed, SKX_COUNT_OF(widths))];
    self.tidiness = random_below(seed, 2) ? 6 : UINT32_MAX;
    uint64_t fastq_halves = random_below(seed, 3);
    if (is_odd(&self))
        end_line(&self, true);
    for (size_t i = 0; i < count; i++)
        type_record(&self, &records[i], random_below(seed, 2) < fastq_halves);
    if (random_below(seed, 2))
        while (self.text.length > 0 && isspace(self.text.bytes[self.text.length - 1]))
            self.text.length--;
    return self.text;
}

void respell_encoding(uint64_t *seed, test_buffer *text)
{
    enum { UTF16_LITTLE, UTF16_BIG, MARKED, CHOICES = 6 };
    uint64_t choice = random_below(seed, CHOICES);
    if (choice > MARKED)
        return;
    test_buffer marked = {0};
    test_buffer_add_text(&marked, "\xef\xbb\xbf");
    test_buffer_add(&marked, text->bytes, text->length);
    text->length = 0;
    if (choice == MARKED)
        test_buffer_add(text, marked.bytes, marked.length);
    for (size_t at = 0; choice != MARKED && at < marked.length;) {
        uint32_t code = marked.bytes[at++];
        unsigned more = code < 0x80 ? 0 : code < 0xE0 ? 1 : code < 0xF0 ? 2 : 3;
        for (code &= more ? 0x3FU >> more : 0x7F; more > 0; more--)
            code = code << 6 | (marked.bytes[at++] & 0x3F);
        if (code > 0xFFFF)
            add_number(text, 0xD800 + ((code - 0x10000) >> 10), 2, choice == UTF16_BIG);
        add_number(text, code > 0xFFFF ? 0xDC00 + (code & 0x3FF) : code, 2, choice == UTF16_BIG);
    }
    free(marked.bytes);
}

/* ---- 2bit ---- */

static bool is_in_block(char letter, bool for_mask)
{
    return for_mask ? islower(letter) : toupper(letter) == 'N';
}

static void add_blocks(test_buffer *to, const char *letters, bool for_mask, bool big_endian)
{
    test_buffer starts = {0};
    test_buffer sizes = {0};
    for (size_t start = 0, end = 0; letters[start]; start = end = skx_max(end, start + 1)) {
        while (letters[end] && is_in_block(letters[end], for_mask))
            end++;
        if (end > start) {
            add_number(&starts, start, 4, big_endian);
            add_number(&sizes, end - start, 4, big_endian);
        }
    }
    add_number(to, starts.length / 4, 4, big_endian);
    test_buffer_add(to, starts.bytes, starts.length);
    test_buffer_add(to, sizes.bytes, sizes.length);
    free(starts.bytes);
    free(sizes.bytes);
}

static void add_twobit_record(test_buffer *to, const char *letters, bool big_endian)
{
    size_t length = strlen(letters);
    add_number(to, length, 4, big_endian);
    add_blocks(to, letters, false, big_endian);
    add_blocks(to, letters, true, big_endian);
    add_number(to, 0, 4, big_endian);
    for (size_t first = 0; first < length; first += 4) {
        uint64_t byte = 0;
        for (size_t i = first; i < first + 4; i++) {
            int letter = i < length ? toupper(letters[i]) : 'T';
            byte = byte << 2 | (letter == 'C' ? 1 : letter == 'A' ? 2 : letter == 'G' ? 3 : 0);
        }
        add_number(to, byte, 1, big_endian);
    }
}

test_buffer spell_as_twobit(uint64_t *seed, const test_record *records, size_t count)
{
    bool big_endian = random_below(seed, 2);
    unsigned version = (unsigned)random_below(seed, 2);
    test_buffer file = {0};
    test_buffer body = {0};
    const uint64_t header[] = {0x1A412743, version, count, 0};
    for (size_t i = 0; i < SKX_COUNT_OF(header); i++)
        add_number(&file, header[i], 4, big_endian);
    size_t body_offset = file.length;
    for (size_t i = 0; i < count; i++)
        body_offset += 1 + strlen(records[i].name) + (4U << version);
    for (size_t i = 0; i < count; i++) {
        add_number(&body, 0, (unsigned)random_below(seed, 3), big_endian); /* a gap */
        add_number(&file, strlen(records[i].name), 1, big_endian);
        test_buffer_add_text(&file, records[i].name);
        add_number(&file, body_offset + body.length, 4U << version, big_endian);
        add_twobit_record(&body, records[i].letters, big_endian);
    }
    test_buffer_add(&file, body.bytes, body.length);
    free(body.bytes);
    return file;
}

/* ---- Compression ---- */

static size_t bound_for(size_t length)
{
    return length + length / 8 + 1024;
}

static void add_gzip(test_buffer *to, const uint8_t *bytes, size_t length, int level, bool is_bgzip)
{
    enum { BGZIP_LENGTH_AT = 16 };
    uint8_t extra[] = "BC\2\0..";
    uint8_t name[] = "genome.fa";
    gz_header header = is_bgzip ? (gz_header){.extra = extra, .extra_len = sizeof extra - 1}
                                : (gz_header){.name = name};
    uint8_t *member = make_room(to, bound_for(length));
    z_stream stream = {.next_in = bytes,
                       .avail_in = (unsigned)length,
                       .next_out = member,
                       .avail_out = (unsigned)bound_for(length)};
    assert_int_equal(deflateInit2(&stream, level, Z_DEFLATED, 31, 8, Z_DEFAULT_STRATEGY), Z_OK);
    assert_int_equal(deflateSetHeader(&stream, &header), Z_OK);
    assert_int_equal(deflate(&stream, Z_FINISH), Z_STREAM_END);
    if (is_bgzip)
        memcpy(member + BGZIP_LENGTH_AT, &(uint16_t){(uint16_t)(stream.total_out - 1)}, 2);
    to->length += stream.total_out;
    assert_int_equal(deflateEnd(&stream), Z_OK);
}

static size_t compress_zstd(uint8_t *to, size_t room, const uint8_t *bytes, size_t length)
{
    ZSTD_CCtx *context = ZSTD_createCCtx();
    assert_false(ZSTD_isError(ZSTD_CCtx_setParameter(context, ZSTD_c_checksumFlag, 1)));
    size_t size = ZSTD_compress2(context, to, room, bytes, length);
    assert_false(ZSTD_isError(size));
    ZSTD_freeCCtx(context);
    return size;
}

static size_t compress_bzip2(uint8_t *to, size_t room, const uint8_t *bytes, size_t length)
{
    test_buffer copy = {0}; /* the library's input is not const */
    test_buffer_add(&copy, bytes, length);
    unsigned size = (unsigned)room;
    assert_int_equal(
        BZ2_bzBuffToBuffCompress((char *)to, &size, (char *)copy.bytes, (unsigned)length, 1, 0, 0),
        BZ_OK);
    free(copy.bytes);
    return size;
}

void add_compressed(uint64_t *seed, test_buffer *to, test_compression compression,
                    const uint8_t *bytes, size_t length)
{
    enum { BGZIP_CONTENT = 0xFF00 };
    size_t room = bound_for(length);
    size_t size = 0;
    int level = (int)random_below(seed, 2);
    if (compression == TEST_GZIP) {
        add_gzip(to, bytes, length, level, false);
    } else if (compression == TEST_BGZIP) {
        size_t step = random_below(seed, 2) ? BGZIP_CONTENT : skx_min(length / 9 + 1, 5000);
        for (size_t done = 0; done < length; done += step)
            add_gzip(to, bytes + done, skx_min(step, length - done), level, true);
        add_gzip(to, bytes, 0, 1, true);
    } else if (compression == TEST_ZSTD) {
        size = compress_zstd(make_room(to, room), room, bytes, length);
    } else if (compression == TEST_XZ) {
        assert_int_equal(lzma_easy_buffer_encode(0, LZMA_CHECK_CRC64, NULL, bytes, length,
                                                 make_room(to, room), &size, room),
                         LZMA_OK);
    } else {
        size = compress_bzip2(make_room(to, room), room, bytes, length);
    }
    to->length += size;
}

void respell_compression(uint64_t *seed, test_buffer *content)
{
    test_buffer file = {0};
    for (size_t done = 0, size = 0; done < content->length; done += size) {
        size = content->length - done;
        size = random_below(seed, 2) ? size
                                     : random_below(seed, random_below(seed, 3) ? size : 4) % size;
        add_compressed(seed, &file, (test_compression)random_below(seed, TEST_COMPRESSIONS),
                       content->bytes + done, size);
    }
    free(content->bytes);
    *content = file;
}
