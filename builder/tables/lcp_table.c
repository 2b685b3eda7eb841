#include "builder/tables/lcp_table.h"

#include "io/vector.h"

skx_status skx_lcp_table_open(skx_lcp_table *table, skx_writer *writer, uint64_t depth)
{
    skx_crew *crew = writer->crew;
    *table = (skx_lcp_table){.writer = writer,
                             .depth = depth,
                             .chunks = skx_divide_up(writer->header.suffixes, SKX_LCP_CHUNK)};
    table->own_chunks = (skx_range){0, table->chunks};
    uint64_t bytes = (table->chunks + 1) * sizeof(uint64_t);
    table->long_before = skx_crew_allocate(crew, bytes, "the LCP array");
    table->settled_before = skx_crew_allocate(crew, bytes, "the LCP array");
    if (!table->long_before || !table->settled_before)
        return SKX_ERROR_MEMORY;
    return skx_tape_open(&table->long_values, crew, skx_layout_of_values(depth));
}

void skx_lcp_table_close(skx_lcp_table *table)
{
    skx_tape_close(&table->long_values);
    skx_tape_close(&table->settled);
    skx_release(table->long_before);
    skx_release(table->settled_before);
    table->long_before = table->settled_before = NULL;
}

void skx_lcp_table_keep(skx_archive *archive, skx_lcp_table *table, skx_writer *writer)
{
    table->writer = writer;
    SKX_KEEP(archive, table->depth);
    SKX_KEEP(archive, table->chunks);
    SKX_KEEP(archive, table->own_chunks);
    skx_keep_counter(archive, &table->longest);
    uint64_t bytes = (table->chunks + 1) * sizeof(uint64_t);
    table->long_before = skx_keep_buffer(archive, table->long_before, bytes);
    table->settled_before = skx_keep_buffer(archive, table->settled_before, bytes);
    skx_tape_keep(archive, &table->long_values);
    skx_tape_keep(archive, &table->settled);
}

/* A piece has the value of the suffix after it, and not that of its first, unless that is rank 0.
 */
static uint64_t first_chunk_from(const skx_lcp_table *table, uint64_t rank)
{
    return skx_min(skx_divide_up(rank + (rank > 0), SKX_LCP_CHUNK), table->chunks);
}

void skx_lcp_table_own(skx_lcp_table *table, skx_range ranks)
{
    table->own_chunks =
        (skx_range){first_chunk_from(table, ranks.from), first_chunk_from(table, ranks.to)};
}

void skx_lcp_table_note_longest(skx_lcp_table *table, uint64_t lcp)
{
    uint64_t longest = table->longest;
    while (longest < lcp && !atomic_compare_exchange_weak(&table->longest, &longest, lcp))
        continue;
}

skx_lcp_piece skx_lcp_piece_open(skx_lcp_table *table, skx_worker *worker, uint64_t first)
{
    return (skx_lcp_piece){
        table, skx_cursor_open(table->writer, worker, SKX_SECTION_LCP_BYTES, first), first, first};
}

static skx_status keep_long_values(const skx_lcp_piece *piece, const uint64_t *values, size_t count)
{
    skx_lcp_table *table = piece->table;
    uint64_t kept[SKX_BATCH];
    skx_selection chosen;
    SKX_KERNEL_FOR(table->writer->crew->isa, skx_select)
    (values, count, SKX_LCP_ESCAPE, UINT64_MAX, &chosen);
    size_t size = chosen.count;
    uint64_t unsettled = 0;
    for (size_t i = 0; i < size; i++) {
        kept[i] = values[chosen.places[i]];
        unsettled += kept[i] == table->depth;
    }
    uint64_t chunk = piece->rank / SKX_LCP_CHUNK;
    __atomic_fetch_add(&table->long_before[chunk + 1], size, __ATOMIC_RELAXED);
    __atomic_fetch_add(&table->settled_before[chunk + 1], unsettled, __ATOMIC_RELAXED);
    return skx_tape_append(&table->long_values, piece->cursor.worker, piece->first, kept, size);
}

uint64_t skx_lcp_piece_add(skx_lcp_piece *piece, const uint64_t *values, size_t count)
{
    skx_narrow *narrow = SKX_KERNEL_FOR(piece->table->writer->crew->isa, skx_narrow);
    uint64_t longest = 0;
    for (size_t size; count > 0 && piece->cursor.status == SKX_OK; values += size, count -= size) {
        uint8_t bytes[SKX_BATCH];
        size = skx_min(skx_min(count, SKX_BATCH), SKX_LCP_CHUNK - piece->rank % SKX_LCP_CHUNK);
        uint64_t batch_longest = narrow(values, size, bytes);
        if (batch_longest >= SKX_LCP_ESCAPE)
            piece->cursor.status = keep_long_values(piece, values, size);
        skx_cursor_write(&piece->cursor, bytes, size);
        piece->rank += size;
        longest = skx_max(longest, batch_longest);
    }
    skx_lcp_table_note_longest(piece->table, longest);
    return longest;
}
