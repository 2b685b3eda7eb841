/* Maximal pairs. Two suffixes under one node match as far as the least LCP value between them, and
 * no further; they are a maximal pair if the symbols before them differ. So a subtree's ranks are
 * sorted into classes by that symbol, and each is paired with the earlier ranks of the other
 * classes. No step is spent on two ranks that are no pair. */
#include "index/options.h"
#include "index/query/extend.h"
#include "index/query/scan.h"
#include "index/tree/traverse.h"

enum {
    RUN_START = 256, /* in place of a symbol before; it differs even from itself */
    CLASSES = 2 * (RUN_START + 1),
    PREFETCH_NODES = 6
};

typedef struct {
    skx_repeat_options options;
    const skx_index *scanned;
    uint64_t forward_length; /* later positions are on the reverse strand */
    _Atomic uint64_t longest;
    atomic_bool dropped;
} repeat_search;

/* Consecutive ranks of one class. They are numbered from 1. */
typedef struct {
    uint64_t first, end;
    uint64_t previous; /* of its class, or 0 */
} stretch;

/* A class is twice the symbol before, plus one on the reverse strand. */
typedef struct {
    const repeat_search *search;
    skx_lane *lane;
    skx_bytes *stretches;
    uint64_t latest[CLASSES];
    unsigned present[CLASSES], present_count;
} pairing;

static unsigned class_of(const repeat_search *search, uint64_t position)
{
    const skx_text *text = &search->scanned->text;
    unsigned before =
        skx_text_run_offset(text, position) > 0 ? skx_text_symbol(text, position - 1) : RUN_START;
    return 2 * before + (position >= search->forward_length);
}

static bool classes_pair(const repeat_search *search, unsigned a, unsigned b)
{
    return (a / 2 != b / 2 || a / 2 == RUN_START) &&
           (!search->options.both_strands || a % 2 != b % 2);
}

static void report(const pairing *self, uint64_t one, uint64_t other, uint64_t length)
{
    const repeat_search *search = self->search;
    uint64_t a = skx_min(one, other), b = skx_max(one, other);
    length = skx_min(length, search->scanned->header.length - b); /* for a damaged index */
    if (search->options.both_strands)
        b = skx_facing(search->scanned, b, length);
    if (a <= b && length > 0) /* an inverted pair is met from both of its sides */
        skx_lane_add_pair(self->lane, a, b, length);
}

static stretch *stretch_at(const pairing *self, uint64_t number)
{
    return (stretch *)self->stretches->data + (number - 1);
}

static void pair_with_class(const pairing *self, uint64_t rank, uint64_t position, unsigned class)
{
    const skx_index *index = self->search->scanned;
    uint64_t length = UINT64_MAX, measured_from = rank + 1;
    for (uint64_t at = self->latest[class]; at > 0; at = stretch_at(self, at)->previous)
        for (uint64_t other = stretch_at(self, at)->end; other-- > stretch_at(self, at)->first;) {
            length = skx_min(length, skx_lcp_minimum(index, other + 1, measured_from));
            measured_from = other + 1;
            report(self, skx_index_position(index, other), position, length);
        }
}

static void remember(pairing *self, uint64_t rank, unsigned class)
{
    uint64_t latest = self->latest[class];
    if (latest > 0 && stretch_at(self, latest)->end == rank) {
        stretch_at(self, latest)->end++;
        return;
    }
    skx_lane *lane = self->lane;
    stretch added = {rank, rank + 1, latest};
    if (lane->status == SKX_OK)
        lane->status = skx_bytes_append(self->stretches, &added, sizeof added, lane->worker->error);
    if (latest == 0)
        self->present[self->present_count++] = class;
    self->latest[class] = self->stretches->length / sizeof added;
}

static void pair_subtree(pairing *self, skx_node node)
{
    const repeat_search *search = self->search;
    const skx_index *index = search->scanned;
    for (uint64_t rank = node.first; rank < skx_node_end(node) && skx_lane_is_live(self->lane);
         rank++) {
        if (rank + PREFETCH_NODES < skx_node_end(node))
            skx_text_prefetch(&index->text, skx_index_position(index, rank + PREFETCH_NODES));
        uint64_t position = skx_index_position(index, rank);
        unsigned class = class_of(search, position);
        for (unsigned i = 0; i < self->present_count; i++)
            if (classes_pair(search, class, self->present[i]))
                pair_with_class(self, rank, position, self->present[i]);
        remember(self, rank, class);
    }
    while (self->present_count > 0)
        self->latest[self->present[--self->present_count]] = 0;
    self->stretches->length = 0;
}

static bool holds_a_pair(const repeat_search *search, skx_node node)
{
    bool seen[CLASSES] = {0};
    unsigned present[CLASSES], count = 0;
    for (uint64_t rank = node.first; rank < skx_node_end(node); rank++) {
        unsigned class = class_of(search, skx_index_position(search->scanned, rank));
        for (unsigned i = 0; i < count; i++)
            if (classes_pair(search, class, present[i]))
                return true;
        if (!seen[class])
            present[count++] = class;
        seen[class] = true;
    }
    return false;
}

