#include "tests/fuzz/harness.h"

#include "io/bits.h"
#include "io/seq/records.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

static uint64_t digest; /* FNV-1a, for which it does not matter how the bytes are cut */

void fuzz_note(const void *bytes, size_t length)
{
    for (size_t i = 0; i < length; i++)
        digest = (digest ^ ((const uint8_t *)bytes)[i]) * 0x100000001B3;
}

static void note_message(void *context, const char *message)
{
    (void)context;
    for (const char *at = message; *at; at++)
        if ((uint8_t)*at < ' ')
            abort();
    fuzz_note(message, strlen(message));
}

static uint64_t read_once(fuzz_reader *read, const char *path, skx_alphabet alphabet, size_t window)
{
    skx_ledger ledger = {.limit = SKX_MIB(32)};
    skx_read_options options = {&ledger, alphabet, .block_bytes = window, .warn = note_message};
    skx_error error;
    digest = 1;
    if (read(path, &options, &error) != SKX_OK) {
        digest = 2; /* how much came before the failure may differ */
        note_message(NULL, error.message);
    }
    if (ledger.used != 0)
        abort();
    return digest;
}

int fuzz_compare(fuzz_reader *read, const char *prefix, const uint8_t *data, size_t size)
{
    static const skx_alphabet alphabets[] = {SKX_ALPHABET_DNA, SKX_ALPHABET_DNA, SKX_ALPHABET_DNA,
                                             SKX_ALPHABET_PROTEIN, SKX_ALPHABET_TEXT};
    int file = memfd_create("input", 0);
    char path[32];
    if (file < 0 || dprintf(file, "%s", prefix) < 0 || write(file, data, size) != (ssize_t)size)
        abort();
    (void)snprintf(path, sizeof path, "/dev/fd/%d", file);
    skx_alphabet alphabet = alphabets[size % SKX_COUNT_OF(alphabets)];
    if (read_once(read, path, alphabet, 0) != read_once(read, path, alphabet, 1 + size % 7))
        abort();
    return close(file);
}

skx_status fuzz_read_records(const char *path, const skx_read_options *options, skx_error *error)
{
    uint8_t letters[200];
    size_t capacity = options->block_bytes ? 3 * options->block_bytes : sizeof letters;
    skx_records *records = NULL;
    const char *name = NULL;
    skx_status status = skx_records_open(&records, path, options, error);
    while (status == SKX_OK && (status = skx_records_next(records, &name, error)) == SKX_OK &&
           name) {
        fuzz_note(name, strlen(name) + 1);
        for (size_t count = capacity; status == SKX_OK && count == capacity;)
            if ((status = skx_records_read(records, letters, capacity, &count, error)) == SKX_OK)
                fuzz_note(letters, count);
    }
    skx_records_close(records);
    return status;
}
