/* The framing of compressed members. One reading decodes those of bgzip at once, and the other
 * defers them, as for another thread. */
#include "io/error.h"
#include "io/seq/members.h"
#include "tests/fuzz/harness.h"

static skx_status read_members(const char *path, const skx_read_options *options, skx_error *error)
{
    static uint8_t bytes[SKX_CONTENT_BYTES];
    static uint8_t deflated[SKX_CONTENT_BYTES];
    skx_members members = {0};
    skx_content block = {bytes, .deflated = options->block_bytes ? deflated : NULL,
                         .inflater = {.ledger = options->ledger, .label = path}};
    skx_status status = skx_intake_open(&members.intake, path, options->ledger, error);
    if (status == SKX_OK)
        status = skx_members_open(&members, true, options->ledger, error);
    while (status == SKX_OK && !block.is_last) {
        status = skx_members_fill(&members, &block, error);
        if (status == SKX_OK)
            status = skx_content_inflate(&block, error);
        if (status == SKX_OK)
            fuzz_note(bytes, block.length);
    }
    skx_decoder_close(&block.inflater);
    skx_members_close(&members);
    /* Of several faults, the two readings may meet different ones first. */
    return status == SKX_OK ? SKX_OK : skx_fail(error, status, "refused");
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    return fuzz_compare(read_members, "", data, size);
}
