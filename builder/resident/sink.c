#include "builder/resident/sink.h"

#include "io/vector.h"

skx_sink skx_sink_for(const skx_text *text, skx_lcp_table *table, skx_writer *writer)
{
    return (skx_sink){text, .suffixes.writer = writer, .kasai = {.text = text, .table = table}};
}

skx_status skx_sink_open(skx_sink *sink)
{
    skx_status status = skx_kasai_open(&sink->kasai);
    return status == SKX_OK ? skx_suffix_table_open(&sink->suffixes, sink->suffixes.writer)
                            : status;
}

void skx_sink_keep(skx_archive *archive, skx_sink *sink)
{
    skx_tape_keep(archive, &sink->kasai.pairs);
    skx_suffix_table_keep(archive, &sink->suffixes, sink->suffixes.writer);
}

void skx_sink_close(skx_sink *sink)
{
    skx_tape_close(&sink->kasai.pairs);
    skx_suffix_table_close(&sink->suffixes);
}

static const skx_header *header_of(const skx_piece *piece)
{
    return &piece->sink->suffixes.writer->header;
}

static skx_select *selector(const skx_piece *piece)
{
    return SKX_KERNEL_FOR(piece->sink->suffixes.writer->crew->isa, skx_select);
}

static uint64_t key_at(const skx_piece *piece, uint64_t position)
{
    return skx_prefix_key(header_of(piece), skx_suffix_head(piece->sink->text, position));
}

void skx_piece_open(skx_piece *piece, skx_sink *sink, skx_worker *worker, skx_piece_bounds bounds,
                    uint64_t first_position)
{
    piece->sink = sink;
    piece->bounds = bounds;
    piece->status = SKX_OK;
    piece->last = first_position;
    piece->suffixes = skx_suffix_piece_open(&sink->suffixes, worker, bounds.first_rank);
    skx_suffix_piece_add(&piece->suffixes, &first_position, 1);

    bool is_first = bounds.first_rank == 0;
    piece->lcps = skx_lcp_piece_open(sink->kasai.table, worker, bounds.first_rank + !is_first);
    skx_lcp_piece_add(&piece->lcps, (const uint64_t[]){0}, is_first);

    uint64_t past_key = key_at(piece, first_position) + 1;
    uint64_t first_entry = is_first ? 0 : skx_min(bounds.first_key, past_key);
    skx_prefix_piece_open(&piece->prefixes, sink->suffixes.writer, worker, first_entry);
    skx_prefix_piece_fill(&piece->prefixes, past_key, bounds.first_rank);
}

/* positions[-1] is the suffix before them. */
static void add_lcps(skx_piece *piece, const uint64_t *positions, const uint64_t *lcps,
                     size_t count)
{
    uint64_t depth = piece->lcps.table->depth;
    if (skx_lcp_piece_add(&piece->lcps, lcps, count) < depth || piece->status != SKX_OK)
        return;
    skx_pair pairs[SKX_BATCH];
    skx_selection deep;
    selector(piece)(lcps, count, depth, depth, &deep);
    for (size_t i = 0; i < deep.count; i++)
        pairs[i] = (skx_pair){(positions - 1)[deep.places[i]], positions[deep.places[i]]};
    piece->status = skx_kasai_defer(&piece->sink->kasai, &piece->lcps, pairs, deep.count);
}

/* Only a suffix with a short LCP can have a new key. Their text is asked for early. */
static void find_new_keys(const skx_piece *piece, const uint64_t *positions, const uint64_t *lcps,
                          size_t count, skx_selection *found)
{
    const skx_text *text = piece->sink->text;
    selector(piece)(lcps, count, 0, (header_of(piece)->prefix_bits - 1U) / text->symbol_bits,
                    found);
    for (size_t i = 0; i < found->count; i++)
        skx_text_prefetch(text, positions[found->places[i]]);
}

static void add_prefixes(skx_piece *piece, const uint64_t *positions, const skx_selection *found,
                         uint64_t first_rank)
{
    uint64_t keys[SKX_BATCH];
    for (size_t i = 0; i < found->count; i++)
        keys[i] = key_at(piece, positions[found->places[i]]);
    for (size_t i = 0; i < found->count; i++)
        skx_prefix_piece_fill(&piece->prefixes, keys[i] + 1, first_rank + found->places[i]);
}

void skx_piece_add(skx_piece *piece, const uint64_t *items, size_t count)
{
    for (size_t done = 0; done < count; done += SKX_BATCH) {
        uint64_t positions[1 + SKX_BATCH];
        uint64_t lcps[SKX_BATCH];
        size_t size = skx_min(count - done, SKX_BATCH);
        positions[0] = piece->last;
        for (size_t i = 0; i < size; i++) {
            positions[1 + i] = skx_item_position(items[done + i]);
            lcps[i] = skx_item_lcp(items[done + i]);
        }
        piece->last = skx_item_position(items[done + size - 1]);
        skx_selection new_keys;
        find_new_keys(piece, positions + 1, lcps, size, &new_keys);
        add_lcps(piece, positions + 1, lcps, size);
        skx_suffix_piece_add(&piece->suffixes, positions + 1, size);
        add_prefixes(piece, positions + 1, &new_keys, piece->suffixes.rank - size);
    }
}

static void write_seam(skx_piece *piece)
{
    const skx_text *text = piece->sink->text;
    uint64_t next = piece->bounds.next;
    uint64_t end_key = piece->bounds.end_key;
    uint64_t lcp = 0;
    if (next != SKX_NONE) {
        lcp = skx_ordered_lcp(text, piece->last, next, 0, piece->lcps.table->depth);
        end_key = key_at(piece, next) + 1;
    } else {
        unsigned unequal = skx_bit_width(key_at(piece, piece->last) ^ end_key);
        lcp = skx_min(skx_text_symbols_in(text, header_of(piece)->prefix_bits - unequal),
                      skx_suffix_length(text, piece->last));
    }
    const uint64_t positions[] = {piece->last, next};
    add_lcps(piece, positions + 1, &lcp, 1);
    skx_prefix_piece_fill(&piece->prefixes, end_key, piece->suffixes.rank);
}

skx_status skx_piece_close(skx_piece *piece)
{
    const skx_header *header = header_of(piece);
    if (piece->suffixes.rank < header->suffixes)
        write_seam(piece);
    else
        skx_prefix_piece_fill(&piece->prefixes, skx_prefix_entries(header), header->suffixes);
    skx_status status = skx_cursor_close(&piece->suffixes.cursor, piece->status);
    status = skx_cursor_close(&piece->lcps.cursor, status);
    return skx_prefix_piece_close(&piece->prefixes, status);
}
