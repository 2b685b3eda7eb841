#include "builder/pack/pack.h"

#include "builder/pack/sections.h"
#include "io/seq/records.h"

#include <inttypes.h>

typedef struct {
    skx_crew *crew;
    const skx_build_options *options;
    uint64_t bytes_read;
    skx_gathered gathered;
} packing;

static void pass_warning(void *context, const char *message)
{
    const skx_build_options *options = ((const packing *)context)->options;
    if (options->warn)
        options->warn(options->context, message);
}

static skx_status pass_progress(void *context, uint64_t bytes, skx_error *error)
{
    packing *self = context;
    uint64_t total = self->gathered.genomes.file_bytes;
    self->bytes_read += bytes;
    skx_status status =
        skx_crew_report(self->crew, self->bytes_read, total ? skx_max(total, self->bytes_read) : 0);
    if (status != SKX_OK)
        *error = *self->crew->error;
    return status;
}

static skx_status pass_limit(const packing *self, const char *path, uint64_t limit,
                             const char *unit)
{
    return skx_fail(self->crew->error, SKX_ERROR_INPUT,
                    "%s: an index holds at most %" PRIu64 " %s; divide the input among several",
                    skx_path_label(path), limit, unit);
}

static skx_status read_record(packing *self, skx_records *records, const char *path,
                              const char *name)
{
    skx_text_packer *text = &self->gathered.text;
    skx_catalog *catalog = &self->gathered.catalog;
    if (catalog->count == SKX_MAX_RECORDS)
        return pass_limit(self, path, SKX_MAX_RECORDS, "records");
    skx_status status = skx_catalog_add(catalog, name, skx_text_packer_length(text));
    skx_text_packer_begin_record(text);
    for (size_t count = 0, capacity = 0; status == SKX_OK && count == capacity;) {
        uint8_t *room = skx_text_packer_room(text, &capacity);
        status = skx_records_read(records, room, capacity, &count, self->crew->error);
        if (status == SKX_OK && skx_text_packer_length(text) + count > SKX_MAX_LENGTH)
            return pass_limit(self, path, SKX_MAX_LENGTH, "letters");
        if (status == SKX_OK)
            status = skx_text_packer_add(text, count);
    }
    return status;
}

static skx_status read_genome(packing *self, skx_genome_entry *genome)
{
    skx_crew *crew = self->crew;
    skx_read_options options = {.ledger = &crew->ledger,
                                .alphabet = self->options->alphabet,
                                .threads = crew->threads,
                                .name = genome->name,
                                .warn = pass_warning,
                                .progress = pass_progress,
                                .context = self};
    genome->first_record = self->gathered.catalog.count;
    skx_records *records = NULL;
    const char *name = NULL;
    skx_status status = skx_records_open(&records, genome->path, &options, crew->error);
    while (status == SKX_OK && (status = skx_records_next(records, &name, crew->error)) == SKX_OK &&
           name)
        status = read_record(self, records, genome->path, name);
    skx_records_close(records);
    return status;
}

/* Writes the text, and gathers all else. */
static skx_status read_inputs(packing *self)
{
    skx_crew *crew = self->crew;
    skx_gathered *gathered = &self->gathered;
    skx_genome_list *genomes = &gathered->genomes;
    skx_header *header = &gathered->writer->header;
    skx_status status = skx_genome_list_open(genomes, self->options, &crew->ledger, crew->error);
    header->genomes = genomes->count;
    header->genome_name_bytes = genomes->name_bytes;
    if (status == SKX_OK)
        status = skx_catalog_open(&gathered->catalog, crew);
    if (status == SKX_OK)
        status = skx_text_packer_open(&gathered->text, gathered->writer);
    for (size_t i = 0; i < genomes->count && status == SKX_OK; i++)
        status = read_genome(self, &genomes->entries[i]);
    if (status == SKX_OK)
        status = skx_text_packer_finish(&gathered->text);
    return status == SKX_OK ? skx_catalog_finish(&gathered->catalog, header) : status;
}

static skx_status warn_of_namesakes(packing *self, skx_namesakes namesakes)
{
    char name[256];
    skx_status status =
        skx_catalog_name(&self->gathered.catalog, namesakes.first, name, sizeof name);
    if (status != SKX_OK)
        return status;
    const char *path = skx_genome_list_find(&self->gathered.genomes, namesakes.first)->path;
    skx_error warning;
    skx_error_set(&warning, SKX_OK,
                  "%s: duplicate name '%s' (%" PRIu64 " in all); every record is indexed, but a "
                  "look-up by such a name is ambiguous",
                  skx_path_label(path), name, namesakes.count);
    pass_warning(self, warning.message);
    return SKX_OK;
}

static skx_status write_sections(packing *self, unsigned entry_width)
{
    skx_writer *writer = self->gathered.writer;
    skx_header_choose_shape(&writer->header);
    writer->header.entry_width = (uint8_t)skx_max(writer->header.entry_width, entry_width);
    skx_status status = SKX_OK;
    for (skx_section_type type = SKX_SECTION_TEXT;
         type <= SKX_SECTION_RUN_DIRECTORY && status == SKX_OK; type++)
        status = skx_writer_place(writer, type);
    if (status == SKX_OK)
        status = skx_write_tables(&self->gathered);
    skx_text_packer_close(&self->gathered.text); /* leaves its scratch space to the sort */
    skx_namesakes namesakes = {0};
    if (status == SKX_OK)
        status = skx_write_lookup(&self->gathered, &namesakes);
    if (status == SKX_OK && namesakes.count > 0)
        status = warn_of_namesakes(self, namesakes);
    return status == SKX_OK ? skx_writer_flush(writer) : status;
}

static bool has_few_rows(const skx_header *header)
{
    return header->records + header->runs + header->other_spans + header->lower_spans < 1 << 16;
}

skx_status skx_pack(skx_crew *crew, skx_writer *writer, const skx_build_options *options,
                    unsigned entry_width, skx_error *error)
{
    if (options->skip_masked && options->alphabet == SKX_ALPHABET_TEXT)
        return skx_fail(error, SKX_ERROR_ARGUMENT,
                        "--skip-masked is for DNA and protein; the text alphabet has no masking");
    writer->header.alphabet = (uint8_t)options->alphabet;
    writer->header.symbol_bits = (uint8_t)skx_symbol_bits(options->alphabet);
    writer->header.flags = options->skip_masked ? SKX_FLAG_SKIP_MASKED : 0;

    packing *self = skx_allocate(&crew->ledger, sizeof *self, "packing", error);
    if (!self)
        return SKX_ERROR_MEMORY;
    self->crew = crew;
    self->options = options;
    self->gathered.writer = writer;
    skx_status status = read_inputs(self);
    crew->is_solo = has_few_rows(&writer->header);
    if (status == SKX_OK)
        status = write_sections(self, entry_width);
    crew->is_solo = false;
    if (status != SKX_OK)
        *error = *crew->error;
    skx_text_packer_close(&self->gathered.text);
    skx_catalog_close(&self->gathered.catalog);
    skx_genome_list_close(&self->gathered.genomes);
    skx_release(self);
    return status;
}
