#include "tools/commands/commands.h"

#include "io/bits.h"
#include "tools/cli/message.h"
#include "tools/output/places.h"
#include "tools/run/job.h"

#include <ctype.h>
#include <inttypes.h>

enum {
    SHOWN_SYMBOLS = 40, /* of one edge */
    NODES_PER_UPDATE = 1024
};

static struct {
    const char *prefix;
    uint64_t depth;
    bool dot;
} given = {.depth = UINT64_MAX};

static const option options[] = {
    {"prefix", 0, "STRING", "only the suffixes that begin with STRING", .text = &given.prefix},
    {"depth", 0, "N", "go at most N edges down from the top", .number = &given.depth},
    {"dot", .help = "write a graph for Graphviz", .flag = &given.dot},
    {OPTION_OUTPUT},
    {OPTION_PRELOAD},
    {OPTION_PROGRESS},
    {0}};

static bool is_leaf(skx_node node)
{
    return node.count == 1 && node.depth > 0;
}

/* Within a graph's quoted string, a quote or a backslash needs a backslash of its own, and an
 * ampersand would begin an entity. */
static void put_shown_byte(writer *out, unsigned char byte)
{
    if (byte <= ' ' || byte > '~' || byte == '\\' || byte == '$' || byte == '"')
        put_format(out, "%s\\x%02x", given.dot ? "\\" : "", byte);
    else if (byte == '&' && given.dot)
        put_string(out, "&amp;");
    else
        put_char(out, (char)byte);
}

/* What the node spells after its first `above` symbols. */
static skx_status put_edge(index_job *job, skx_node node, uint64_t position, uint64_t above,
                           skx_error *error)
{
    writer *out = &job->output.writer;
    char letters[SHOWN_SYMBOLS];
    uint64_t length = skx_excess(node.depth, above), shown = skx_min(length, SHOWN_SYMBOLS);
    skx_status status = skx_extract(job->index, position + above, shown, letters, error);
    for (size_t i = 0; status == SKX_OK && i < shown; i++) {
        unsigned char byte = (unsigned char)letters[i];
        put_shown_byte(out,
                       job->info.alphabet == SKX_ALPHABET_TEXT ? byte : (uint8_t)toupper(byte));
    }
    put_string(out, shown < length ? "..." : "");
    put_string(out, is_leaf(node) ? "$" : "");
    return status;
}

/* As a user would type it. A name in a graph is spelt as the edges are. */
static void put_leaf_place(index_job *job, uint64_t position)
{
    writer *out = &job->output.writer;
    uint64_t record = skx_record_at(job->index, position);
    if (given.dot) {
        char label[256];
        skx_record_label(job->index, record, label, sizeof label);
        for (const char *at = label; *at; at++)
            put_shown_byte(out, (unsigned char)*at);
    } else {
        put_label(out, job->index, record);
    }
    put_format(out, ":%" PRIu64, position - skx_get_record(job->index, record).start + 1);
}

static void put_graph_name(writer *out, skx_node node)
{
    put_format(out, "n%" PRIu64 "_%" PRIu64 "_%" PRIu64, node.first, node.count, node.depth);
}

/* The top node has no `parent`, and shows all that it spells. */
static skx_status put_node(index_job *job, skx_node parent, skx_node node, uint64_t level,
                           skx_error *error)
{
    writer *out = &job->output.writer;
    uint64_t position;
    skx_status status = skx_read_suffix_array(job->index, node.first, 1, &position, error);
    if (status != SKX_OK)
        return status;
    if (given.dot) {
        put_string(out, "  ");
        if (level > 0) {
            put_graph_name(out, parent);
            put_string(out, " -> ");
        }
        put_graph_name(out, node);
        put_string(out, level > 0 ? " [label=\"" : " [xlabel=\"");
    }
    for (uint64_t i = 0; i < level && !given.dot; i++)
        put_string(out, "  ");
    put_string(out, node.depth == 0 ? "(root)" : "");
    status = put_edge(job, node, position, parent.depth, error);
    if (given.dot) {
        put_string(out, "\"];\n  ");
        put_graph_name(out, node);
    }
    put_string(out, given.dot ? " [label=\"" : "\t");
    if (is_leaf(node))
        put_leaf_place(job, position);
    else
        put_format(out, "%" PRIu64 "%s", node.count, given.dot ? "" : " leaves");
    if (given.dot)
        put_string(out, is_leaf(node) ? "\", shape=box];" : "\"];");
    put_char(out, '\n');
    return status;
}

/* In pre-order. It climbs by parents, since a tree can be as deep as the text is long. */
static skx_status put_subtree(index_job *job, skx_node node, skx_error *error)
{
    const skx_index *index = job->index;
    const skx_node top = node;
    skx_node parent = {0};
    for (uint64_t level = 0, nodes = 0; !job->output.failure; nodes++) {
        if (nodes % NODES_PER_UPDATE == 0)
            progress_update(&job->meter,
                            &(skx_progress){"leaves", node.first - top.first, top.count, 0});
        skx_status status = put_node(job, parent, node, level, error);
        if (status != SKX_OK)
            return status;
        skx_node next = level < given.depth ? skx_node_first_child(index, node) : (skx_node){0};
        const skx_node shown = node;
        if (next.count > 0) {
            parent = node;
            level++;
        }
        while (next.count == 0 && level > 0) {
            next = skx_node_next_child(index, parent, node);
            if (next.count == 0) {
                node = parent;
                parent = skx_node_parent(index, node);
                level--;
            }
        }
        if (next.count == 0)
            break;
        bool descends = !is_leaf(shown) && (next.depth > shown.depth || is_leaf(next));
        if (next.first < shown.first + !descends)
            return skx_fail(error, SKX_ERROR_DAMAGED, "%s is damaged: its LCP values form no tree",
                            job->path);
        node = next;
    }
    return SKX_OK;
}

static skx_status put_tree(index_job *job, skx_error *error)
{
    skx_node top = skx_node_root(job->index);
    if (given.prefix) {
        skx_string prefix = {given.prefix, strlen(given.prefix)};
        skx_found found;
        skx_status status = skx_search(job->index, &prefix, 1, SKX_STRAND_FORWARD, &found, error);
        if (status != SKX_OK)
            return status;
        top = skx_node_over(job->index, found.forward);
        if (top.count == 0)
            message(MESSAGE_NOTE, "no suffix begins with '%s'", given.prefix);
    }
    put_string(&job->output.writer, given.dot ? "digraph suffix_tree {\n  rankdir=LR;\n" : "");
    skx_status status = top.count > 0 ? put_subtree(job, top, error) : SKX_OK;
    put_string(&job->output.writer, given.dot ? "}\n" : "");
    return status;
}

static skx_status run(operand_list operands, skx_error *error)
{
    index_job job;
    skx_status status = job_open(&job, operands.words[0], SKX_ACCESS_DEFAULT, NULL, error);
    if (status == SKX_OK)
        status = put_tree(&job, error);
    return job_close(&job, status, error);
}

const command_spec tree_command = {
    .name = "tree",
    .summary = "print the suffix tree, or a part of it",
    .operands = "INDEX",
    .description = "Prints a line for each node, indented by its level: the symbols on its edge, "
                   "and its number of leaves. A leaf's edge ends with $, and its line with the "
                   "1-based place of its suffix.",
    .example = "skewdex tree --prefix GATTACA --depth 2 genome.skx",
    .options = options,
    .least_operands = 1,
    .most_operands = 1,
    .run = run};
