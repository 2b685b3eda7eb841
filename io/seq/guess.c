#include "io/seq/guess.h"

#include "io/bits.h"

#include <strings.h>

#define CONVERT "convert it to FASTA"
#define SAMTOOLS "convert it with 'samtools fasta'"
#define UNPACK "unpack it first"
#define DOWNLOAD "the download may have failed"
#define ANNOTATION "give the genome's FASTA file instead"
#define PLAIN_TEXT "save it as plain text"
#define AT(offset, magic) offset, sizeof(magic) - 1, magic

enum { SAM_COLUMNS = 11, GFF_COLUMNS = 9 };

typedef struct {
    size_t offset, length;
    const char *magic;
    skx_guess guess;
} signature;

static const signature binary_signatures[] = {
    {AT(257, "ustar"), {"a tar archive", UNPACK}},
    {AT(0, "\x89SKX\r\n"), {"a skewdex index", "'skewdex extract' gives its sequences"}},
    {AT(0, "\x43\x27\x41\x1a"), {"a 2bit file", NULL}},
    {AT(0, "\x1a\x41\x27\x43"), {"a 2bit file", NULL}},
    {AT(0, "BAM\1"), {"a BAM file", SAMTOOLS}},
    {AT(0, "CRAM\2"), {"a CRAM file", SAMTOOLS}},
    {AT(0, "CRAM\3"), {"a CRAM file", SAMTOOLS}},
    {AT(0, "NCBI.sra"), {"an SRA archive", "convert it with 'fasterq-dump'"}},
    {AT(0, "PK\3\4"), {"a zip archive", UNPACK ", or save a workbook as CSV"}},
    {AT(0, "7z\xbc\xaf\x27\x1c"), {"a 7z archive", UNPACK}},
    {AT(0, "Rar!\x1a\7"), {"a RAR archive", UNPACK}},
    {AT(0, "\x1f\x8b"), {"gzip data", UNPACK}},
    {AT(0, "\x28\xb5\x2f\xfd"), {"zstd data", UNPACK}},
    {AT(0, "\xfd\x37zXZ"), {"xz data", UNPACK}},
    {AT(4, "1AY&SY"), {"bzip2 data", UNPACK}},
    {AT(0, "\x1f\x9d"), {"the output of 'compress'", UNPACK}},
    {AT(0, "\x04\x22\x4d\x18"), {"lz4 data", UNPACK}},
    {AT(0, "\xd0\xcf\x11\xe0"), {"a Word or Excel document", PLAIN_TEXT}},
    {AT(0, "%PDF-"), {"a PDF document", PLAIN_TEXT}},
    {AT(0, "\xff\xfe\0\0"), {"UTF-32 text", "save it as UTF-8"}},
    {AT(0, "\0\0\xfe\xff"), {"UTF-32 text", "save it as UTF-8"}},
};

/* These are compared in either case, after any white space. */
static const signature text_signatures[] = {
    {AT(0, "LOCUS "), {"a GenBank file", CONVERT}},
    {AT(0, "ID   "), {"an EMBL or UniProt file", CONVERT}},
    {AT(0, "##gff-version"), {"a GFF annotation", ANNOTATION}},
    {AT(0, "##fileformat=VCF"), {"a VCF file", ANNOTATION}},
    {AT(0, "@HD\tVN:"), {"a SAM file", SAMTOOLS}},
    {AT(0, "@SQ\tSN:"), {"a SAM file", SAMTOOLS}},
    {AT(0, "@RG\tID:"), {"a SAM file", SAMTOOLS}},
    {AT(0, "@PG\tID:"), {"a SAM file", SAMTOOLS}},
    {AT(0, "H\tVN:Z:"), {"a GFA graph", CONVERT}},
    {AT(0, "CLUSTAL "), {"a Clustal alignment", CONVERT}},
    {AT(0, "# STOCKHOLM"), {"a Stockholm alignment", CONVERT}},
    {AT(0, "<!DOCTYPE html"), {"an HTML page", DOWNLOAD}},
    {AT(0, "<html"), {"an HTML page", DOWNLOAD}},
    {AT(0, "<"), {"an HTML or XML page", DOWNLOAD}},
    {AT(0, "{\""), {"JSON", DOWNLOAD}},
    {AT(0, "{\\rtf"), {"an RTF document", PLAIN_TEXT}},
    {AT(0, "version https://git-lfs"), {"a Git LFS pointer", "fetch the file with 'git lfs pull'"}},
    {AT(0, ">"), {"a FASTA file", NULL}},
    {AT(0, "@"), {"a FASTQ file", NULL}},
};

static bool is_utf16_without_mark(const char *head, size_t length)
{
    return length >= 4 && !head[0] != !head[1] && !head[0] == !head[2] && !head[1] == !head[3];
}

/* Tables without a header line are told by the columns of their first row. */
static skx_guess guess_table(const char *at, const char *end)
{
    for (const char *next; at < end && *at == '#'; at = next + 1)
        if (!(next = memchr(at, '\n', (size_t)(end - at))))
            return (skx_guess){0};
    unsigned columns = 1;
    unsigned numeric = 0; /* a bit for each column that begins with a digit */
    for (; at + 1 < end && *at != '\n' && columns <= SAM_COLUMNS; at++)
        if (*at == '\t')
            numeric |= (unsigned)(at[1] >= '0' && at[1] <= '9') << ++columns;
    bool has_fourth_and_fifth = (numeric >> 4 & 3) == 3;
    if (has_fourth_and_fifth && columns >= SAM_COLUMNS && (numeric >> 2 & 3) != 0)
        return (skx_guess){"a SAM file", SAMTOOLS};
    if (has_fourth_and_fifth && columns == GFF_COLUMNS && (numeric >> 2 & 3) == 0)
        return (skx_guess){"a GFF or GTF annotation", ANNOTATION};
    return (skx_guess){0};
}

static skx_guess guess_text(const char *at, const char *end)
{
    if (end - at >= 3 && memcmp(at, "\xef\xbb\xbf", 3) == 0)
        at += 3;
    while (at < end && (*at == ' ' || (*at >= '\t' && *at <= '\r')))
        at++;
    for (size_t i = 0; i < SKX_COUNT_OF(text_signatures); i++) {
        const signature *each = &text_signatures[i];
        if ((size_t)(end - at) >= each->length && strncasecmp(at, each->magic, each->length) == 0)
            return each->guess;
    }
    return guess_table(at, end);
}

skx_guess skx_guess_format(const void *head, size_t length)
{
    const char *bytes = head;
    for (size_t i = 0; i < SKX_COUNT_OF(binary_signatures); i++) {
        const signature *each = &binary_signatures[i];
        if (length >= each->offset + each->length &&
            memcmp(bytes + each->offset, each->magic, each->length) == 0)
            return each->guess;
    }
    if (is_utf16_without_mark(bytes, length))
        return (skx_guess){"UTF-16 text without a byte-order mark", "save it as UTF-8"};
    return guess_text(bytes, bytes + length);
}
