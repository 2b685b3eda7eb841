/* Runs the first stage of a build alone, into a file in the current folder that it then drops. */
#include "builder/pack/pack.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

int main(int count, char **words)
{
    unsigned threads = count == 3 ? (unsigned)strtoul(words[1], NULL, 10) : 0;
    if (threads == 0) {
        (void)fputs("usage: pack THREADS FILE\n", stderr);
        return 2;
    }
    skx_crew_options team = {.threads = threads, .memory = SKX_MIB(2048), .temp_dir = "."};
    skx_build_options options = {.inputs = (const char *[]){words[2]}, .input_count = 1};
    skx_crew crew;
    skx_writer writer = {0};
    skx_error error;
    skx_status status = skx_crew_open(&crew, &team, &error);
    if (status == SKX_OK)
        status = skx_writer_open(&writer, &crew, "packed.skx");
    if (status == SKX_OK)
        status = skx_pack(&crew, &writer, &options, 0, &error);
    if (status == SKX_OK)
        printf("%" PRIu64 " records, %" PRIu64 " letters\n", writer.header.records,
               writer.header.length);
    else
        (void)fprintf(stderr, "%s\n", error.message);
    skx_writer_close(&writer);
    skx_crew_close(&crew);
    return status != SKX_OK;
}
