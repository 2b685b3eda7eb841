/* Builds an index of a sequence file, and prints where some patterns occur in it.
 *
 *     cc locate.c -lskewdex -o locate
 *     ./locate genome.fa genome.skx GATTACA TTAGGGTTAGGG
 *
 * The file is both C and C++. */
#include <skewdex.h>

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

typedef struct {
    const skx_index *index;
    const char *pattern;
} hit_printer;

static skx_status build(const char *input, const char *output, skx_error *error)
{
    skx_build_options options;
    memset(&options, 0, sizeof options);
    options.size = sizeof options;
    options.inputs = &input;
    options.input_count = 1;
    options.output = output;
    return skx_build(&options, NULL, error);
}

/* Returning false, here after a failed write, ends the query. */
static bool print_hits(void *context, const skx_hit *hits, size_t count)
{
    const hit_printer *printer = (const hit_printer *)context;
    for (size_t i = 0; i < count; i++) {
        skx_string name = skx_get_record(printer->index, hits[i].record).name;
        if (printf("%s\t%.*s\t%" PRIu64 "\t%c\n", printer->pattern, (int)name.length, name.bytes,
                   hits[i].offset, hits[i].reverse ? '-' : '+') < 0)
            return false;
    }
    return true;
}

static skx_status locate(const skx_index *index, const char *letters, skx_error *error)
{
    skx_string pattern = {letters, strlen(letters)};
    hit_printer printer = {index, letters};
    skx_found found;
    skx_status status = skx_search(index, &pattern, 1, SKX_STRAND_BOTH, &found, error);
    if (status == SKX_OK)
        status = skx_locate(index, &found, NULL, print_hits, &printer, error);
    return status;
}

int main(int argc, char **argv)
{
    if (argc < 4) {
        (void)fprintf(stderr, "usage: locate SEQUENCES INDEX PATTERN...\n");
        return 2;
    }
    skx_error error;
    skx_index *index = NULL;
    skx_status status = build(argv[1], argv[2], &error);
    if (status == SKX_OK)
        status = skx_open(argv[2], NULL, &index, &error);
    for (int i = 3; i < argc && status == SKX_OK; i++)
        status = locate(index, argv[i], &error);
    skx_close(index);
    if (status != SKX_OK)
        (void)fprintf(stderr, "locate: %s\n", error.message);
    return status != SKX_OK || fflush(stdout) != 0;
}
