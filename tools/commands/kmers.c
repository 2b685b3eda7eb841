#include "tools/commands/commands.h"

#include "io/bits.h"
#include "tools/cli/message.h"
#include "tools/output/spectrum.h"
#include "tools/run/survey.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

enum { USUAL_HIGH = 10000, SPELT_BYTES = 1 << 16, LONGEST_SEARCHED = 1024 };

static struct {
    uint64_t k, min_count, high;
    bool canonical, histogram;
    const char *plot;
} given;

static const option options[] = {
    {"length", 'k', "K", "the length of the k-mers", .number = &given.k, .least = 1},
    {"canonical", 'C', .help = "count a k-mer and its reverse complement as one",
     .flag = &given.canonical},
    {"min-count", 0, "N", "leave out k-mers that occur less often", .number = &given.min_count},
    {"histogram", .help = "print how many k-mers have each count", .flag = &given.histogram},
    {"high", 0, "N", "put all counts above N in the histogram's last line (default: 10000)",
     .number = &given.high, .least = 1},
    {"plot", 0, "FILE", "also draw the histogram, in SVG", .text = &given.plot},
    SURVEY_OPTIONS(OPTION_USUAL_TEMP_DIR),
    {0}};

typedef struct {
    survey_job *survey;
    const skx_index *source; /* holds the k-mers' places */
    char *symbols;
    size_t batch; /* k-mers that fit in `symbols` */
} kmer_printer;

static bool print_kmers(void *context, const skx_span *kmers, size_t count)
{
    const kmer_printer *self = context;
    writer *out = self->survey->out;
    for (size_t first = 0; first < count; first += self->batch) {
        size_t batch = skx_min(count - first, self->batch);
        skx_error error;
        if (skx_spell(self->source, kmers + first, batch, self->symbols, &error) != SKX_OK)
            return false;
        for (size_t i = 0; i < batch; i++) {
            skx_string kmer = {self->symbols + i * given.k, given.k};
            if (self->survey->job.info.alphabet == SKX_ALPHABET_TEXT)
                put_name(out, kmer);
            else
                put_bytes(out, kmer.bytes, kmer.length);
            put_char(out, '\t');
            put_number(out, kmers[first + i].value, '\n');
        }
    }
    return survey_goes_on(self->survey);
}

static skx_status list(survey_job *survey, const skx_kmer_options *counting, skx_error *error)
{
    const skx_index *index = survey->job.index;
    kmer_printer self = {.survey = survey,
                         .source = given.canonical ? survey->both_strands : index,
                         .batch = skx_max(SPELT_BYTES / given.k, 1)};
    self.symbols = malloc(self.batch * skx_min(given.k, survey->job.info.length) + 1);
    if (!self.symbols)
        return fail_out_of_memory(error);
    skx_status status =
        skx_kmers(index, counting, &survey->job.resources, print_kmers, &self, error);
    free(self.symbols);
    return status;
}

typedef struct {
    skx_kmer_bin *bins;
    size_t count, capacity;
} histogram;

static bool keep_bins(void *context, const skx_kmer_bin *bins, size_t count)
{
    histogram *self = context;
    const uint64_t high = given.high ? given.high : USUAL_HIGH;
    for (const skx_kmer_bin *bin = bins; bin < bins + count; bin++) {
        if (self->count > 0 && self->bins[self->count - 1].count > high) {
            self->bins[self->count - 1].kmers += bin->kmers;
            continue;
        }
        if (self->count == self->capacity) {
            self->capacity = 2 * self->capacity + 64;
            skx_kmer_bin *grown = reallocarray(self->bins, self->capacity, sizeof *grown);
            if (!grown)
                return false;
            self->bins = grown;
        }
        self->bins[self->count++] = (skx_kmer_bin){skx_min(bin->count - 1, high) + 1, bin->kmers};
    }
    return true;
}

/* `picture` may be NULL. */
static skx_status tally(survey_job *survey, const skx_kmer_options *counting, writer *picture,
                        skx_error *error)
{
    histogram self = {0};
    skx_status status = skx_kmer_histogram(survey->job.index, counting, &survey->job.resources,
                                           keep_bins, &self, error);
    if (status == SKX_ERROR_CANCELLED && self.capacity > 0)
        status = fail_out_of_memory(error);
    for (size_t i = 0; status == SKX_OK && i < self.count; i++) {
        put_number(survey->out, self.bins[i].count, ' ');
        put_number(survey->out, self.bins[i].kmers, '\n');
    }
    if (status == SKX_OK && picture) {
        char title[256];
        (void)snprintf(title, sizeof title, "%s%" PRIu64 "-mers of %s",
                       given.canonical ? "Canonical " : "", given.k, basename(survey->job.path));
        spectrum_put(picture, self.bins, self.count, title);
    }
    free(self.bins);
    return status;
}

/* A search reads the index at random, and its time grows with k. */
static bool needs_both_strands(const index_job *job)
{
    return given.canonical && (!given.histogram || given.k > LONGEST_SEARCHED ||
                               job->info.file_bytes > job->resources.memory);
}

static skx_status count(survey_job *survey, skx_error *error)
{
    output_file picture = {0};
    skx_status status =
        given.plot ? job_open_picture(&survey->job, &picture, given.plot, error) : SKX_OK;
    if (status == SKX_OK && needs_both_strands(&survey->job))
        status = survey_build_both_strands(survey, error);
    skx_kmer_options counting = {sizeof counting, given.k, given.min_count, given.canonical,
                                 survey->both_strands};
    if (status == SKX_OK)
        status = given.histogram
                     ? tally(survey, &counting, given.plot ? &picture.writer : NULL, error)
                     : list(survey, &counting, error);
    return output_close(&picture, status, error);
}

static skx_status run(operand_list operands, skx_error *error)
{
    if (!given.k)
        return skx_fail(error, SKX_ERROR_ARGUMENT, "give the k-mers' length with -k");
    if ((given.high || given.plot) && !given.histogram)
        return skx_fail(error, SKX_ERROR_ARGUMENT, "--high and --plot go with --histogram");
    skx_status status = check_plot_path(given.plot, error);
    return status != SKX_OK ? status : survey_run(operands.words[0], count, error);
}

const command_spec kmers_command = {
    .name = "kmers",
    .summary = "count k-mers of any length",
    .operands = "-k K INDEX",
    .description =
        "Prints each distinct k-mer and its count, in lexicographic order. The histogram "
        "is as 'jellyfish histo' prints it.\n"
        "--canonical may first build a temporary index of both strands.",
    .example = "skewdex kmers -k 21 --histogram genome.skx",
    .options = options,
    .least_operands = 1,
    .most_operands = 1,
    .run = run};
