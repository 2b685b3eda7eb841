/* Writes the same records in the many ways that files have them, for tests of the readers. */
#ifndef SKX_TESTS_SPELLING_H
#define SKX_TESTS_SPELLING_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Zero is empty. Free `bytes` at the end. */
typedef struct {
    uint8_t *bytes;
    size_t length, capacity;
} test_buffer;

void test_buffer_add(test_buffer *buffer, const void *bytes, size_t length);
void test_buffer_add_text(test_buffer *buffer, const char *text);

typedef struct {
    char name[48];
    char *letters;
} test_record;

/* Each record as FASTA or FASTQ, with any wrapping, line ends, blanks, comments and descriptions.
 */
test_buffer spell_as_text(uint64_t *seed, const test_record *records, size_t count);

/* In any byte order and version. The letters are of ACGTN, in either case. */
test_buffer spell_as_twobit(uint64_t *seed, const test_record *records, size_t count);

/* Leaves UTF-8 text as it is, gives it a byte-order mark, or makes it UTF-16 of either order. */
void respell_encoding(uint64_t *seed, test_buffer *text);

typedef enum {
    TEST_GZIP,
    TEST_BGZIP,
    TEST_ZSTD,
    TEST_XZ,
    TEST_BZIP2,
    TEST_COMPRESSIONS
} test_compression;

/* Appends what the compression's own program would make of these bytes. */
void add_compressed(uint64_t *seed, test_buffer *to, test_compression compression,
                    const uint8_t *bytes, size_t length);

/* Cuts the content anywhere, and compresses each piece in its own way. */
void respell_compression(uint64_t *seed, test_buffer *content);

#endif
