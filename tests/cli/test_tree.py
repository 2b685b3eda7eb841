"""The commands that look at a whole index. The unit tests hold their algorithms to brute force."""
import re
import subprocess

import pytest

from program import needs, table


def peer(skewdex, *words):
    return subprocess.check_output(list(map(str, words)), cwd=skewdex.folder, text=True)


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


@needs("jellyfish")
@pytest.mark.parametrize("k, flags", [(5, []), (8, ["-C"]), (41, ["-C"])])
def test_kmers_and_jellyfish(skewdex, pair, k, flags):
    peer(skewdex, "jellyfish", "count", "-m", k, "-s", "50k", *flags, "-o", "k.jf", *pair.paths)
    ours = ["kmers", pair.index, "-k", k, *flags, "-T", "."]
    assert skewdex.rows(*ours) == sorted(table(peer(skewdex, "jellyfish", "dump", "-ct", "k.jf")))
    assert skewdex(*ours, "--histogram", "--high", 20) == peer(
        skewdex, "jellyfish", "histo", "--high", 20, "k.jf")
    assert skewdex.files() == ["k.jf"]


def test_kmers_of_text_stay_on_their_lines(skewdex):
    index = skewdex.text_index("a\na\n")
    assert skewdex("kmers", "-k", 2, index) == "\\na\t1\na\\n\t2\n"
    assert skewdex("kmers", "-k", 10**15, index) == ""
    assert "only DNA" in skewdex.fails("kmers", "-k", 2, "--canonical", index)


def test_a_missing_temporary_folder_is_named(skewdex, pair):
    assert "nowhere" in skewdex.fails("kmers", "-k", 2, "-C", "-T", "nowhere", pair.index)


@pytest.mark.parametrize("call, cause", [
    ("kmers x", "with -k"),
    ("kmers x -k 3 --high 9", "--histogram")])
def test_a_wrong_call(skewdex, call, cause):
    assert cause in skewdex.refuses(*call.split())
