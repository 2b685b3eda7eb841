/* A suffix that is a prefix of a record hangs, as a leaf with an empty edge, from an ancestor of
 * that record's first suffix. So each record climbs from its leaf, and meets its longest overlaps
 * first. */
#include "index/options.h"
#include "index/query/records.h"
#include "index/tree/node.h"
#include "index/tree/survey.h"

enum { RECORDS_PER_JOB = 256, FEWEST_SLOTS = 1024 };

typedef struct {
    skx_overlap_options options;
    atomic_bool dropped;
} overlap_search;

/* No node if the record is empty, or begins with a letter that matches nothing. */
static skx_node first_leaf(const skx_index *index, uint64_t record)
{
    uint64_t start = skx_record_start(index, record);
    uint64_t rank = start < skx_record_start(index, record + 1) ? skx_rank(index, start) : SKX_NONE;
    bool found = rank != SKX_NONE && skx_index_position(index, rank) == start;
    return skx_node_over(index, (skx_interval){rank, found});
}

/* The records that overlap one target: a hash table in the lane's list. A slot holds the target
 * plus one above the record, so the slots of earlier targets are free without being cleared. */
typedef struct {
    skx_lane *lane;
    uint64_t target, count;
} partner_set;

static bool is_taken(const partner_set *set, uint64_t slot)
{
    return slot >> 32 == set->target + 1;
}

/* The slot that holds the record, or the free one that would. */
static uint64_t *slot_of(const partner_set *set, const skx_bytes *table, uint32_t record)
{
    uint64_t *slots = table->data, mask = table->length / sizeof *slots - 1;
    uint64_t at = record * 0x9E3779B97F4A7C15 >> 31 & mask;
    while (is_taken(set, slots[at]) && (uint32_t)slots[at] != record)
        at = (at + 1) & mask;
    return &slots[at];
}

/* Keeps the table at most half full. */
static skx_status make_room(const partner_set *set)
{
    skx_bytes *table = &set->lane->list, grown = skx_bytes_like(table);
    const uint64_t *slots = table->data, slot_count = table->length / sizeof *slots;
    if (2 * set->count < slot_count)
        return SKX_OK;
    size_t bytes = skx_max(2 * slot_count, FEWEST_SLOTS) * sizeof *slots;
    skx_status status = skx_bytes_reserve(&grown, bytes, set->lane->worker->error);
    if (status != SKX_OK)
        return status;
    grown.length = bytes;
    for (uint64_t i = 0; i < slot_count; i++)
        if (is_taken(set, slots[i]))
            *slot_of(set, &grown, (uint32_t)slots[i]) = slots[i];
    skx_bytes_free(table);
    *table = grown;
    return SKX_OK;
}

/* Tells whether the record is new. After a failure, none is. */
static bool add_partner(partner_set *set, uint64_t record)
{
    skx_lane *lane = set->lane;
    if (lane->status != SKX_OK || (lane->status = make_room(set)) != SKX_OK)
        return false;
    uint64_t *slot = slot_of(set, &lane->list, (uint32_t)record);
    if (is_taken(set, *slot))
        return false;
    *slot = (set->target + 1) << 32 | record;
    set->count++;
    return true;
}

/* Returns false if the node is too frequent to report, and has an overlap. */
static bool report_node(const overlap_search *search, partner_set *partners, skx_node node)
{
    const skx_index *index = partners->lane->survey->index;
    const uint64_t target = partners->target;
    for (uint64_t rank = node.first; rank < skx_node_end(node); rank++) {
        uint64_t position = skx_index_position(index, rank);
        if (skx_text_suffix_length(&index->text, position) != node.depth)
            break;
        uint64_t record = skx_record_at(index, position);
        if (record == target || position + node.depth != skx_record_start(index, record + 1) ||
            !add_partner(partners, record))
            continue;
        if (search->options.max_occurrences && node.count > search->options.max_occurrences)
            return false;
        skx_lane_add_pair(partners->lane, position, skx_record_start(index, target), node.depth);
    }
    return true;
}

static void find_overlaps(void *context, skx_lane *lane, uint64_t first, uint64_t end)
{
    overlap_search *search = context;
    const skx_index *index = lane->survey->index;
    for (uint64_t target = first; target < end && skx_lane_is_live(lane); target++) {
        partner_set partners = {.lane = lane, .target = target};
        for (skx_node node = skx_node_parent(index, first_leaf(index, target));
             node.depth >= search->options.min_length; node = skx_node_parent(index, node))
            if (!report_node(search, &partners, node)) {
                search->dropped = true;
                break;
            }
    }
}

static void find_contained(void *context, skx_lane *lane, uint64_t first, uint64_t end)
{
    (void)context;
    const skx_index *index = lane->survey->index;
    for (uint64_t record = first; record < end; record++) {
        uint64_t start = skx_record_start(index, record);
        skx_node leaf = first_leaf(index, record);
        if (leaf.count == 0 || start + leaf.depth != skx_record_start(index, record + 1))
            continue;
        /* A record cannot hold itself twice. Longer suffixes come last. */
        skx_node places = skx_node_around(index, leaf.first, leaf.depth);
        uint64_t last = skx_node_end(places) - 1;
        uint64_t other = skx_index_position(index, last - (last == leaf.first && places.count > 1));
        if (other != start && skx_text_suffix_length(&index->text, other) >= leaf.depth)
            skx_lane_add_pair(lane, start, other, leaf.depth);
    }
}

static skx_status survey_records(const skx_index *index, const skx_resources *resources,
                                 skx_outlet outlet, overlap_search *search, skx_error *error)
{
    skx_survey survey;
    skx_status status = skx_survey_open(&survey, index, resources, 0, outlet, error);
    if (status == SKX_OK)
        status = skx_survey_run(&survey, "records", index->header.records, RECORDS_PER_JOB,
                                search ? find_overlaps : find_contained, search);
    skx_survey_close(&survey);
    return status;
}

skx_status skx_overlaps(const skx_index *index, const skx_overlap_options *options,
                        const skx_resources *resources, skx_repeat_sink *sink, void *context,
                        skx_error *error)
{
    overlap_search search = {0};
    skx_status status = skx_take_options(&search.options, sizeof search.options, options, error);
    if (search.options.min_length == 0)
        search.options.min_length = SKX_USUAL_MIN_LENGTH;
    if (status == SKX_OK)
        status = survey_records(index, resources, (skx_outlet){.pairs = sink, .context = context},
                                &search, error);
    if (search.options.any_dropped)
        *search.options.any_dropped = search.dropped;
    return status;
}

skx_status skx_contained(const skx_index *index, const skx_resources *resources,
                         skx_repeat_sink *sink, void *context, skx_error *error)
{
    return survey_records(index, resources, (skx_outlet){.pairs = sink, .context = context}, NULL,
                          error);
}
