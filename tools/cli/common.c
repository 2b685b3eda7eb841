#include "tools/cli/common.h"

#include "io/error.h"
#include "tools/cli/progress.h"

#include <string.h>

common_options common;

const option_choice alphabet_choices[] = {
    {"dna", SKX_ALPHABET_DNA}, {"protein", SKX_ALPHABET_PROTEIN}, {"text", SKX_ALPHABET_TEXT}, {0}};

const option_choice group_choices[] = {{"genome", SKX_BY_GENOME}, {"record", SKX_BY_RECORD}, {0}};

const option_choice progress_choices[] = {{"auto", PROGRESS_AUTO},
                                          {"text", PROGRESS_TEXT},
                                          {"json", PROGRESS_JSON},
                                          {"none", PROGRESS_NONE},
                                          {0}};

const option_choice strand_choices[] = {{"both", SKX_STRAND_BOTH},
                                        {"forward", SKX_STRAND_FORWARD},
                                        {"reverse", SKX_STRAND_REVERSE},
                                        {0}};

bool prints_results(void)
{
    return !common.output || strcmp(common.output, "-") == 0;
}

skx_status check_index_path(const char *path, skx_error *error)
{
    if (strcmp(path, "-") == 0)
        return skx_fail(error, SKX_ERROR_IO,
                        "an index cannot come from standard input; name its file");
    return SKX_OK;
}

skx_status check_plot_path(const char *path, skx_error *error)
{
    if (path && strcmp(path, "-") == 0 && prints_results())
        return skx_fail(error, SKX_ERROR_ARGUMENT,
                        "the plot and the results cannot share standard output; add -o FILE");
    return SKX_OK;
}
