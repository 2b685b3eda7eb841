/* Most centres are settled by one word against the mirror image of the word before it. Longer
 * palindromes follow Manacher's algorithm, with an extension in place of his table: a left arm that
 * lies within an earlier palindrome has its mirror image there, written forwards. */
#include "index/options.h"
#include "index/tree/survey.h"

enum { POSITIONS_PER_JOB = 1 << 20 };

typedef struct {
    const skx_index *index;
    skx_lane *lane;
    uint64_t min_length;
    unsigned complement; /* turns a symbol's code into its partner's */
    skx_span run;
    skx_span farthest; /* of the long palindromes so far, the one that ends last */
} palindrome_search;

static skx_span extend(palindrome_search *self, skx_span span)
{
    const skx_text *text = &self->index->text;
    const skx_span outer = self->farthest;
    if (span.start > outer.start && span.end < outer.end) {
        uint64_t image = outer.start + outer.end - span.start;
        uint64_t jump = skx_min(skx_lce(self->index, span.end, image), span.start - outer.start);
        span.start -= jump;
        span.end += jump;
    }
    while (span.start > self->run.start && span.end < self->run.end &&
           (skx_text_symbol(text, span.start - 1) ^ self->complement) ==
               skx_text_symbol(text, span.end)) {
        span.start--;
        span.end++;
    }
    if (span.end > outer.end)
        self->farthest = span;
    return span;
}

/* The arms end at `left` and begin at `right`. `mirror` is the left one, as the right one would be.
 */
SKX_INLINE void try_centre(palindrome_search *self, const skx_text *text, uint64_t mirror,
                           uint64_t left, uint64_t right)
{
    uint64_t difference = mirror ^ skx_text_word(text, right);
    uint64_t arm = skx_text_symbols_in(text, 64 - skx_bit_width(difference));
    if (difference && 2 * arm + 1 < self->min_length)
        return;
    arm = skx_min(arm, skx_min(left - self->run.start, self->run.end - right));
    skx_span span = {left - arm, right + arm, 0};
    if (!difference)
        span = extend(self, span);
    if (span.end - span.start >= self->min_length)
        skx_lane_add_span(self->lane, span.start, span.end, span.end - span.start);
}

static void search_run(palindrome_search *self, uint64_t first, uint64_t end)
{
    const skx_text text = self->index->text;
    const unsigned bits = text.symbol_bits, complement = self->complement;
    uint64_t mirror = 0;
    for (uint64_t at = skx_max(self->run.start, skx_excess(first, 64)); at < end; at++) {
        if (at >= first) {
            try_centre(self, &text, mirror, at, at);
            if (!complement) /* no base is its own partner */
                try_centre(self, &text, mirror, at, at + 1);
        }
        mirror = mirror >> bits | (uint64_t)(skx_text_symbol(&text, at) ^ complement)
                                      << (64 - bits);
    }
}

static void find_palindromes(void *context, skx_lane *lane, uint64_t first, uint64_t end)
{
    palindrome_search self = *(const palindrome_search *)context;
    const skx_text *text = &self.index->text;
    self.lane = lane;
    for (uint64_t run = skx_text_run_after(text, first); run < text->run_count && first < end;
         run++) {
        self.run = skx_run_span(text, run);
        self.farthest = (skx_span){0};
        search_run(&self, first, skx_min(end, self.run.end));
        first = skx_max(first, self.run.end);
    }
}

skx_status skx_palindromes(const skx_index *index, const skx_palindrome_options *options,
                           const skx_resources *resources, skx_span_sink *sink, void *context,
                           skx_error *error)
{
    skx_palindrome_options given;
    skx_survey survey = {0};
    skx_status status = skx_take_options(&given, sizeof given, options, error);
    palindrome_search search = {
        .index = index,
        .min_length = given.min_length ? given.min_length : SKX_USUAL_MIN_LENGTH,
        .complement = index->header.alphabet == SKX_ALPHABET_DNA && !given.literal ? 3 : 0};
    if (status == SKX_OK)
        status = skx_survey_open(&survey, index, resources, 0,
                                 (skx_outlet){.spans = sink, .context = context}, error);
    if (status == SKX_OK)
        status = skx_survey_run(&survey, "centres", index->header.length, POSITIONS_PER_JOB,
                                find_palindromes, &search);
    skx_survey_close(&survey);
    return status;
}
