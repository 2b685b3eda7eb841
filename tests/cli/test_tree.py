"""The commands that look at a whole index. The unit tests hold their algorithms to brute force."""
import re


def test_the_tree_of_banana(skewdex):
    index = skewdex.text_index("banana")
    assert skewdex("tree", index).splitlines() == [
        "(root)\t6 leaves", "  a\t3 leaves", "    $\tt1:6", "    na\t2 leaves", "      $\tt1:4",
        "      na$\tt1:2", "  banana$\tt1:1", "  na\t2 leaves", "    $\tt1:5", "    na$\tt1:3"]
    assert skewdex("tree", index, "--prefix", "an", "--depth", 0) == "ana\t2 leaves\n"
    assert skewdex("tree", index, "--prefix", "b") == "banana$\tt1:1\n"
    assert skewdex("tree", index, "--depth", 1).count("\n") == 4
    assert skewdex("tree", index, "--prefix", "x") == ""


def test_the_leaves_of_the_tree_are_the_suffixes_in_order(skewdex, pair):
    places = [row[1] for row in skewdex.rows("tree", pair.index) if row[0].endswith("$")]
    assert places == [f"{label}:{at + 1}" for label, at, _ in skewdex.rows("dump", pair.index)]


def test_the_graph_has_an_edge_to_each_node_and_quotes_its_labels(skewdex):
    index = skewdex.text_index('a"\\a"\n')
    lines = skewdex("tree", "--dot", index).splitlines()
    assert (lines[0], lines[-1]) == ("digraph suffix_tree {", "}")
    label = r'\[x?label="([^"\\]|\\\\)*"(, shape=box)?\];'
    assert all(re.fullmatch(rf"  \w+ (-> \w+ )?{label}", line) for line in lines[2:-1])
    assert sum("->" in line for line in lines) == skewdex("tree", index).count("\n") - 1
