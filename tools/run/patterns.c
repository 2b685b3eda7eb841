#include "tools/run/patterns.h"

#include "tools/cli/message.h"

static size_t take_typed(operand_list *typed, pattern_batch *batch, size_t limit)
{
    size_t count = 0;
    for (; count < limit && typed->count > 0; typed->words++, typed->count--) {
        const char *word = typed->words[0];
        batch->names[count] = batch->letters[count] = (skx_string){word, strlen(word)};
        if (*word)
            count++;
        else
            message(MESSAGE_WARNING, "an empty pattern is skipped");
    }
    return count;
}

static skx_status make_room(pattern_batch *batch, const skx_query_batch *read, skx_ledger *ledger,
                            skx_error *error)
{
    size_t bytes = 0;
    for (const skx_query *query = read->queries; query < read->queries + read->count; query++)
        bytes += query->length + (query->name == query->letters ? 0 : query->name_length);
    if (batch->bytes && bytes <= batch->capacity)
        return SKX_OK;
    pattern_batch_free(batch);
    batch->capacity = bytes + bytes / 8;
    batch->bytes = skx_allocate(ledger, batch->capacity, "a batch of patterns", error);
    return batch->bytes ? SKX_OK : SKX_ERROR_MEMORY;
}

static skx_string keep(char **room, const char *bytes, size_t length)
{
    skx_string copy = {memcpy(*room, bytes, length), length};
    *room += length;
    return copy;
}

skx_status patterns_take(pattern_source *source, pattern_batch *batch, size_t *count,
                         skx_error *error)
{
    size_t limit = *count;
    *count = take_typed(&source->typed, batch, limit);
    if (*count > 0 || !source->file)
        return SKX_OK;
    skx_query_batch read = {0};
    skx_status status = skx_queries_next(source->file, limit, PATTERN_BATCH_BYTES, &read, error);
    if (status == SKX_OK && read.count > 0)
        status = make_room(batch, &read, source->ledger, error);
    if (status != SKX_OK)
        return status;
    char *room = batch->bytes;
    for (size_t i = 0; i < read.count; i++) {
        const skx_query *query = &read.queries[i];
        batch->letters[i] = keep(&room, query->letters, query->length);
        batch->names[i] = query->name == query->letters
                              ? batch->letters[i]
                              : keep(&room, query->name, query->name_length);
    }
    *count = read.count;
    source->share_read = read.share_read;
    return SKX_OK;
}

void pattern_batch_free(pattern_batch *batch)
{
    skx_release(batch->bytes);
    batch->bytes = NULL;
}
