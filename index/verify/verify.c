/* skx_verify: divides the budget, and runs the checks in turn. */
#include "index/header_check.h"
#include "index/options.h"
#include "index/verify/checks.h"

#include <unistd.h>

enum {
    PROGRAM_BYTES = 6 << 20,   /* code, libraries and the main thread's stack */
    STACK_BYTES = 64 << 10,    /* what each other thread touches of its own */
    ROUNDING_BYTES = 64 << 10, /* the ledger's, and a segment's margins */
    THREAD_BYTES = SKX_SWEEPER_BYTES + STACK_BYTES,
    LEAST_BUDGET = 16 << 20
};

/* The share of a full check's time that is typically over after each stage. */
#define AFTER_CHECKSUMS 0.05
#define AFTER_TABLES 0.15
#define AFTER_ORDER 0.8
#define AFTER_PREFIXES 0.95

static skx_status check_against_text(skx_verifier *verifier, const uint64_t counts[SKX_MAX_CODES],
                                     skx_error *error)
{
    const uint64_t suffixes = verifier->header.suffixes;
    skx_segment segment;
    skx_status status = skx_segment_init(&segment, verifier, error);
    skx_gauge_begin(verifier->gauge, "order", suffixes * (segment.count + 1), AFTER_ORDER);
    if (status == SKX_OK)
        status = skx_check_order(verifier, counts, &segment, error);
    skx_gauge_begin(verifier->gauge, "prefixes", suffixes * segment.count, AFTER_PREFIXES);
    if (status == SKX_OK)
        status = skx_check_prefixes(verifier, &segment, error);
    skx_segment_free(&segment);
    return status;
}

static skx_status check_contents(skx_verifier *verifier, skx_error *error)
{
    const skx_header *header = &verifier->header;
    uint64_t counts[SKX_MAX_CODES] = {0};
    skx_gauge_begin(verifier->gauge, "tables", header->length + 2 * header->suffixes, AFTER_TABLES);
    skx_status status = skx_check_catalog(verifier, error);
    if (status == SKX_OK)
        status = skx_check_runs(verifier, error);
    if (status == SKX_OK)
        status = skx_check_text(verifier, counts, error);
    if (status == SKX_OK)
        status = skx_check_lcp_tables(verifier, error);
    if (status == SKX_OK)
        status = check_against_text(verifier, counts, error);
    skx_gauge_begin(verifier->gauge, "inverse", header->suffixes, 1);
    if (status == SKX_OK)
        status = skx_check_inverse(verifier, error);
    return status;
}

/* The threads' buffers take half of the budget at most. The rest is the room. */
static skx_status divide_budget(skx_verifier *verifier, const skx_verify_options *options,
                                skx_error *error)
{
    uint64_t budget = skx_memory_or_default(options->memory);
    if (budget < LEAST_BUDGET)
        return skx_fail(error, SKX_ERROR_MEMORY,
                        "the memory budget is too small: checking an index needs %d MiB; raise "
                        "--memory",
                        LEAST_BUDGET >> 20);
    budget -= PROGRAM_BYTES;
    uint64_t threads = skx_min(skx_threads_or_default(options->threads), budget / 2 / THREAD_BYTES);
    verifier->threads = (unsigned)threads;
    verifier->ledger.limit = budget - threads * STACK_BYTES;
    verifier->buffers =
        skx_allocate(&verifier->ledger, threads * SKX_SWEEPER_BYTES, "reading the index", error);
    verifier->room =
        skx_min(verifier->room, skx_ledger_available(&verifier->ledger) - ROUNDING_BYTES);
    return verifier->buffers ? SKX_OK : SKX_ERROR_MEMORY;
}

skx_status skx_verify_in_room(const char *path, const skx_verify_options *options, uint64_t room,
                              skx_error *error)
{
    skx_verify_options given;
    skx_status status = skx_take_options(&given, sizeof given, options, error);
    skx_gauge gauge = skx_gauge_for(given.progress, given.context);
    skx_verifier verifier = {.path = path, .file = -1, .room = room, .gauge = &gauge};
    if (status == SKX_OK)
        status = skx_header_open(path, &verifier.header, &verifier.file, error);
    if (status == SKX_OK)
        status = divide_budget(&verifier, &given, error);
    skx_gauge_begin(&gauge, "checksums", verifier.header.file_size,
                    given.full ? AFTER_CHECKSUMS : 1);
    if (status == SKX_OK)
        status = skx_check_checksums(&verifier, error);
    if (status == SKX_OK && given.full)
        status = check_contents(&verifier, error);
    skx_release(verifier.buffers);
    if (verifier.file >= 0)
        (void)close(verifier.file); /* nothing was written */
    return status;
}

skx_status skx_verify(const char *path, const skx_verify_options *options, skx_error *error)
{
    return skx_verify_in_room(path, options, UINT64_MAX, error);
}
