/* The temporary index of both strands. Its input and its file lie in a private folder, which is
 * removed as soon as the index is mapped. */
#include "index/index.h"
#include "index/options.h"
#include "io/folder.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>

enum { LINE = 1 << 14 };

typedef struct {
    const skx_index *index;
    skx_resources resources;
    char fasta[PATH_MAX], output[PATH_MAX];
    FILE *file;
    skx_progress progress;
    skx_error *error;
} doubling;

/* Case is kept, since it may decide what matches. */
static void reverse_complement(const char *letters, size_t count, char *reversed)
{
    static const char complements[256] = {['A'] = 'T', ['C'] = 'G', ['G'] = 'C', ['T'] = 'A',
                                          ['a'] = 't', ['c'] = 'g', ['g'] = 'c', ['t'] = 'a'};
    for (size_t i = 0; i < count; i++) {
        char complement = complements[(uint8_t)letters[count - 1 - i]];
        reversed[i] = (char)(complement ? complement : 'N');
    }
}

static skx_status write_record(doubling *self, uint64_t number, bool reverse)
{
    const skx_resources *resources = &self->resources;
    skx_record record = skx_get_record(self->index, number);
    bool written = fprintf(self->file, ">%c%" PRIu64 "\n", reverse ? 'r' : 'f', number) > 0;
    for (uint64_t done = 0; written && done < record.length; done += LINE) {
        char letters[LINE], reversed[LINE];
        size_t count = skx_min(record.length - done, LINE);
        uint64_t start = record.start + (reverse ? record.length - done - count : done);
        skx_status status = skx_extract(self->index, start, count, letters, self->error);
        if (status != SKX_OK)
            return status;
        if (reverse)
            reverse_complement(letters, count, reversed);
        written = fwrite(reverse ? reversed : letters, 1, count, self->file) == count &&
                  fputc('\n', self->file) != EOF;
        self->progress.done += count;
        if (resources->progress && !resources->progress(resources->context, &self->progress))
            return skx_fail(self->error, SKX_ERROR_CANCELLED, "cancelled");
    }
    return written ? SKX_OK : skx_fail_system(self->error, errno, "%s: cannot write", self->fasta);
}

static skx_status write_strands(doubling *self)
{
    self->file = fopen(self->fasta, "we");
    if (!self->file)
        return skx_fail_system(self->error, errno, "%s: cannot create", self->fasta);
    const uint64_t records = self->index->header.records;
    skx_status status = SKX_OK;
    for (uint64_t i = 0; i < 2 * records && status == SKX_OK; i++)
        status = write_record(self, i < records ? i : 2 * records - 1 - i, i >= records);
    if (fclose(self->file) != 0 && status == SKX_OK)
        return skx_fail_system(self->error, errno, "%s: cannot write", self->fasta);
    return status;
}

static skx_status build_and_open(const doubling *self, skx_index **both_strands)
{
    skx_info info = {.size = sizeof info};
    skx_get_info(self->index, &info);
    skx_build_options build = {.size = sizeof build,
                               .output = self->output,
                               .inputs = (const char *const[]){self->fasta},
                               .input_count = 1,
                               .memory = self->resources.memory,
                               .threads = self->resources.threads,
                               .skip_masked = info.skip_masked,
                               .no_checkpoints = true,
                               .progress = self->resources.progress,
                               .warn = self->resources.warn,
                               .context = self->resources.context};
    skx_status status = skx_build(&build, NULL, self->error);
    return status == SKX_OK ? skx_open(self->output, NULL, both_strands, self->error) : status;
}

skx_status skx_build_both_strands(const skx_index *index, const skx_resources *resources,
                                  skx_index **both_strands, skx_error *error)
{
    *both_strands = NULL;
    if (index->header.alphabet != SKX_ALPHABET_DNA)
        return skx_fail(error, SKX_ERROR_ARGUMENT, "%s: only DNA has a reverse strand",
                        index->path);
    doubling self = {.index = index,
                     .progress = {.stage = "strands", .total = 2 * index->header.length},
                     .error = error};
    skx_status status = skx_settle_resources(&self.resources, resources, error);
    skx_folder folder;
    if (status == SKX_OK)
        status = skx_folder_make(&folder, self.resources.temp_dir, error);
    if (status != SKX_OK)
        return status;
    (void)snprintf(self.fasta, sizeof self.fasta, "%s/strands.fa", folder.path);
    (void)snprintf(self.output, sizeof self.output, "%s/strands.skx", folder.path);
    status = write_strands(&self);
    if (status == SKX_OK)
        status = build_and_open(&self, both_strands);
    skx_folder_remove(&folder);
    return status;
}
