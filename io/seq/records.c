#include "io/seq/records.h"

#include "io/seq/fastx.h"
#include "io/seq/twobit.h"

#include <inttypes.h>
#include <stdio.h>

struct skx_records {
    skx_scanner *scanner;
    enum { FASTX, TWOBIT, RAW } format;
    uint64_t count;
    char made_up_name[32];
    skx_twobit twobit;
    skx_fastx fastx;
};

skx_status skx_records_open(skx_records **records, const char *path,
                            const skx_read_options *options, skx_error *error)
{
    skx_scan_mode mode = options->alphabet == SKX_ALPHABET_TEXT ? SKX_SCAN_BYTES : SKX_SCAN_TEXT;
    skx_scanner *scanner = NULL;
    *records = NULL;
    skx_status status = skx_scanner_open(&scanner, path, mode, options, error);
    return status == SKX_OK ? skx_records_adopt(records, scanner, error) : status;
}

skx_status skx_records_adopt(skx_records **records, skx_scanner *scanner, skx_error *error)
{
    skx_records *self = skx_allocate(scanner->options.ledger, sizeof *self, "reading input", error);
    *records = NULL;
    if (!self) {
        skx_scanner_close(scanner);
        return SKX_ERROR_MEMORY;
    }
    self->scanner = scanner;
    self->format = scanner->is_twobit ? TWOBIT : scanner->is_text ? FASTX : RAW;
    skx_status status = SKX_OK;
    if (self->format == FASTX)
        skx_fastx_open(&self->fastx, scanner);
    else if (self->format == TWOBIT)
        status = skx_twobit_open(&self->twobit, scanner, error);
    if (status == SKX_OK)
        *records = self;
    else
        skx_records_close(self);
    return status;
}

static const char *make_up_name(skx_records *self)
{
    bool is_first = self->made_up_name[0] == '\0';
    (void)snprintf(self->made_up_name, sizeof self->made_up_name, "unnamed_%" PRIu64, self->count);
    if (is_first)
        skx_scanner_warn(self->scanner, self->fastx.first_line,
                         "a header has no name; the record is called '%s', and any others like it "
                         "by their numbers too",
                         self->made_up_name);
    return self->made_up_name;
}

skx_status skx_records_next(skx_records *records, const char **name, skx_error *error)
{
    skx_scanner *scanner = records->scanner;
    skx_status status = SKX_OK;
    if (records->format == FASTX)
        status = skx_fastx_next(&records->fastx, name, error);
    else if (records->format == TWOBIT)
        status = skx_twobit_next(&records->twobit, name, error);
    else
        *name = skx_scanner_peek(scanner) == SKX_END ? NULL : scanner->options.name;
    if (status != SKX_OK)
        return status;
    if (!*name)
        return records->count > 0
                   ? skx_scanner_status(scanner, error)
                   : skx_scanner_reject(scanner, error, 0, "the file is empty: it has no sequence");
    records->count++;
    if (**name == '\0')
        *name = make_up_name(records);
    return SKX_OK;
}

skx_status skx_records_read(skx_records *records, uint8_t *letters, size_t capacity, size_t *count,
                            skx_error *error)
{
    if (records->format == FASTX)
        return skx_fastx_read(&records->fastx, letters, capacity, count, error);
    if (records->format == TWOBIT)
        return skx_twobit_read(&records->twobit, letters, capacity, count, error);
    *count = skx_scanner_read(records->scanner, letters, capacity);
    return skx_scanner_status(records->scanner, error);
}

void skx_records_close(skx_records *records)
{
    if (!records)
        return;
    skx_twobit_close(&records->twobit);
    skx_scanner_close(records->scanner);
    skx_release(records);
}
