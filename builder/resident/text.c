#include "builder/resident/text.h"

#define LARGEST_READ SKX_MIB(16)

static const skx_section_type sections[] = {SKX_SECTION_TEXT, SKX_SECTION_RUNS,
                                            SKX_SECTION_RUN_DIRECTORY};

static uint64_t room_for(const skx_header *header, skx_section_type type)
{
    return skx_round_up(skx_section_length(header, type), SKX_PAGE);
}

uint64_t skx_resident_text_memory(const skx_header *header)
{
    uint64_t bytes = 0;
    for (size_t i = 0; i < SKX_COUNT_OF(sections); i++)
        bytes += room_for(header, sections[i]);
    return bytes;
}

typedef struct {
    const skx_writer *writer;
    skx_section_type type;
    skx_slices slices;
    uint8_t *bytes;
} loading;

static skx_status load_slice(void *context, skx_worker *worker, uint64_t slice)
{
    const loading *self = context;
    uint64_t from = skx_slice_start(&self->slices, slice);
    return skx_writer_read(self->writer, worker, self->type, from,
                           skx_slice_start(&self->slices, slice + 1) - from, self->bytes + from);
}

skx_status skx_resident_text_load(skx_resident_text *text, const skx_writer *writer)
{
    skx_crew *crew = writer->crew;
    *text = (skx_resident_text){0};
    skx_status status = SKX_OK;
    for (size_t i = 0; i < SKX_COUNT_OF(sections) && status == SKX_OK; i++) {
        uint64_t bytes = room_for(&writer->header, sections[i]);
        text->sections[i] = skx_crew_allocate(crew, bytes, "the text");
        loading self = {writer, sections[i], skx_crew_slices(crew, bytes, SKX_MIB(2), LARGEST_READ),
                        text->sections[i]};
        status = self.bytes ? skx_crew_run_briefly(crew, self.slices.count, load_slice, &self)
                            : SKX_ERROR_MEMORY;
    }
    text->view =
        skx_text_view(&writer->header, text->sections[0], text->sections[1], text->sections[2]);
    return status;
}

void skx_resident_text_free(skx_resident_text *text)
{
    for (size_t i = 0; i < SKX_COUNT_OF(sections); i++)
        skx_release(text->sections[i]);
    *text = (skx_resident_text){0};
}
