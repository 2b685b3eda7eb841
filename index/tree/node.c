/* A node is an LCP interval, so every step is a range minimum or a nearest smaller value. */
#include "index/tree/node.h"

#include "index/query/letters.h"

static const skx_node NO_NODE = {0};

static bool ranks_exist(const skx_index *index, uint64_t first, uint64_t count)
{
    uint64_t suffixes = index->header.suffixes;
    return count > 0 && first < suffixes && count <= suffixes - first;
}

static bool exists(const skx_index *index, skx_node node)
{
    return ranks_exist(index, node.first, node.count) && node.depth <= index->header.length;
}

static bool is_inner(const skx_index *index, skx_node node)
{
    return exists(index, node) && (node.count > 1 || node.depth == 0);
}

/* For ranks that are known to be a node's. */
static skx_node node_of(const skx_index *index, uint64_t first, uint64_t end)
{
    uint64_t depth = skx_text_suffix_length(&index->text, skx_index_position(index, first));
    return (skx_node){first, end - first, skx_min(depth, skx_lcp_minimum(index, first + 1, end))};
}

skx_node skx_node_root(const skx_index *index)
{
    return (skx_node){.count = index->header.suffixes};
}

skx_node skx_node_over(const skx_index *index, skx_interval ranks)
{
    if (!ranks_exist(index, ranks.first, ranks.count))
        return NO_NODE;
    skx_node node = node_of(index, ranks.first, ranks.first + ranks.count);
    return node.count == 1 ? node : skx_node_around(index, node.first, node.depth);
}

static skx_node child_from(const skx_index *index, skx_node parent, uint64_t first)
{
    uint64_t end = skx_node_end(parent);
    if (first >= end)
        return NO_NODE;
    return node_of(index, first, skx_lcp_first_below(index, first + 1, end, parent.depth + 1));
}

skx_node skx_node_first_child(const skx_index *index, skx_node parent)
{
    return is_inner(index, parent) ? child_from(index, parent, parent.first) : NO_NODE;
}

skx_node skx_node_next_child(const skx_index *index, skx_node parent, skx_node child)
{
    return is_inner(index, parent) && exists(index, child) && child.first >= parent.first
               ? child_from(index, parent, skx_node_end(child))
               : NO_NODE;
}

/* The code of the symbol after the first `depth` of a suffix, or -1 if it ends there. */
static int code_after(const skx_index *index, uint64_t rank, uint64_t depth)
{
    uint64_t position = skx_index_position(index, rank);
    return skx_text_suffix_length(&index->text, position) > depth
               ? (int)skx_text_symbol(&index->text, position + depth)
               : -1;
}

/* By bisection, since any number of suffixes may end at the parent, each a child. */
skx_node skx_node_child(const skx_index *index, skx_node parent, char letter)
{
    if (!is_inner(index, parent))
        return NO_NODE;
    int code = (int)skx_letter_code(index->header.alphabet, letter);
    uint64_t low = parent.first, high = skx_node_end(parent);
    while (low < high) {
        uint64_t middle = (low + high) / 2;
        if (code_after(index, middle, parent.depth) < code)
            low = middle + 1;
        else
            high = middle;
    }
    return low < skx_node_end(parent) && code_after(index, low, parent.depth) == code
               ? child_from(index, parent, low)
               : NO_NODE;
}

skx_node skx_node_parent(const skx_index *index, skx_node node)
{
    if (!exists(index, node) || node.depth == 0)
        return NO_NODE;
    uint64_t deepest = node.depth - (node.count > 1); /* so a climb ends in a damaged index too */
    skx_node parent =
        skx_node_around(index, node.first, skx_min(skx_parent_depth(index, node), deepest));
    return parent.count > node.count ? parent : skx_node_root(index);
}

skx_node skx_node_common_ancestor(const skx_index *index, skx_node a, skx_node b)
{
    if (!exists(index, a) || !exists(index, b))
        return NO_NODE;
    if (a.depth == 0 || b.depth == 0)
        return skx_node_root(index);
    uint64_t first = skx_min(a.first, b.first), end = skx_max(skx_node_end(a), skx_node_end(b));
    return skx_node_over(index, (skx_interval){first, end - first});
}

skx_node skx_node_suffix_link(const skx_index *index, skx_node node)
{
    if (!exists(index, node) || node.depth == 0)
        return NO_NODE;
    if (node.depth == 1)
        return skx_node_root(index);
    uint64_t rank = skx_rank(index, skx_index_position(index, node.first) + 1);
    if (rank == SKX_NONE)
        return NO_NODE;
    return node.count == 1 ? node_of(index, rank, rank + 1)
                           : skx_node_around(index, rank, node.depth - 1);
}
