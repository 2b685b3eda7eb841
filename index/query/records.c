#include "index/query/records.h"

#include "io/error.h"

#include <inttypes.h>

enum { LOOKUP_ROW_BYTES = 12 };

static skx_string slice(const char *bytes, uint64_t total, uint64_t start, uint64_t end)
{
    start = skx_min(start, total);
    return (skx_string){bytes + start, skx_clamp(end, start, total) - start};
}

static bool same_string(skx_string a, skx_string b)
{
    return a.length == b.length && memcmp(a.bytes, b.bytes, a.length) == 0;
}

static skx_string genome_name(const skx_index *index, uint64_t genome)
{
    return slice(index->genome_names, index->header.genome_name_bytes,
                 skx_array_get(&index->genomes, 2 * genome + 1),
                 skx_array_get(&index->genomes, 2 * genome + 3));
}

static skx_string record_name(const skx_index *index, uint64_t record)
{
    return slice(index->names, index->header.name_bytes,
                 skx_array_get(&index->name_offsets, record),
                 skx_array_get(&index->name_offsets, record + 1));
}

uint64_t skx_genome_first_record(const skx_index *index, uint64_t genome)
{
    if (genome == 0)
        return 0;
    if (genome >= index->header.genomes)
        return index->header.records;
    return skx_min(skx_array_get(&index->genomes, 2 * genome), index->header.records);
}

uint64_t skx_genome_of(const skx_index *index, uint64_t record)
{
    uint64_t low = 0;
    for (uint64_t high = index->header.genomes; high - low > 1;) {
        uint64_t middle = (low + high) / 2;
        if (skx_genome_first_record(index, middle) <= record)
            low = middle;
        else
            high = middle;
    }
    return low;
}

skx_genome skx_get_genome(const skx_index *index, uint64_t genome)
{
    if (genome >= index->header.genomes)
        return (skx_genome){0};
    uint64_t first = skx_genome_first_record(index, genome);
    return (skx_genome){.name = genome_name(index, genome),
                        .first_record = first,
                        .records = skx_excess(skx_genome_first_record(index, genome + 1), first)};
}

skx_record skx_get_record(const skx_index *index, uint64_t record)
{
    if (record >= index->header.records)
        return (skx_record){0};
    uint64_t start = skx_record_start(index, record);
    return (skx_record){.name = record_name(index, record),
                        .genome = skx_genome_of(index, record),
                        .start = start,
                        .length = skx_excess(skx_record_start(index, record + 1), start)};
}

/* Record `low` starts at or before `position`, and record `high` after it. */
static uint64_t record_between(const skx_index *index, uint64_t low, uint64_t high,
                               uint64_t position)
{
    while (high - low > 1) {
        uint64_t middle = (low + high) / 2;
        bool reached = skx_array_get(&index->record_starts, middle) <= position;
        low = reached ? middle : low;
        high = reached ? high : middle;
    }
    return low;
}

uint64_t skx_record_at(const skx_index *index, uint64_t position)
{
    if (position >= index->header.length)
        return SKX_NONE;
    return record_between(index, 0, index->header.records, position);
}

uint64_t skx_record_from(const skx_index *index, uint64_t record, uint64_t position)
{
    uint64_t stride = 1;
    for (; skx_record_start(index, record + stride) <= position; stride *= 8)
        record += stride;
    return record_between(index, record, skx_min(record + stride, index->header.records), position);
}

skx_status skx_settle_grouping(const skx_index *index, skx_grouping *by, skx_error *error)
{
    if ((unsigned)*by > SKX_BY_RECORD)
        return skx_fail(error, SKX_ERROR_ARGUMENT, "unknown grouping %d", (int)*by);
    if (*by == SKX_BY_AUTO)
        *by = index->header.genomes > 1 ? SKX_BY_GENOME : SKX_BY_RECORD;
    return SKX_OK;
}

static uint64_t lookup_record(const skx_index *index, uint64_t row)
{
    uint32_t record;
    memcpy(&record, index->name_lookup + LOOKUP_ROW_BYTES * row + 8, sizeof record);
    return skx_min(record, index->header.records - 1);
}

