/* Records never move. Each has a 64-bit item, with as much of its key as fits above its number, and
 * the items are radix-sorted. Items that tie are filled with the key's next bits and sorted again.
 */
#include "io/sorter.h"

#include "io/radix.h"

enum { PREFETCH_DISTANCE = 16 };

/* The key, without the leading bits that each field has the same throughout the part. */
typedef struct {
    skx_layout layout;
    const uint8_t *records;
    unsigned fields, bits;
    unsigned field_bits[SKX_MAX_FIELDS];
    uint64_t least[SKX_MAX_FIELDS];
    unsigned number_bits;
    skx_radix_scratch scratch;
} keys;

static void measure_keys(keys *self, size_t count)
{
    for (unsigned field = 0; field < self->fields; field++) {
        uint64_t least = UINT64_MAX;
        uint64_t most = 0;
        for (size_t i = 0; i < count; i++) {
            uint64_t value =
                skx_record_field(&self->layout, self->records + i * self->layout.bytes, field);
            least = skx_min(least, value);
            most = skx_max(most, value);
        }
        self->least[field] = least;
        self->field_bits[field] = skx_bit_width(most - least);
        self->bits += self->field_bits[field];
    }
}

/* How one field enters an item. */
typedef struct {
    size_t offset;
    uint64_t field_mask, least, mask;
    unsigned right, left;
} slice;

/* Finds the slices of the key's bits `from` to `to`, counted from its top. */
static unsigned slice_key(const keys *self, unsigned from, unsigned to, slice *slices)
{
    unsigned count = 0;
    for (unsigned field = 0, start = 0; field < self->fields; start += self->field_bits[field++]) {
        unsigned end = start + self->field_bits[field];
        unsigned first = (unsigned)skx_max(start, from);
        unsigned last = (unsigned)skx_min(end, to);
        if (first < last)
            slices[count++] = (slice){.offset = self->layout.offset[field],
                                      .field_mask = self->layout.mask[field],
                                      .least = self->least[field],
                                      .mask = skx_low_mask(last - first),
                                      .right = end - last,
                                      .left = to - last + self->number_bits};
    }
    return count;
}

SKX_INLINE void fill_items(unsigned slice_count, const slice *slices, const keys *self,
                           uint64_t *restrict items, size_t count)
{
    const uint64_t number_mask = skx_low_mask(self->number_bits);
    for (size_t i = 0; i < count; i++) {
        uint64_t item = items[i] & number_mask;
        const uint8_t *record = self->records + item * self->layout.bytes;
        for (const slice *each = slices; each < slices + slice_count; each++) {
            uint64_t value = (skx_load64(record + each->offset) & each->field_mask) - each->least;
            item |= (value >> each->right & each->mask) << each->left;
        }
        items[i] = item;
    }
}

/* Sorts items whose keys agree in their first `from` bits. */
static void sort_items(const keys *self, uint64_t *items, size_t count, unsigned from)
{
    unsigned to = (unsigned)skx_min(self->bits, from + 64 - self->number_bits);
    slice slices[SKX_MAX_FIELDS];
    unsigned slice_count = slice_key(self, from, to, slices);
    if (slice_count == 0)
        return;
    SKX_WITH_FIELDS(slice_count, fill_items(FIELDS, slices, self, items, count))
    skx_radix_sort(items, count, self->number_bits, self->scratch);
    for (size_t start = 0, end = 1; to < self->bits && start < count; start = end++) {
        while (end < count && (items[end] ^ items[start]) >> self->number_bits == 0)
            end++;
        if (end - start > 1)
            sort_items(self, items + start, end - start, to);
    }
}

typedef struct {
    const skx_sort_job *job;
    size_t scratch_items;
} sorter;

/* The workspace holds the radix sort's scratch, the items and the records. */
static skx_status sort_part(void *context, skx_worker *worker, const skx_part *part,
                            void *workspace)
{
    const sorter *self = context;
    const skx_sort_job *job = self->job;
    uint64_t *items = (uint64_t *)workspace + self->scratch_items;
    uint8_t *records = (uint8_t *)(items + part->count);
    skx_fetcher reader;
    skx_status status = skx_bucket_open(part->buckets, worker, part->bucket, &reader);
    if (status == SKX_OK)
        status = skx_fetch_all(&reader, records, part->count);
    skx_fetcher_close(&reader);
    if (status != SKX_OK)
        return status;

    keys key = {.layout = job->layout,
                .records = records,
                .fields = job->key_fields,
                .number_bits = skx_bit_width(part->count),
                .scratch = {workspace, self->scratch_items}};
    measure_keys(&key, part->count);
    for (size_t i = 0; i < part->count; i++)
        items[i] = i;
    sort_items(&key, items, part->count, 0);
    skx_sorted sorted = {*part, &job->layout, records, items, skx_low_mask(key.number_bits)};
    return job->consume(job->context, worker, &sorted);
}

skx_status skx_sort(skx_crew *crew, const skx_sort_job *job)
{
    uint64_t affordable = job->memory / crew->threads / 8 / sizeof(uint64_t);
    sorter self = {job, skx_min(skx_min(affordable, job->source.records), SKX_RADIX_SCRATCH)};
    skx_partition partition = {
        .crew = crew,
        .layout = job->layout,
        .order = job->order.less ? job->order : skx_order_lexicographic(job->layout.fields),
        .memory = job->memory,
        .fixed_bytes = self.scratch_items * sizeof(uint64_t) + SKX_SLACK,
        .record_bytes = sizeof(uint64_t) + job->layout.bytes,
        .visit = sort_part,
        .context = &self};
    return skx_partition_source(&partition, &job->source);
}

SKX_INLINE void gather(unsigned fields, const skx_sorted *sorted, uint64_t from, size_t count,
                       uint64_t *restrict rows)
{
    const skx_layout layout = *sorted->layout;
    for (size_t i = 0; i < count; i++) {
        uint64_t ahead = skx_min(from + i + PREFETCH_DISTANCE, sorted->part.count - 1);
        const uint8_t *soon =
            sorted->records + (sorted->items[ahead] & sorted->number_mask) * layout.bytes;
        __builtin_prefetch(soon);
        __builtin_prefetch(soon + layout.bytes + 7);
        uint64_t number = sorted->items[from + i] & sorted->number_mask;
        skx_record_unpack(&layout, fields, sorted->records + number * layout.bytes,
                          rows + i * fields);
    }
}

void skx_sorted_read(const skx_sorted *sorted, uint64_t from, size_t count, uint64_t *rows){
    SKX_WITH_FIELDS(sorted->layout->fields, gather(FIELDS, sorted, from, count, rows))}

size_t
    skx_sorted_read_with_next(const skx_sorted *sorted, uint64_t from, size_t count, uint64_t *rows)
{
    size_t fields = sorted->layout->fields;
    bool is_inner = from + count < sorted->part.count;
    skx_sorted_read(sorted, from, count + is_inner, rows);
    if (!is_inner && sorted->part.next)
        memcpy(rows + count * fields, sorted->part.next, fields * sizeof *rows);
    return is_inner || sorted->part.next ? count : count - 1;
}
