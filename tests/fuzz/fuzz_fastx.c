/* FASTA, FASTQ and bare sequence, with their encodings, and the guesses at other files. */
#include "tests/fuzz/harness.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    return fuzz_compare(fuzz_read_records, "", data, size);
}
