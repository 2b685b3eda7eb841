#include "index/format.h"

#include <xxhash.h>

enum { SUFFIXES_PER_PREFIX = 16, SMALL_RUN_DIRECTORY = 4096 };

unsigned skx_symbol_bits(skx_alphabet alphabet)
{
    return alphabet == SKX_ALPHABET_DNA ? 2 : alphabet == SKX_ALPHABET_PROTEIN ? 5 : 8;
}

void skx_header_choose_shape(skx_header *header)
{
    header->entry_width = header->length <= UINT32_MAX ? 4 : 5;
    uint64_t prefixes = skx_max(header->suffixes / SUFFIXES_PER_PREFIX, 2);
    header->prefix_bits = (uint8_t)(skx_bit_width(prefixes) - 1);
    header->run_shift = 0;
    while (header->length >> header->run_shift > skx_max(header->runs, SMALL_RUN_DIRECTORY))
        header->run_shift++;
}

unsigned skx_minima_levels(uint64_t suffixes, uint64_t starts[SKX_MAX_MINIMA_LEVELS + 1])
{
    unsigned levels = 0;
    starts[0] = 0;
    for (uint64_t count = suffixes; count > 1; levels++) {
        count = skx_divide_up(count, SKX_MINIMA_FANOUT);
        starts[levels + 1] = starts[levels] + count;
    }
    return levels;
}

uint64_t skx_section_length(const skx_header *header, skx_section_type type)
{
    uint64_t entry = header->entry_width;
    uint64_t starts[SKX_MAX_MINIMA_LEVELS + 1];
    switch (type) {
    case SKX_SECTION_TEXT:
        return 8 * skx_divide_up(header->length * header->symbol_bits, 64) + SKX_TEXT_PADDING;
    case SKX_SECTION_GENOMES:
        return 16 * (header->genomes + 1);
    case SKX_SECTION_GENOME_NAMES:
        return header->genome_name_bytes;
    case SKX_SECTION_RECORD_STARTS:
        return entry * (header->records + 1);
    case SKX_SECTION_NAME_OFFSETS:
        return 8 * (header->records + 1);
    case SKX_SECTION_NAMES:
        return header->name_bytes;
    case SKX_SECTION_NAME_LOOKUP:
        return 12 * header->records;
    case SKX_SECTION_OTHER_LETTERS:
        return entry * 3 * header->other_spans;
    case SKX_SECTION_LOWER_CASE:
        return entry * 2 * header->lower_spans;
    case SKX_SECTION_RUNS:
        return entry * 2 * header->runs;
    case SKX_SECTION_RUN_DIRECTORY:
        return entry * ((header->length >> header->run_shift) + 2);
    case SKX_SECTION_SUFFIX_ARRAY:
        return entry * header->suffixes;
    case SKX_SECTION_LCP_BYTES:
        return header->suffixes;
    case SKX_SECTION_PREFIX_TABLE:
        return entry * (((uint64_t)1 << header->prefix_bits) + 1);
    case SKX_SECTION_INVERSE_SAMPLE:
        return entry * SKX_INVERSE_RESIDUES * skx_divide_up(header->length, SKX_INVERSE_PERIOD);
    case SKX_SECTION_EXCEPTION_DIRECTORY:
        return entry * (skx_divide_up(header->suffixes, SKX_EXCEPTION_BLOCK) + 1);
    case SKX_SECTION_EXCEPTIONS:
        return header->lcp_width * header->exceptions;
    case SKX_SECTION_MINIMA:
        return header->lcp_width * starts[skx_minima_levels(header->suffixes, starts)];
    default:
        return 0;
    }
}

uint64_t skx_checksums_length(uint64_t checksums_offset)
{
    return 8 * (skx_divide_up(checksums_offset / SKX_PAGE, SKX_CHUNK_PAGES) + SKX_MAX_SECTIONS);
}

uint64_t skx_checksum_number(const skx_header *header, uint64_t page)
{
    uint64_t ended = 0;
    for (uint32_t i = 0; i < header->section_count; i++)
        ended += header->sections[i].offset + header->sections[i].length <= page * SKX_PAGE;
    return page / SKX_CHUNK_PAGES + ended;
}

const skx_section *skx_header_section(const skx_header *header, skx_section_type type)
{
    for (uint32_t i = 0; i < header->section_count && i < SKX_MAX_SECTIONS; i++)
        if (header->sections[i].type == type)
            return &header->sections[i];
    return NULL;
}

const char *skx_section_name(uint64_t type)
{
    static const char *const names[SKX_SECTION_END] = {
        [SKX_SECTION_TEXT] = "text",
        [SKX_SECTION_GENOMES] = "genomes",
        [SKX_SECTION_GENOME_NAMES] = "genome names",
        [SKX_SECTION_RECORD_STARTS] = "record starts",
        [SKX_SECTION_NAME_OFFSETS] = "name offsets",
        [SKX_SECTION_NAMES] = "names",
        [SKX_SECTION_NAME_LOOKUP] = "name look-up",
        [SKX_SECTION_OTHER_LETTERS] = "other letters",
        [SKX_SECTION_LOWER_CASE] = "lower case",
        [SKX_SECTION_RUNS] = "runs",
        [SKX_SECTION_RUN_DIRECTORY] = "run directory",
        [SKX_SECTION_SUFFIX_ARRAY] = "suffix array",
        [SKX_SECTION_LCP_BYTES] = "LCP bytes",
        [SKX_SECTION_PREFIX_TABLE] = "prefix table",
        [SKX_SECTION_INVERSE_SAMPLE] = "inverse sample",
        [SKX_SECTION_EXCEPTION_DIRECTORY] = "exception directory",
        [SKX_SECTION_EXCEPTIONS] = "exceptions",
        [SKX_SECTION_MINIMA] = "minima",
        [SKX_SECTION_CHECKSUMS] = "checksums",
    };
    return type > 0 && type < SKX_SECTION_END ? names[type] : "unknown";
}

uint64_t skx_hash(const void *bytes, size_t length)
{
    return XXH3_64bits(bytes, length);
}

uint64_t skx_header_hash(const skx_header *header)
{
    return skx_hash(header, offsetof(skx_header, header_hash));
}

uint64_t skx_page_hash(const void *page, uint64_t number)
{
    return XXH3_64bits_withSeed(page, SKX_PAGE, number);
}
