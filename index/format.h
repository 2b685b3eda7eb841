/* The layout of an index file. docs/format.md specifies it; the names here are that page's. */
#ifndef SKX_INDEX_FORMAT_H
#define SKX_INDEX_FORMAT_H

#include "io/bits.h"
#include "skewdex.h"

#define SKX_MAGIC "\x89SKX\r\n\x1a\n"
#define SKX_MAX_LENGTH (((uint64_t)1 << 40) - 1)
#define SKX_MAX_RECORDS ((uint64_t)UINT32_MAX)

enum {
    SKX_FORMAT_VERSION = 1,
    SKX_MAX_SECTIONS = 128,
    SKX_CHUNK_PAGES = 256,     /* pages under one checksum, at most */
    SKX_TEXT_PADDING = 128,    /* zero bytes after the packed text */
    SKX_LCP_ESCAPE = 255,      /* an LCP byte that stands for an exception */
    SKX_EXCEPTION_BLOCK = 256, /* ranks for each entry of the exception directory */
    SKX_MINIMA_FANOUT = 64,
    SKX_MAX_MINIMA_LEVELS = 7,
    SKX_INVERSE_PERIOD = 1024, /* modulus of the inverse array's cover */
    SKX_INVERSE_RESIDUES = 39,
    SKX_FLAG_SKIP_MASKED = 1
};

/* In the order in which they stand in the file. */
typedef enum {
    SKX_SECTION_TEXT = 1,
    SKX_SECTION_GENOMES,
    SKX_SECTION_GENOME_NAMES,
    SKX_SECTION_RECORD_STARTS,
    SKX_SECTION_NAME_OFFSETS,
    SKX_SECTION_NAMES,
    SKX_SECTION_NAME_LOOKUP,
    SKX_SECTION_OTHER_LETTERS,
    SKX_SECTION_LOWER_CASE,
    SKX_SECTION_RUNS,
    SKX_SECTION_RUN_DIRECTORY,
    SKX_SECTION_SUFFIX_ARRAY,
    SKX_SECTION_LCP_BYTES,
    SKX_SECTION_PREFIX_TABLE,
    SKX_SECTION_INVERSE_SAMPLE,
    SKX_SECTION_EXCEPTION_DIRECTORY,
    SKX_SECTION_EXCEPTIONS,
    SKX_SECTION_MINIMA,
    SKX_SECTION_CHECKSUMS,
    SKX_SECTION_END /* one past the last type that this release knows */
} skx_section_type;

typedef struct {
    uint64_t type, offset, length;
} skx_section;

/* The first page of the file, byte for byte. */
typedef struct {
    char magic[8];
    uint32_t version;
    uint32_t section_count;
    uint64_t required_features;
    uint64_t file_size;
    uint8_t alphabet, symbol_bits, entry_width, lcp_width, prefix_bits, run_shift;
    uint16_t flags;
    uint64_t genomes, records, length, suffixes, runs;
    uint64_t other_spans, lower_spans, genome_name_bytes, name_bytes;
    uint64_t max_lcp, exceptions;
    uint64_t checksums_hash;
    uint8_t reserved[376];
    skx_section sections[SKX_MAX_SECTIONS];
    uint8_t padding[504];
    uint64_t header_hash;
} skx_header;

_Static_assert(sizeof(skx_header) == SKX_PAGE, "the header is one page");
_Static_assert(offsetof(skx_header, sections) == 512, "the section table is at 512");

unsigned skx_symbol_bits(skx_alphabet alphabet);

/* Sets entry_width, prefix_bits and run_shift, which follow from length, suffixes and runs. */
void skx_header_choose_shape(skx_header *header);

/* The length in bytes that the header's counts give a section. That of the checksums follows from
 * their offset instead: see skx_checksums_length. */
uint64_t skx_section_length(const skx_header *header, skx_section_type type);
uint64_t skx_checksums_length(uint64_t checksums_offset);

/* The table's entry of that type, or NULL. */
const skx_section *skx_header_section(const skx_header *header, skx_section_type type);

/* For messages, as in "suffix array". */
const char *skx_section_name(uint64_t type);

/* Fills starts[0..levels] with the entry at which each level of the minima begins, and the last
 * ends. starts[0] is for the level just above the LCP values. Returns the number of levels. */
unsigned skx_minima_levels(uint64_t suffixes, uint64_t starts[SKX_MAX_MINIMA_LEVELS + 1]);

/* The format's hash: of names, of the checksums and of the header. */
uint64_t skx_hash(const void *bytes, size_t length);
uint64_t skx_header_hash(const skx_header *header);

/* The checksum that covers a page. The table need hold only the sections before the page's own. */
uint64_t skx_checksum_number(const skx_header *header, uint64_t page);

/* What page `number` of the file adds to its checksum. */
uint64_t skx_page_hash(const void *page, uint64_t number);

#endif
