/* Checks the padding, the tables of genomes, records and names, and that other tables rise. */
#include "index/verify/checks.h"

#include <xxhash.h>

enum { LOOKUP_ROW = 12 };

/* One task for each section. */
static skx_status check_padding(skx_task *task, void *context)
{
    (void)context;
    const skx_section *section = &task->header->sections[task->number];
    bool is_last = task->end == task->header->section_count;
    uint64_t from = section->offset + section->length;
    uint64_t to = is_last ? task->header->file_size : section[1].offset;
    skx_scan padding = skx_scan_on_bytes(task, from, to - from);
    for (uint64_t offset = from; offset < to; offset++)
        if (skx_scan_next(&padding) != 0)
            return skx_damaged(task, section->type, "the padding at byte %" PRIu64 " is not zero",
                               offset);
    return SKX_OK;
}

/* A column of a table that rises from 0 to a total in the header. */
typedef struct {
    skx_section_type type;
    unsigned width, columns, column;
    uint64_t last_row, total;
} offset_column;

static skx_status check_offsets(skx_task *task, void *context)
{
    const offset_column *table = context;
    uint64_t first = skx_excess(task->first, 1), before = 0;
    skx_scan values =
        skx_scan_on(task, table->type, table->width, first * table->columns + table->column,
                    (task->end - first) * table->columns);
    for (uint64_t row = first; row < task->end; row++) {
        uint64_t value = skx_scan_next(&values);
        if (value < before || value > table->total || (row == 0 && value != 0) ||
            (row == table->last_row && value != table->total))
            return skx_damaged(task, table->type,
                               "row %" PRIu64 " breaks the rise from 0 to %" PRIu64, row,
                               table->total);
        before = value;
        if (table->columns > 1)
            skx_scan_skip(&values, table->columns - 1);
    }
    return SKX_OK;
}

/* The hashes of the names of as many records as there is room for. */
typedef struct {
    uint64_t first, count;
    uint64_t *hashes;
} name_slice;

/* In pieces, since a name may be longer than the scan's buffer. */
static uint64_t hash_name(XXH3_state_t *state, skx_scan *names, uint64_t length)
{
    (void)XXH3_64bits_reset(state); /* these calls fail only on NULL */
    for (uint64_t done = 0; done < length; done += SKX_SCAN_BYTES) {
        size_t piece = skx_min(length - done, SKX_SCAN_BYTES);
        (void)XXH3_64bits_update(state, skx_scan_take(names, piece), piece);
    }
    return XXH3_64bits_digest(state);
}

static skx_status hash_names(skx_task *task, void *context)
{
    const name_slice *slice = context;
    XXH3_state_t *state = XXH3_createState();
    if (!state)
        return skx_fail(&task->error, SKX_ERROR_MEMORY, "the system has no memory left");
    skx_scan offsets =
        skx_scan_on(task, SKX_SECTION_NAME_OFFSETS, 8, slice->first + task->first, UINT64_MAX);
    uint64_t start = skx_scan_next(&offsets);
    skx_scan names = skx_scan_on(task, SKX_SECTION_NAMES, 1, start, UINT64_MAX);
    for (uint64_t record = task->first; record < task->end; record++) {
        uint64_t end = skx_scan_next(&offsets);
        slice->hashes[record] = hash_name(state, &names, skx_excess(end, start));
        start = end;
    }
    (void)XXH3_freeState(state);
    return SKX_OK;
}

/* Rows that rise strictly, each with its record's hash, name every record once. */
static skx_status check_lookup(skx_task *task, void *context)
{
    const name_slice *slice = context;
    uint64_t first = skx_excess(task->first, 1), hash_before = 0, record_before = 0;
    skx_scan rows =
        skx_scan_on(task, SKX_SECTION_NAME_LOOKUP, LOOKUP_ROW, first, task->end - first);
    for (uint64_t row = first; row < task->end; row++) {
        const uint8_t *bytes = skx_scan_take(&rows, LOOKUP_ROW);
        uint64_t hash = skx_load64(bytes), record = skx_load64(bytes + 4) >> 32;
        uint64_t place = record - slice->first;
        if (record >= task->header->records ||
            (place < slice->count && slice->hashes[place] != hash))
            return skx_damaged_part(task, "name look-up, name offsets or names",
                                    "row %" PRIu64 " does not have the hash of its record's name",
                                    row);
        if (row > first && (hash < hash_before || (hash == hash_before && record <= record_before)))
            return skx_damaged(task, SKX_SECTION_NAME_LOOKUP, "row %" PRIu64 " is out of order",
                               row);
        hash_before = hash;
        record_before = record;
    }
    return SKX_OK;
}

static skx_status check_names(skx_verifier *verifier, skx_error *error)
{
    uint64_t records = verifier->header.records;
    uint64_t capacity = skx_min(records, verifier->room / 8);
    name_slice slice = {
        .hashes = skx_allocate(&verifier->ledger, 8 * capacity, "checking the names", error)};
    skx_status status = slice.hashes ? SKX_OK : SKX_ERROR_MEMORY;
    for (; slice.first < records && status == SKX_OK; slice.first += capacity) {
        slice.count = skx_min(capacity, records - slice.first);
        status = skx_sweep(verifier, slice.count, SKX_TASK_ITEMS, hash_names, &slice, error);
        if (status == SKX_OK)
            status = skx_sweep(verifier, records, SKX_TASK_ITEMS, check_lookup, &slice, error);
    }
    skx_release(slice.hashes);
    return status;
}

skx_status skx_check_catalog(skx_verifier *verifier, skx_error *error)
{
    const skx_header *header = &verifier->header;
    offset_column columns[] = {
        {SKX_SECTION_GENOMES, 8, 2, 0, header->genomes, header->records},
        {SKX_SECTION_GENOMES, 8, 2, 1, header->genomes, header->genome_name_bytes},
        {SKX_SECTION_RECORD_STARTS, header->entry_width, 1, 0, header->records, header->length},
        {SKX_SECTION_NAME_OFFSETS, 8, 1, 0, header->records, header->name_bytes},
        {SKX_SECTION_PREFIX_TABLE, header->entry_width, 1, 0, (uint64_t)1 << header->prefix_bits,
         header->suffixes},
        {SKX_SECTION_EXCEPTION_DIRECTORY, header->entry_width, 1, 0,
         skx_divide_up(header->suffixes, SKX_EXCEPTION_BLOCK), header->exceptions}};
    skx_status status = skx_sweep(verifier, header->section_count, 1, check_padding, NULL, error);
    for (size_t i = 0; i < SKX_COUNT_OF(columns) && status == SKX_OK; i++)
        status = skx_sweep(verifier, columns[i].last_row + 1, SKX_TASK_ITEMS, check_offsets,
                           &columns[i], error);
    if (status == SKX_OK)
        status = check_names(verifier, error);
    return status;
}