/* The first row of the look-up table that is not below (hash, record). */
static uint64_t lookup_bound(const skx_index *index, uint64_t hash, uint64_t record)
{
    uint64_t low = 0;
    for (uint64_t high = index->header.records; low < high;) {
        uint64_t middle = (low + high) / 2;
        uint64_t found = skx_load64(index->name_lookup + LOOKUP_ROW_BYTES * middle);
        if (found < hash || (found == hash && lookup_record(index, middle) < record))
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* Among the records from `first` up to `end`. Millions may share the name: only the outermost are
 * looked at. */
static skx_namesakes namesakes_among(const skx_index *index, skx_string name, uint64_t first,
                                     uint64_t end)
{
    uint64_t hash = skx_hash(name.bytes, name.length);
    uint64_t low = lookup_bound(index, hash, first);
    uint64_t high = lookup_bound(index, hash, end);
    while (low < high && !same_string(name, record_name(index, lookup_record(index, low))))
        low++;
    while (low < high && !same_string(name, record_name(index, lookup_record(index, high - 1))))
        high--;
    if (low >= high)
        return (skx_namesakes){SKX_NONE, SKX_NONE};
    return (skx_namesakes){lookup_record(index, low), lookup_record(index, high - 1)};
}

static uint64_t genome_named(const skx_index *index, skx_string name)
{
    for (uint64_t genome = 0; genome < index->header.genomes; genome++)
        if (same_string(name, genome_name(index, genome)))
            return genome;
    return SKX_NONE;
}

skx_namesakes skx_records_named(const skx_index *index, skx_string name)
{
    skx_namesakes found = namesakes_among(index, name, 0, index->header.records);
    /* Either name may hold a '#' of its own. */
    for (size_t cut = 0; cut < name.length && found.first == SKX_NONE; cut++) {
        uint64_t genome =
            name.bytes[cut] == '#' ? genome_named(index, (skx_string){name.bytes, cut}) : SKX_NONE;
        if (genome != SKX_NONE)
            found = namesakes_among(
                index, (skx_string){name.bytes + cut + 1, name.length - cut - 1},
                skx_genome_first_record(index, genome), skx_genome_first_record(index, genome + 1));
    }
    return found;
}

static bool in_several_genomes(const skx_index *index, skx_namesakes found)
{
    return found.first != found.last &&
           skx_genome_of(index, found.first) != skx_genome_of(index, found.last);
}

skx_status skx_sole_record(const skx_index *index, skx_string name, uint64_t *record,
                           skx_error *error)
{
    skx_namesakes found = skx_records_named(index, name);
    int shown = skx_quoted_length(name);
    if (found.first == SKX_NONE)
        return skx_fail(error, SKX_ERROR_ARGUMENT,
                        "%s has no record '%.*s'; 'skewdex info --records' lists them", index->path,
                        shown, name.bytes);
    if (in_several_genomes(index, found)) {
        skx_string genome = genome_name(index, skx_genome_of(index, found.first));
        return skx_fail(error, SKX_ERROR_ARGUMENT,
                        "several genomes of %s have a record '%.*s'; name one, as in '%.*s#%.*s'",
                        index->path, shown, name.bytes, skx_quoted_length(genome), genome.bytes,
                        shown, name.bytes);
    }
    if (found.first != found.last)
        return skx_fail(error, SKX_ERROR_ARGUMENT,
                        "the name '%.*s' is ambiguous: records %" PRIu64 " and %" PRIu64
                        " of %s both have it",
                        shown, name.bytes, found.first + 1, found.last + 1, index->path);
    *record = found.first;
    return SKX_OK;
}

skx_status skx_find_record(const skx_index *index, const char *name, uint64_t *record,
                           skx_error *error)
{
    return skx_sole_record(index, (skx_string){name, strlen(name)}, record, error);
}

skx_status skx_find_genome(const skx_index *index, const char *name, uint64_t *genome,
                           skx_error *error)
{
    uint64_t found = genome_named(index, (skx_string){name, strlen(name)});
    if (found == SKX_NONE)
        return skx_fail(error, SKX_ERROR_ARGUMENT,
                        "%s has no genome '%.200s'; 'skewdex info --records' lists them",
                        index->path, name);
    *genome = found;
    return SKX_OK;
}

/* Adds what fits of `part` to a label of `length` bytes, and returns the length with all of it. */
static size_t append(char *label, size_t capacity, size_t length, skx_string part)
{
    if (length < capacity) {
        size_t fits = skx_min(part.length, capacity - length - 1);
        memcpy(label + length, part.bytes, fits);
        label[length + fits] = '\0';
    }
    return length + part.length;
}

size_t skx_record_label(const skx_index *index, uint64_t record, char *label, size_t capacity)
{
    if (record >= index->header.records)
        return append(label, capacity, 0, (skx_string){"", 0});
    skx_string name = record_name(index, record);
    size_t length = 0;
    if (index->header.genomes > 1 &&
        in_several_genomes(index, namesakes_among(index, name, 0, index->header.records))) {
        length = append(label, capacity, length, genome_name(index, skx_genome_of(index, record)));
        length = append(label, capacity, length, (skx_string){"#", 1});
    }
    return append(label, capacity, length, name);
}
