/* Reads the LCP bytes back beside the long values, and writes what follows from both: the
 * exceptions, their directory and the minima. */
#include "builder/tables/lcp_table.h"

enum {
    FANOUT = SKX_MINIMA_FANOUT,
    BLOCK = SKX_EXCEPTION_BLOCK,
    STREAMED_LEVELS = 2, /* of the minima; the others are small enough for memory */
    CHUNKS_PER_JOB = 32
};

/* What one worker holds of a chunk. */
typedef struct {
    uint8_t bytes[SKX_LCP_CHUNK]; /* first, to begin on a page */
    uint64_t minima[SKX_LCP_CHUNK / FANOUT];
    uint64_t directory[SKX_LCP_CHUNK / BLOCK];
} chunk_room;

_Static_assert(sizeof(chunk_room) % SKX_PAGE == 0, "each room begins on a page");

typedef struct {
    skx_lcp_table *table;
    skx_slices slices;           /* of its own chunks */
    uint64_t *exceptions_before; /* each chunk, on all members of a fleet */
    uint64_t *guests;            /* later members' exceptions in this one's last chunk */
    unsigned levels;
    uint64_t level_starts[SKX_MAX_MINIMA_LEVELS + 1];
    chunk_room *rooms;
    uint64_t *chunk_minima;
} finishing;

typedef struct {
    const skx_lcp_table *table;
    skx_fetcher long_values, settled;
    uint64_t own_left; /* on the tape; the guests follow */
    const uint64_t *guests;
    skx_cursor exceptions, directory, minima[STREAMED_LEVELS];
    uint64_t exceptions_seen;
} job;

/* Replaces values by the least of each FANOUT, and returns how many those are. */
static size_t reduce(uint64_t *values, size_t count)
{
    for (size_t first = 0; first < count; first += FANOUT) {
        uint64_t least = values[first];
        for (size_t i = first; i < skx_min(first + FANOUT, count); i++)
            least = skx_min(least, values[i]);
        values[first / FANOUT] = least;
    }
    return skx_divide_up(count, FANOUT);
}

/* For the exceptions of chunks `from` to `to`. */
static skx_status open_readers(job *self, skx_worker *worker, uint64_t from, uint64_t to)
{
    const skx_lcp_table *table = self->table;
    self->own_left = table->long_before[to] - table->long_before[from];
    skx_status status = skx_tape_seek(&table->long_values, worker, table->long_before[from],
                                      table->long_before[to], &self->long_values);
    if (status == SKX_OK)
        status = skx_tape_seek(&table->settled, worker, table->settled_before[from],
                               table->settled_before[to], &self->settled);
    return status;
}

static void close_readers(job *self)
{
    skx_fetcher_close(&self->long_values);
    skx_fetcher_close(&self->settled);
}

/* Reads at most a block's. */
static skx_status read_exceptions(job *self, uint64_t *values, size_t count)
{
    for (size_t i = skx_min(count, self->own_left); i < count; i++)
        values[i] = *self->guests++;
    count = skx_min(count, self->own_left);
    self->own_left -= count;
    uint16_t places[BLOCK];
    uint64_t settled[BLOCK];
    size_t unsettled = 0;
    skx_status status = skx_tape_read(&self->long_values, values, count);
    for (size_t i = 0; i < count && status == SKX_OK; i++) {
        places[unsettled] = (uint16_t)i;
        unsettled += values[i] == self->table->depth;
    }
    if (status == SKX_OK)
        status = skx_tape_read(&self->settled, settled, unsettled);
    for (size_t i = 0; i < unsettled && status == SKX_OK; i++)
        values[places[i]] = settled[i];
    return status;
}

/* Returns how many of FANOUT bytes are escapes. */
static size_t survey(const uint8_t *bytes, uint64_t *minimum)
{
    uint8_t least = SKX_LCP_ESCAPE;
    uint8_t escapes = 0;
    for (size_t i = 0; i < FANOUT; i++) {
        least = bytes[i] < least ? bytes[i] : least;
        escapes = (uint8_t)(escapes + (bytes[i] == SKX_LCP_ESCAPE));
    }
    *minimum = least;
    return escapes;
}

/* Past `count`, the bytes are padded with escapes. */
static skx_status finish_block(job *self, const uint8_t *bytes, size_t count, uint64_t *minima)
{
    size_t groups = skx_divide_up(count, FANOUT);
    size_t before[BLOCK / FANOUT + 1] = {0};
    for (size_t i = 0; i < groups; i++)
        before[i + 1] = before[i] + survey(bytes + i * FANOUT, &minima[i]);
    before[groups] -= groups * FANOUT - count;
    if (before[groups] == 0)
        return SKX_OK;
    uint64_t values[BLOCK];
    skx_status status = read_exceptions(self, values, before[groups]);
    if (status != SKX_OK)
        return status;
    skx_cursor_put(&self->exceptions, values, before[groups],
                   self->table->writer->header.lcp_width);
    self->exceptions_seen += before[groups];
    for (size_t i = 0; i < groups; i++)
        if (minima[i] == SKX_LCP_ESCAPE) {
            reduce(values + before[i], before[i + 1] - before[i]);
            minima[i] = values[before[i]];
        }
    return SKX_OK;
}

