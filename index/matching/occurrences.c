/* Occurrences come in suffix order, and several pieces may lead to one hit. So each hit, or with
 * edits each possible start, becomes a key, and the keys are sorted. If they outgrow the memory,
 * those beyond some position are left for another pass. */
#include "index/matching/occurrences.h"

#include "index/options.h"
#include "index/query/records.h"
#include "io/radix.h"

/* From the top, a key holds position, strand, differences, how far the hit's length is from the
 * pattern's, and whether it is longer. */
enum { DEVIATION_AT = 1, DIFFERENCES_AT = 9, STRAND_AT = 17, POSITION_AT = 18 };

enum {
    FIRST_KEYS = 16 * (SKX_MAX_DIFFERENCES + 1), /* half of them reach past both margins */
    KEY_BYTES = 16,                              /* of the budget: the array is copied to grow */
    SCRATCH = 2048,
    AHEAD = 8
};

typedef struct {
    skx_hit_stream *stream;
    const skx_probe *probes;
    size_t number;
    uint64_t low, high; /* the positions whose keys are gathered */
    uint64_t hits_left;
} hit_pass;

static uint64_t position_of(uint64_t key)
{
    return key >> POSITION_AT;
}

static bool is_reverse(uint64_t key)
{
    return key >> STRAND_AT & 1;
}

static uint8_t differences_of(uint64_t key)
{
    return (uint8_t)(key >> DIFFERENCES_AT);
}

/* Lower is better. */
static uint16_t cost_of(uint64_t key)
{
    return (uint16_t)(key >> DEVIATION_AT);
}

static uint64_t key_of(const skx_probe *probe, uint64_t start, skx_alignment alignment)
{
    uint64_t length = probe->letters.length;
    uint64_t deviation = skx_max(length, alignment.length) - skx_min(length, alignment.length);
    return start << POSITION_AT | (uint64_t)probe->reverse << STRAND_AT |
           (uint64_t)alignment.differences << DIFFERENCES_AT | deviation << DEVIATION_AT |
           (alignment.length > length);
}

static void sort_distinct(skx_hit_stream *stream)
{
    uint64_t *keys = stream->keys, scratch[SCRATCH];
    if (stream->key_count <= SKX_RADIX_FEW)
        skx_insertion_sort(keys, stream->key_count);
    else
        skx_radix_sort(keys, stream->key_count, STRAND_AT, (skx_radix_scratch){scratch, SCRATCH});
    size_t count = 0;
    for (size_t i = 0; i < stream->key_count; i++)
        if (count == 0 || keys[i] != keys[count - 1])
            keys[count++] = keys[i];
    stream->key_count = count;
}

static skx_status make_room(hit_pass *pass)
{
    skx_hit_stream *stream = pass->stream;
    size_t most = skx_max(stream->options.memory / KEY_BYTES, FIRST_KEYS);
    if (stream->key_capacity < most) {
        size_t capacity = skx_clamp(4 * stream->key_capacity, FIRST_KEYS, most);
        uint64_t *keys = skx_reallocate(stream->ledger, stream->keys, capacity * sizeof *keys,
                                        "sorting hits", stream->error);
        if (!keys)
            return SKX_ERROR_MEMORY;
        stream->keys = keys;
        stream->key_capacity = capacity;
        return SKX_OK;
    }
    sort_distinct(stream);
    if (stream->key_count > most / 2)
        pass->high = position_of(stream->keys[most / 2]);
    while (position_of(stream->keys[stream->key_count - 1]) >= pass->high)
        stream->key_count--;
    return SKX_OK;
}

static skx_status add_key(hit_pass *pass, uint64_t key)
{
    skx_hit_stream *stream = pass->stream;
    skx_status status = stream->key_count == stream->key_capacity ? make_room(pass) : SKX_OK;
    if (status == SKX_OK && position_of(key) < pass->high)
        stream->keys[stream->key_count++] = key;
    return status;
}

static skx_status try_occurrence(hit_pass *pass, const skx_piece *piece, uint64_t position)
{
    const skx_probe *probe = piece->probe;
    uint64_t shift = pass->stream->options.edits ? probe->most : 0;
    uint64_t first = skx_max(skx_excess(position, piece->offset + shift), pass->low);
    uint64_t end = skx_min(skx_excess(position + shift + 1, piece->offset), pass->high);
    if (first >= end)
        return SKX_OK;
    if (shift == 0) {
        skx_alignment found = skx_align_mismatches(probe, first);
        return found.differences <= probe->most ? add_key(pass, key_of(probe, first, found))
                                                : SKX_OK;
    }
    skx_status status = SKX_OK;
    if (skx_may_align(probe, first, end - 1))
        for (uint64_t start = first; start < end && status == SKX_OK; start++)
            status = add_key(pass, key_of(probe, start, (skx_alignment){0, probe->letters.length}));
    return status;
}

