/* A suffix that is a prefix of a record hangs, as a leaf with an empty edge, from an ancestor of
 * that record's first suffix. So each record climbs from its leaf, and meets its longest overlaps
 * first. */
#include "index/options.h"
#include "index/query/records.h"
#include "index/tree/node.h"
#include "index/tree/survey.h"

enum { RECORDS_PER_JOB = 256 };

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

/* The workspace holds, for each record, the last target that it overlapped, plus one. Returns false
 * if the node is too frequent to report, and has an overlap. */
static bool report_node(const overlap_search *search, skx_lane *lane, uint64_t target,
                        skx_node node)
{
    const skx_index *index = lane->survey->index;
    uint32_t *last_target = lane->workspace;
    for (uint64_t rank = node.first; rank < skx_node_end(node); rank++) {
        uint64_t position = skx_index_position(index, rank);
        if (skx_text_suffix_length(&index->text, position) != node.depth)
            break;
        uint64_t record = skx_record_at(index, position);
        if (record == target || last_target[record] == target + 1 ||
            position + node.depth != skx_record_start(index, record + 1))
            continue;
        if (search->options.max_occurrences && node.count > search->options.max_occurrences)
            return false;
        last_target[record] = (uint32_t)(target + 1);
        skx_lane_add_pair(lane, position, skx_record_start(index, target), node.depth);
    }
    return true;
}

static void find_overlaps(void *context, skx_lane *lane, uint64_t first, uint64_t end)
{
    overlap_search *search = context;
    const skx_index *index = lane->survey->index;
    for (uint64_t target = first; target < end && skx_lane_is_live(lane); target++)
        for (skx_node node = skx_node_parent(index, first_leaf(index, target));
             node.depth >= search->options.min_length; node = skx_node_parent(index, node))
            if (!report_node(search, lane, target, node)) {
                search->dropped = true;
                break;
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
    const uint64_t records = index->header.records;
    skx_survey survey;
    skx_status status = skx_survey_open(&survey, index, resources,
                                        search ? records * sizeof(uint32_t) : 0, outlet, error);
    if (status == SKX_OK)
        status = skx_survey_run(&survey, "records", records, RECORDS_PER_JOB,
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