/* No symbol after the repeat, and none before it, occurs twice. */
static bool is_supermaximal(const repeat_search *search, skx_node node)
{
    const skx_index *index = search->scanned;
    for (uint64_t rank = node.first + 1; rank < skx_node_end(node); rank++)
        if (skx_index_lcp(index, rank) > node.depth)
            return false;
    uint64_t seen[RUN_START / 64] = {0};
    for (uint64_t rank = node.first; rank < skx_node_end(node); rank++) {
        unsigned before = class_of(search, skx_index_position(index, rank)) / 2;
        if (before == RUN_START)
            continue;
        if (seen[before / 64] >> before % 64 & 1)
            return false;
        seen[before / 64] |= (uint64_t)1 << before % 64;
    }
    return true;
}

/* Whether the node's pairs are wanted, and not among those of its parent. */
static bool is_chosen(repeat_search *search, const skx_visit *visit)
{
    const uint64_t most = search->options.max_occurrences;
    const skx_node node = visit->node;
    if (search->options.supermaximal && !is_supermaximal(search, node))
        return false;
    bool stands_alone = visit->is_top || search->options.supermaximal;
    if (node.count <= most)
        return stands_alone || skx_node_parent(search->scanned, node).count > most;
    /* If any two of its ranks are a pair, so are two under different children. */
    if (stands_alone && !search->dropped && holds_a_pair(search, node))
        search->dropped = true;
    return false;
}

static void pair_subtrees(void *context, skx_lane *lane, const skx_visit *visits, size_t count)
{
    repeat_search *search = context;
    const skx_index *index = search->scanned;
    pairing self = {.search = search, .lane = lane, .stretches = &lane->list};
    for (size_t i = 0; i < count; i++)
        skx_array_prefetch(&index->suffix_array, visits[i].node.first);
    for (size_t i = 0; i < count; i++) {
        uint64_t soon = visits[skx_min(i + PREFETCH_NODES, count - 1)].node.first;
        skx_text_prefetch(&index->text, skx_index_position(index, soon));
        skx_text_prefetch(&index->text, skx_index_position(index, soon + 1));
        if (is_chosen(search, &visits[i]))
            pair_subtree(&self, visits[i].node);
    }
}

/* The longest match between the strands is between two neighbours. */
static void measure_inverted(void *context, skx_lane *lane, uint64_t first, uint64_t end)
{
    repeat_search *search = context;
    const skx_index *index = lane->survey->index;
    bool was_reverse = skx_index_position(index, skx_excess(first, 1)) >= search->forward_length;
    uint64_t longest = 0;
    skx_scan scan;
    for (skx_scan_start(&scan, index, SKX_SCAN_BOTH, first, end); skx_scan_next(&scan);)
        for (size_t i = 0; i < scan.count; i++) {
            bool is_reverse = scan.positions[i] >= search->forward_length;
            longest = skx_max(longest, scan.lcp[i] * (is_reverse != was_reverse));
            was_reverse = is_reverse;
        }
    for (uint64_t known = search->longest; known < longest;)
        if (atomic_compare_exchange_weak(&search->longest, &known, longest))
            break;
}

static skx_status find_pairs(repeat_search *search, skx_survey *survey)
{
    skx_repeat_options *options = &search->options;
    skx_status status = SKX_OK;
    if (options->longest && options->both_strands)
        status = skx_survey_run(survey, "longest", search->scanned->header.suffixes,
                                SKX_RESIDENT_RANKS, measure_inverted, search);
    else
        search->longest = options->longest ? search->scanned->header.max_lcp : 0;
    uint64_t usual = options->longest ? 1 : SKX_USUAL_MIN_LENGTH;
    uint64_t depth = skx_max(options->min_length ? options->min_length : usual, search->longest);
    bool needs_inner_nodes = options->supermaximal || options->max_occurrences;
    skx_traversal traversal = {"repeats", depth, needs_inner_nodes ? UINT64_MAX : depth,
                               pair_subtrees, search};
    options->max_occurrences = options->max_occurrences ? options->max_occurrences : UINT64_MAX;
    return status == SKX_OK ? skx_survey_traverse(survey, &traversal) : status;
}

skx_status skx_repeats(const skx_index *index, const skx_repeat_options *options,
                       const skx_resources *resources, skx_repeat_sink *sink, void *context,
                       skx_error *error)
{
    repeat_search search = {.forward_length = index->header.length};
    skx_survey survey = {0};
    skx_status status = skx_take_options(&search.options, sizeof search.options, options, error);
    if (status == SKX_OK)
        status = skx_choose_scanned(index, search.options.both_strands, &search.scanned, error);
    if (status == SKX_OK)
        status = skx_survey_open(&survey, search.scanned, resources, 0,
                                 (skx_outlet){.pairs = sink, .context = context}, error);
    if (status == SKX_OK)
        status = find_pairs(&search, &survey);
    skx_survey_close(&survey);
    if (search.options.any_dropped)
        *search.options.any_dropped = search.dropped;
    return status;
}
