/* Nodes of the suffix tree, for the code that walks it. */
#ifndef SKX_INDEX_TREE_NODE_H
#define SKX_INDEX_TREE_NODE_H

#include "index/query/minima.h"

static inline uint64_t skx_node_end(skx_node node)
{
    return node.first + node.count;
}

/* The LCP value between `rank` and the one before, with 0 at both ends of the array. */
static inline uint64_t skx_lcp_at_edge(const skx_index *index, uint64_t rank)
{
    return rank > 0 && rank < index->header.suffixes ? skx_index_lcp(index, rank) : 0;
}

static inline uint64_t skx_parent_depth(const skx_index *index, skx_node node)
{
    return skx_max(skx_lcp_at_edge(index, node.first), skx_lcp_at_edge(index, skx_node_end(node)));
}

/* The suffixes that share `depth` symbols with that of `rank`. It is a true node if they part
 * there. */
static inline skx_node skx_node_around(const skx_index *index, uint64_t rank, uint64_t depth)
{
    if (depth == 0)
        return skx_node_root(index);
    skx_interval ranks = skx_lcp_interval(index, rank, depth, 0, index->header.suffixes);
    return (skx_node){ranks.first, ranks.count, depth};
}

#endif