static skx_status finish_chunk(const finishing *all, job *self, skx_worker *worker, uint64_t chunk)
{
    const skx_writer *writer = all->table->writer;
    chunk_room *room = &all->rooms[worker->number];
    uint64_t first = chunk * SKX_LCP_CHUNK;
    size_t count = skx_min(writer->header.suffixes - first, SKX_LCP_CHUNK);
    skx_status status =
        skx_writer_read(writer, worker, SKX_SECTION_LCP_BYTES, first, count, room->bytes);
    memset(room->bytes + count, SKX_LCP_ESCAPE, skx_round_up(count, FANOUT) - count);
    for (size_t at = 0; at < count && status == SKX_OK; at += BLOCK) {
        status = finish_block(self, room->bytes + at, skx_min(count - at, BLOCK),
                              room->minima + at / FANOUT);
        room->directory[at / BLOCK] = self->exceptions_seen;
    }
    if (status != SKX_OK)
        return status;
    skx_cursor_put(&self->directory, room->directory, skx_divide_up(count, BLOCK),
                   writer->header.entry_width);
    count = skx_divide_up(count, FANOUT);
    for (unsigned level = 0; level < STREAMED_LEVELS; level++) {
        if (level < all->levels)
            skx_cursor_put(&self->minima[level], room->minima, count, writer->header.lcp_width);
        count = reduce(room->minima, count);
    }
    all->chunk_minima[chunk] = room->minima[0];
    return SKX_OK;
}

static skx_cursor open_minima(const finishing *all, skx_worker *worker, unsigned level,
                              uint64_t first)
{
    skx_writer *writer = all->table->writer;
    return skx_cursor_open(writer, worker, SKX_SECTION_MINIMA,
                           (all->level_starts[level] + first) * writer->header.lcp_width);
}

static skx_status finish_slice(void *context, skx_worker *worker, uint64_t slice)
{
    const finishing *all = context;
    const skx_lcp_table *table = all->table;
    skx_writer *writer = table->writer;
    uint64_t from = table->own_chunks.from + skx_slice_start(&all->slices, slice);
    uint64_t to = table->own_chunks.from + skx_slice_start(&all->slices, slice + 1);
    uint64_t rank = from * SKX_LCP_CHUNK;
    job self = {.table = table,
                .guests = all->guests,
                .exceptions_seen = all->exceptions_before[from],
                .exceptions =
                    skx_cursor_open(writer, worker, SKX_SECTION_EXCEPTIONS,
                                    all->exceptions_before[from] * writer->header.lcp_width),
                .directory = skx_cursor_open(writer, worker, SKX_SECTION_EXCEPTION_DIRECTORY,
                                             (rank / BLOCK + 1) * writer->header.entry_width),
                .minima = {open_minima(all, worker, 0, rank / FANOUT),
                           open_minima(all, worker, 1, rank / FANOUT / FANOUT)}};
    skx_status status = open_readers(&self, worker, from, to);
    for (uint64_t chunk = from; chunk < to && status == SKX_OK; chunk++)
        status = finish_chunk(all, &self, worker, chunk);
    close_readers(&self);
    status = skx_cursor_close(&self.exceptions, status);
    status = skx_cursor_close(&self.directory, status);
    status = skx_cursor_close(&self.minima[0], status);
    return skx_cursor_close(&self.minima[1], status);
}

/* What belongs to no chunk: the directory's first entry, and the top of the minima. */
static skx_status write_the_rest(const finishing *all)
{
    skx_writer *writer = all->table->writer;
    skx_worker *worker = writer->crew->workers;
    skx_cursor directory = skx_cursor_open(writer, worker, SKX_SECTION_EXCEPTION_DIRECTORY, 0);
    skx_cursor_put(&directory, (const uint64_t[]){0}, 1, writer->header.entry_width);
    skx_cursor minima = open_minima(all, worker, STREAMED_LEVELS, 0);
    size_t count = all->table->chunks;
    for (unsigned level = STREAMED_LEVELS; level < all->levels; level++) {
        skx_cursor_put(&minima, all->chunk_minima, count, writer->header.lcp_width);
        count = reduce(all->chunk_minima, count);
    }
    return skx_cursor_close(&minima, skx_cursor_close(&directory, SKX_OK));
}