static void prefetch_occurrence(const skx_piece *piece, uint64_t number)
{
    const skx_index *index = piece->probe->index;
    uint64_t position = skx_index_position(index, piece->found.first + number);
    skx_text_prefetch_far(&index->text, skx_excess(position, piece->offset));
}

void skx_prefetch_piece(const skx_piece *piece)
{
    for (uint64_t i = 0; piece->found.count > 1 && i < skx_min(piece->found.count, AHEAD); i++)
        prefetch_occurrence(piece, i);
}

static skx_status gather_piece(hit_pass *pass, const skx_piece *piece)
{
    skx_status status = SKX_OK;
    for (uint64_t i = 0; i < piece->found.count && status == SKX_OK; i++) {
        if (i + AHEAD < piece->found.count)
            prefetch_occurrence(piece, i + AHEAD);
        status = try_occurrence(pass, piece,
                                skx_index_position(piece->probe->index, piece->found.first + i));
    }
    return status;
}

static void align_starts(hit_pass *pass)
{
    skx_hit_stream *stream = pass->stream;
    size_t count = 0;
    for (size_t i = 0; i < stream->key_count; i++) {
        const skx_probe *probe = &pass->probes[is_reverse(stream->keys[i])];
        uint64_t start = position_of(stream->keys[i]);
        skx_alignment found = skx_align_edits(probe, start);
        if (found.differences <= probe->most)
            stream->keys[count++] = key_of(probe, start, found);
    }
    stream->key_count = count;
}

/* Whether a better hit begins on the same strand and record, within key i's edits of it. */
static bool is_outdone(const hit_pass *pass, size_t i, uint64_t record)
{
    const skx_index *index = pass->probes->index;
    const uint64_t *keys = pass->stream->keys, key = keys[i];
    uint64_t first =
        skx_max(skx_excess(position_of(key), differences_of(key)), skx_record_start(index, record));
    uint64_t end =
        skx_min(position_of(key) + differences_of(key) + 1, skx_record_start(index, record + 1));
    while (i > 0 && position_of(keys[i - 1]) >= first)
        i--;
    for (; i < pass->stream->key_count && position_of(keys[i]) < end; i++)
        if (is_reverse(keys[i]) == is_reverse(key) && cost_of(keys[i]) < cost_of(key))
            return true;
    return false;
}

skx_status skx_flush_hits(skx_hit_stream *stream)
{
    size_t count = stream->hit_count;
    stream->hit_count = 0;
    return count == 0 || stream->sink(stream->context, stream->hits, count)
               ? SKX_OK
               : skx_cancelled(stream->error);
}

/* Reports the hits from position `from` up to `to`. */
static skx_status report_keys(hit_pass *pass, uint64_t from, uint64_t to)
{
    skx_hit_stream *stream = pass->stream;
    const skx_index *index = pass->probes->index;
    uint64_t length = pass->probes->letters.length, record = 0;
    skx_status status = SKX_OK;
    for (size_t i = 0; i < stream->key_count && pass->hits_left > 0 && status == SKX_OK; i++) {
        uint64_t key = stream->keys[i], position = position_of(key);
        record = skx_record_from(index, record, position);
        if (position < from || position >= to ||
            (stream->options.edits && is_outdone(pass, i, record)))
            continue;
        uint8_t deviation = (uint8_t)(key >> DEVIATION_AT);
        stream->hits[stream->hit_count++] = (skx_approximate_hit){
            .pattern = pass->number,
            .length = key & 1 ? length + deviation : length - deviation,
            .differences = differences_of(key),
            .hit = {position, record, position - skx_record_start(index, record), is_reverse(key)}};
        pass->hits_left--;
        if (stream->hit_count == SKX_HIT_BLOCK)
            status = skx_flush_hits(stream);
    }
    return status;
}

skx_status skx_stream_hits(skx_hit_stream *stream, size_t number, const skx_probe *probes,
                           const skx_piece *pieces, size_t piece_count)
{
    const uint64_t length = probes->index->text.length;
    const uint64_t margin = stream->options.edits ? probes->most : 0; /* for is_outdone */
    hit_pass pass = {stream, probes, number,
                     .hits_left = stream->options.max_hits ? stream->options.max_hits : UINT64_MAX};
    skx_status status = SKX_OK;
    for (uint64_t from = 0, to; from < length && pass.hits_left > 0 && status == SKX_OK;
         from = to) {
        pass.low = skx_excess(from, margin);
        pass.high = length;
        stream->key_count = 0;
        for (size_t i = 0; i < piece_count && status == SKX_OK; i++)
            status = gather_piece(&pass, &pieces[i]);
        if (status != SKX_OK)
            break;
        sort_distinct(stream);
        if (margin > 0)
            align_starts(&pass);
        to = pass.high == length ? length : pass.high - margin;
        status = report_keys(&pass, from, to);
    }
    return status;
}
