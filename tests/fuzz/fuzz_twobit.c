/* 2bit in both byte orders: the data follow the signature. */
#include "tests/fuzz/harness.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const char *signature = size % 2 ? "\x1a\x41\x27\x43" : "\x43\x27\x41\x1a";
    return fuzz_compare(fuzz_read_records, signature, data, size);
}
