/* The tree's steps and its traversal, against a tree that is made by splitting sorted suffixes. */
#include "io/bits.h"
#include "tests/support/surveys.h"

#include <stdlib.h>

static void assert_same_node(skx_node a, skx_node b)
{
    assert_int_equal(a.first, b.first);
    assert_int_equal(a.count, b.count);
    assert_int_equal(a.depth, b.depth);
}

static skx_node true_node(const index_model *model, size_t first, size_t end)
{
    return (skx_node){first, end - first,
                      model_lce(model, model->suffix_array[first], model->suffix_array[end - 1])};
}

static void check_suffix_link(const index_model *model, skx_node node)
{
    skx_node link = skx_node_suffix_link(model->index, node);
    assert_int_equal(link.depth, node.depth - 1);
    if (link.depth == 0) {
        assert_int_equal(link.count, model->suffixes);
        return;
    }
    uint64_t next = model->suffix_array[node.first] + 1, end = link.first + link.count;
    assert_same_node(link, true_node(model, link.first, end));
    assert_true(model_lce(model, next, model->suffix_array[link.first]) >= link.depth);
    if (node.count == 1)
        assert_true(link.count == 1 && model->suffix_array[link.first] == next);
    else
        assert_true(model->lcp[link.first] < link.depth &&
                    (end == model->suffixes || model->lcp[end] < link.depth));
}

/* Checks the steps from `node`, and lists the inner nodes under it in post-order. */
static void descend(const index_model *model, skx_node node, triples *inner)
{
    const skx_index *index = model->index;
    skx_node child = skx_node_first_child(index, node), eldest = child;
    if (node.depth > 0 && (node.first + node.depth) % 8 == 1)
        check_suffix_link(model, node);
    if (node.count == 1 && node.depth > 0) {
        assert_int_equal(child.count, 0);
        return;
    }
    for (size_t first = node.first, end; first < node.first + node.count; first = end) {
        for (end = first + 1; end < node.first + node.count && model->lcp[end] > node.depth;)
            end++;
        assert_same_node(child, true_node(model, first, end));
        assert_same_node(child, skx_node_over(index, (skx_interval){first, end - first}));
        assert_same_node(skx_node_parent(index, child), node);
        assert_same_node(skx_node_common_ancestor(index, child, node), node);
        assert_same_node(skx_node_common_ancestor(index, child, eldest),
                         first == node.first ? child : node);
        if (child.depth > node.depth) {
            char letter = model->letters[model->suffix_array[first] + node.depth];
            assert_same_node(skx_node_child(index, node, letter), child);
        }
        descend(model, child, inner);
        child = skx_node_next_child(index, node, child);
    }
    assert_int_equal(child.count, 0);
    triples_add(inner, node.first, node.count, node.depth);
}

static void steps_and_traversal_give_the_true_tree(void **state)
{
    (void)state;
    FOR_EACH_MODEL (model) {
        triples inner = {0};
        if (model->suffixes > 0)
            descend(model, skx_node_root(model->index), &inner);
        static const uint64_t depths[] = {0, 1, 5, 300};
        for (size_t i = 0; i < SKX_COUNT_OF(depths); i++) {
            triples found = {0}, expected = {0};
            for (size_t j = 0; j < inner.count; j++)
                if (inner.rows[j][2] >= depths[i])
                    triples_add(&expected, inner.rows[j][0], inner.rows[j][1], inner.rows[j][2]);
            skx_error error;
            assert_ok(skx_traverse(model->index, depths[i], test_resources(), gather_nodes, &found,
                                   &error),
                      &error);
            assert_same_triples(&found, &expected);
        }
        free(inner.rows);
    }
}

static void a_step_to_nowhere_gives_no_node(void **state)
{
    (void)state;
    skx_index *index = index_of_files(SKX_ALPHABET_DNA, (const char *[]){"g.fa", ">a\nACAT\n", 0});
    skx_node root = skx_node_root(index), a = skx_node_child(index, root, 'a'), wild = {3, 2, 1};
    assert_same_node(a, (skx_node){0, 2, 1});
    const skx_node none[] = {skx_node_parent(index, root),
                             skx_node_suffix_link(index, root),
                             skx_node_child(index, root, 'G'),
                             skx_node_child(index, root, 'N'),
                             skx_node_child(index, a, 'A'),
                             skx_node_over(index, (skx_interval){4, 1}),
                             skx_node_first_child(index, wild),
                             skx_node_next_child(index, root, wild),
                             skx_node_parent(index, wild),
                             skx_node_suffix_link(index, wild),
                             skx_node_common_ancestor(index, a, wild)};
    for (size_t i = 0; i < SKX_COUNT_OF(none); i++)
        assert_int_equal(none[i].count, 0);
    skx_close(index);
}

static bool refuse(void *context, const skx_node *nodes, size_t count)
{
    (void)nodes, (void)count;
    ++*(int *)context;
    return false;
}

static void a_sink_that_refuses_is_not_called_again(void **state)
{
    (void)state;
    for (int round = 0; round < 9; round++) {
        int calls = 0;
        skx_error error;
        assert_int_equal(
            skx_traverse(model_get(0)->index, 0, test_resources(), refuse, &calls, &error),
            SKX_ERROR_CANCELLED);
        assert_int_equal(calls, 1);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(steps_and_traversal_give_the_true_tree),
                                       cmocka_unit_test(a_step_to_nowhere_gives_no_node),
                                       cmocka_unit_test(a_sink_that_refuses_is_not_called_again)};
    return cmocka_run_group_tests(tests, NULL, model_free_all);
}
