#include "tests/fuzz/mutant.h"

#include "index/index.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

enum { ALPHABETS = 3, MOST_BYTES = 1 << 18, MOST_LETTERS = 1 << 13, COUNT_FIELDS = 11 };

typedef struct {
    uint8_t target, operation;
    uint16_t place, value;
} edit;

enum { SET_BYTE, FILL, SET_ENTRY, NUDGE_ENTRY, COPY_ENTRIES, OPERATIONS };

static void edit_section(uint8_t *bytes, uint64_t length, edit change)
{
    uint64_t at = change.place % length, entry = at - at % 4;
    uint64_t extent = skx_min(length - at, 1U << change.operation / OPERATIONS % 14);
    uint32_t number = change.value;
    switch (change.operation % OPERATIONS) {
    case SET_BYTE:
        bytes[at] = (uint8_t)change.value;
        break;
    case FILL:
        memset(bytes + at, (uint8_t)change.value, extent);
        break;
    case NUDGE_ENTRY:
        memcpy(&number, bytes + entry, sizeof number);
        number += change.value % 16U - 8;
        /* fall through */
    case SET_ENTRY:
        memcpy(bytes + entry, &number, sizeof number);
        break;
    default:
        memmove(bytes + entry, bytes + change.value % (length - extent + 1) / 4 * 4, extent);
    }
}

/* A changed count or width is given the sections' lengths that go with it, so that it opens. */
static void edit_header(skx_header *header, edit change)
{
    uint8_t *bytes = (uint8_t *)header;
    uint64_t count = change.value;
    if (change.operation % 4 == 0) {
        bytes[change.place % sizeof *header] = (uint8_t)change.value;
        return;
    }
    if (change.operation % 4 == 1)
        bytes[offsetof(skx_header, alphabet) + change.place % 8] = (uint8_t)(change.value % 41);
    else
        memcpy(bytes + offsetof(skx_header, genomes) + sizeof count * (change.place % COUNT_FIELDS),
               &count, sizeof count);
    header->symbol_bits = (uint8_t)skx_symbol_bits((skx_alphabet)header->alphabet);
    if (header->prefix_bits > 40 || header->run_shift > 40 || header->suffixes > SKX_MAX_LENGTH)
        return;
    for (skx_section_type type = SKX_SECTION_TEXT; type < SKX_SECTION_CHECKSUMS; type++)
        header->sections[type - 1].length = skx_section_length(header, type);
}

static void seal(uint8_t *file, const skx_header *sound)
{
    skx_header *header = (skx_header *)file;
    uint64_t end = skx_header_section(sound, SKX_SECTION_CHECKSUMS)->offset;
    uint64_t *sums = (uint64_t *)(file + end);
    memset(sums, 0, sound->file_size - end);
    header->section_count = (uint32_t)skx_min(header->section_count, SKX_MAX_SECTIONS + 1);
    const skx_header *table = header->section_count > SKX_MAX_SECTIONS ? sound : header;
    for (uint64_t page = 1; page < end / SKX_PAGE; page++)
        sums[skx_checksum_number(table, page)] += skx_page_hash(file + page * SKX_PAGE, page);
    header->checksums_hash = skx_hash(sums, sound->file_size - end);
    header->header_hash = skx_header_hash(header);
}

static const skx_index *sound_index(unsigned alphabet, skx_string *letters)
{
    static const char *const paths[] = {"tests/cli/format_1/dna.skx",
                                        "tests/cli/format_1/protein.skx",
                                        "tests/cli/format_1/text.skx"};
    static skx_index *indexes[ALPHABETS];
    static char texts[ALPHABETS][MOST_LETTERS];
    skx_index **index = &indexes[alphabet];
    skx_error error;
    if (!*index && (skx_open(paths[alphabet], NULL, index, &error) != SKX_OK ||
                    skx_extract(*index, 0, (*index)->header.length, texts[alphabet], &error))) {
        (void)fprintf(stderr, "%s\n", error.message);
        abort();
    }
    *letters = (skx_string){texts[alphabet], (*index)->header.length};
    return *index;
}

mutant_index mutant_make(const uint8_t *data, size_t size, uint64_t tail)
{
    static _Alignas(skx_header) uint8_t file[MOST_BYTES];
    static int descriptor = -1;
    mutant_index mutant;
    const skx_index *sound = sound_index(size ? data[0] % ALPHABETS : 0, &mutant.letters);
    mutant.bytes = sound->header.file_size;
    memcpy(file, sound->file, mutant.bytes);
    ((skx_header *)file)->file_size += tail;
    for (size_t at = 1; at + sizeof(edit) <= size; at += sizeof(edit)) {
        edit change;
        memcpy(&change, data + at, sizeof change);
        const skx_section *section = &sound->header.sections[change.target % SKX_SECTION_CHECKSUMS];
        if (section->type == SKX_SECTION_CHECKSUMS)
            edit_header((skx_header *)file, change);
        else if (section->length > 0)
            edit_section(file + section->offset, section->length, change);
    }
    seal(file, &sound->header);
    if (descriptor < 0)
        descriptor = memfd_create("mutant", 0);
    if (ftruncate(descriptor, (off_t)mutant.bytes) != 0 ||
        pwrite(descriptor, file, mutant.bytes, 0) != (ssize_t)mutant.bytes ||
        ftruncate(descriptor, (off_t)(mutant.bytes + tail)) != 0)
        abort();
    (void)snprintf(mutant.path, sizeof mutant.path, "/dev/fd/%d", descriptor);
    return mutant;
}
