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

skx_status patterns_take(pattern_source *source, pattern_batch *batch, size_t *count,
                         skx_error *error)
{
    size_t limit = *count;
    *count = take_typed(&source->typed, batch, limit);
    if (*count > 0 || !source->file)
        return SKX_OK;
    skx_query_batch read = {0};
    skx_queries_use_room(source->file, &batch->room);
    skx_status status = skx_queries_next(source->file, limit, PATTERN_BATCH_BYTES, &read, error);
    if (status != SKX_OK)
        return status;
    for (size_t i = 0; i < read.count; i++) {
        const skx_query *query = &read.queries[i];
        batch->letters[i] = (skx_string){query->letters, query->length};
        batch->names[i] = (skx_string){query->name, query->name_length};
    }
    *count = read.count;
    source->share_read = read.share_read;
    return SKX_OK;
}

void pattern_batch_free(pattern_batch *batch)
{
    skx_query_room_free(&batch->room);
}