/* Reads the exceptions that come before this member's first chunk. */
static skx_status read_head(const skx_lcp_table *table, uint64_t *values, uint64_t count)
{
    job self = {.table = table};
    skx_status status =
        open_readers(&self, table->writer->crew->workers, 0, table->own_chunks.from);
    for (uint64_t done = 0; done < count && status == SKX_OK; done += BLOCK)
        status = read_exceptions(&self, values + done, skx_min(count - done, BLOCK));
    close_readers(&self);
    return status;
}

/* Each member in turn tells its head, and the owner of that chunk holds on to it. */
static skx_status receive_guests(finishing *all)
{
    const skx_lcp_table *table = all->table;
    skx_crew *crew = table->writer->crew;
    skx_fleet *fleet = crew->fleet;
    if (fleet->members == 1)
        return SKX_OK;
    all->guests = skx_crew_allocate(crew, sizeof(uint64_t) * 2 * SKX_LCP_CHUNK, "the LCP array");
    skx_status status = all->guests ? SKX_OK : SKX_ERROR_MEMORY;
    uint64_t *end = all->guests;
    for (unsigned sender = 1; sender < fleet->members && status == SKX_OK; sender++) {
        struct {
            uint64_t next_chunk, count;
        } head = {table->own_chunks.from, table->long_before[table->own_chunks.from]};
        status = skx_fleet_tell(fleet, sender, &head, sizeof head, crew->error);
        if (status == SKX_OK && fleet->member == sender)
            status = read_head(table, end, head.count);
        if (status == SKX_OK)
            status = skx_fleet_tell(fleet, sender, end, head.count * sizeof *end, crew->error);
        if (head.next_chunk == table->own_chunks.to)
            end += fleet->member < sender ? head.count : 0;
    }
    return status;
}

static skx_status count_exceptions(finishing *all)
{
    skx_lcp_table *table = all->table;
    skx_crew *crew = table->writer->crew;
    skx_header *header = &table->writer->header;
    uint64_t bytes = (table->chunks + 1) * sizeof(uint64_t);
    skx_accumulate(table->long_before, table->chunks + 1);
    skx_accumulate(table->settled_before, table->chunks + 1);
    all->exceptions_before = skx_crew_allocate(crew, bytes, "the LCP array");
    if (!all->exceptions_before)
        return SKX_ERROR_MEMORY;
    memcpy(all->exceptions_before, table->long_before, bytes);
    header->max_lcp = table->longest;
    skx_status status = skx_crew_combine(crew, all->exceptions_before, bytes, SKX_SUM);
    if (status == SKX_OK)
        status = skx_crew_combine(crew, &header->max_lcp, sizeof header->max_lcp, SKX_MOST);
    header->lcp_width = (uint8_t)skx_byte_width(header->max_lcp);
    header->exceptions = all->exceptions_before[table->chunks];
    return status;
}

static skx_status place_sections(skx_writer *writer)
{
    skx_status status = skx_writer_flush(writer);
    for (skx_section_type type = SKX_SECTION_EXCEPTION_DIRECTORY;
         type <= SKX_SECTION_MINIMA && status == SKX_OK; type++)
        status = skx_writer_place(writer, type);
    /* No member may write while the leader sets the file's size. */
    return status == SKX_OK ? skx_fleet_agree(writer->crew->fleet, SKX_OK, writer->crew->error)
                            : status;
}

skx_status skx_lcp_table_finish(skx_lcp_table *table)
{
    skx_crew *crew = table->writer->crew;
    uint64_t own = table->own_chunks.to - table->own_chunks.from;
    uint64_t minima_bytes = table->chunks * sizeof(uint64_t);
    finishing all = {.table = table, .slices = skx_crew_slices(crew, own, 1, CHUNKS_PER_JOB)};
    all.levels = skx_minima_levels(table->writer->header.suffixes, all.level_starts);
    all.rooms = skx_crew_allocate(crew, crew->threads * sizeof *all.rooms, "the LCP array");
    all.chunk_minima = skx_crew_allocate(crew, minima_bytes, "the LCP array");
    skx_status status = all.rooms && all.chunk_minima ? SKX_OK : SKX_ERROR_MEMORY;
    if (status == SKX_OK)
        status = skx_tape_seal(&table->long_values);
    if (status == SKX_OK)
        status = count_exceptions(&all);
    if (status == SKX_OK)
        status = receive_guests(&all);
    if (status == SKX_OK)
        status = place_sections(table->writer);
    if (status == SKX_OK)
        status = skx_crew_run(crew, all.slices.count, finish_slice, &all);
    if (status == SKX_OK)
        status = skx_crew_combine(crew, all.chunk_minima, minima_bytes, SKX_UNION);
    if (status == SKX_OK && crew->fleet->member == 0)
        status = write_the_rest(&all);
    skx_release(all.exceptions_before);
    skx_release(all.guests);
    skx_release(all.rooms);
    skx_release(all.chunk_minima);
    return status;
}
