#include "index/tree/sieve.h"

#include "index/query/letters.h"

enum { BASES_PER_WORD = 16 /* of the filter, which then errs once in twenty times */ };

/* The first words of a k-mer and of its reverse complement. */
typedef struct {
    uint64_t forward, reverse;
} heads;

SKX_INLINE heads heads_at(const skx_sieve *sieve, uint64_t position)
{
    const uint64_t *words = sieve->text->words;
    uint64_t length = skx_min(sieve->k, SKX_WORD_BASES), unused = 64 - 2 * length;
    uint64_t tail = skx_bits_at(words, 2 * (position + sieve->k - length));
    return (heads){skx_bits_at(words, 2 * position) >> unused,
                   skx_reverse_complement_word(tail) << unused >> unused};
}

static inline uint64_t hash_of(uint64_t head)
{
    uint64_t hash = head * 0x9E3779B97F4A7C15;
    return (hash ^ hash >> 32) * 0x9E3779B97F4A7C15;
}

static inline _Atomic uint64_t *word_for(const skx_sieve *sieve, uint64_t hash)
{
    return &sieve->words[(hash >> 32) * sieve->word_count >> 32];
}

static inline uint64_t bits_for(uint64_t hash)
{
    return (uint64_t)1 << (hash >> 20 & 63) | (uint64_t)1 << (hash >> 26 & 63);
}

static inline bool holds(const skx_sieve *sieve, uint64_t hash)
{
    return !(bits_for(hash) & ~atomic_load_explicit(word_for(sieve, hash), memory_order_relaxed));
}

/* NOLINTBEGIN(clang-analyzer-core.CallAndMessage): it misses that a comparison adds 1 at most */
static void enter_range(void *context, skx_lane *lane, uint64_t first, uint64_t end)
{
    (void)lane;
    const skx_sieve sieve = *(const skx_sieve *)context;
    for (; first < end; first += SKX_BATCH) {
        uint64_t hashes[SKX_BATCH];
        size_t count = 0;
        for (uint64_t position = first; position < skx_min(first + SKX_BATCH, end); position++) {
            heads kmer = heads_at(&sieve, position);
            hashes[count] = hash_of(kmer.forward);
            count += kmer.forward >= kmer.reverse;
        }
        for (size_t i = 0; i < count; i++)
            __builtin_prefetch(word_for(&sieve, hashes[i]), 1);
        for (size_t i = 0; i < count; i++)
            atomic_fetch_or_explicit(word_for(&sieve, hashes[i]), bits_for(hashes[i]),
                                     memory_order_relaxed);
    }
}

skx_status skx_sieve_fill(skx_sieve *sieve, skx_survey *survey, uint64_t k)
{
    const skx_text *text = &survey->index->text;
    uint64_t affordable = skx_crew_spare_memory(&survey->crew) / 2 / sizeof *sieve->words;
    uint64_t count = skx_clamp(skx_min(text->length / BASES_PER_WORD, affordable), 1, UINT32_MAX);
    *sieve = (skx_sieve){.text = text, .k = k, .word_count = count};
    sieve->words = skx_crew_allocate(&survey->crew, count * sizeof *sieve->words, "a filter");
    return sieve->words ? skx_survey_run(survey, "filter", text->length - k + 1, SKX_RESIDENT_RANKS,
                                         enter_range, sieve)
                        : SKX_ERROR_MEMORY;
}

size_t skx_sieve_block(const skx_sieve *sieve, const skx_scan *scan, size_t places[SKX_SCAN_BLOCK])
{
    const skx_sieve self = *sieve;
    const uint64_t last = self.text->length - self.k;
    uint64_t hashes[SKX_SCAN_BLOCK];
    size_t asking = 0, count = 0;
    for (size_t i = 0; i < scan->count; i++)
        skx_text_prefetch(self.text, scan->positions[i]);
    for (size_t i = 0; i < scan->count; i++) {
        heads kmer = heads_at(&self, skx_min(scan->positions[i], last));
        hashes[asking] = hash_of(kmer.reverse);
        places[asking] = i;
        asking +=
            (scan->lcp[i] < self.k) & (scan->positions[i] <= last) & (kmer.forward <= kmer.reverse);
    }
    for (size_t i = 0; i < asking; i++)
        __builtin_prefetch(word_for(&self, hashes[i]));
    for (size_t i = 0; i < asking; i++) {
        places[count] = places[i];
        count += holds(&self, hashes[i]);
    }
    return count;
}
/* NOLINTEND(clang-analyzer-core.CallAndMessage) */
