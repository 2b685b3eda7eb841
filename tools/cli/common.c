#include "tools/cli/common.h"

#include "tools/cli/progress.h"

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
