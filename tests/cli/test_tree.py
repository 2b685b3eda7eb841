"""The commands that look at a whole index. The unit tests hold their algorithms to brute force."""
import re
import subprocess
from xml.etree import ElementTree

import pytest

from program import needs, table
from sequences import fasta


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


def test_the_spectrum_has_a_bar_for_each_bin(skewdex):
    index = skewdex.index(fasta({"a": "AAAAAAACGCGTT"}), name="<&>.skx")
    call = ["kmers", "-k", 2, "--histogram", index, "--plot"]
    assert "add -o" in skewdex.refuses(*call, "-")
    assert skewdex(*call, "k.svg") == "1 4\n2 1\n6 1\n"
    shapes = list(ElementTree.parse(skewdex.folder / "k.svg").iter())
    heights = [float(re.search("v-([0-9.]+)", shape.get("d"))[1])
               for shape in shapes if shape.get("d") and shape.get("fill")]
    assert len(heights) == 3 and heights[0] > heights[1] == heights[2] > 0
    assert "2-mers of <&>.skx" in [shape.text for shape in shapes]
    skewdex.fails(*call, index)
    skewdex("verify", index)


def test_a_missing_temporary_folder_is_named(skewdex, pair):
    assert "nowhere" in skewdex.fails("kmers", "-k", 2, "-C", "-T", "nowhere", pair.index)


@needs("gt")
@pytest.mark.parametrize("ours, theirs", [([], "-f"), (["--inverted"], "-p")])
def test_repeats_and_gt_repfind(skewdex, pair, ours, theirs):
    sequences = [record.letters for record in pair.records if record.letters]
    index = skewdex.index(fasta(enumerate(sequences)))
    peer(skewdex, "gt", "suffixerator", "-db", "genome.fa", "-indexname", "gt", "-dna", "-suf",
         "-lcp", "-tis", "-ssp")
    lines = peer(skewdex, "gt", "repfind", "-ii", "gt", "-l", 25, theirs).splitlines()
    rows = [line.split() for line in lines if not line.startswith("#")]
    expected = sorted(tuple(int(row[column]) for column in (1, 2, 5, 6, 0)) for row in rows)
    found = skewdex.rows("repeats", "-l", 25, *ours, index)
    assert sorted((row[0], row[2], row[5], row[7], row[9]) for row in found) == expected != []


@pytest.mark.parametrize("command", ["repeats", "overlaps"])
def test_dropping_is_told(skewdex, command):
    index = skewdex.text_index("xab", "aby", "zab")
    for most, warning in [(2, True), (3, False)]:
        done = skewdex.run(command, "-l", 2, "--max-occurrences", most, index)
        assert (done.returncode, "dropped" in done.stderr) == (0, warning)
        assert (done.stdout == b"") == warning


@pytest.mark.parametrize("call", ["kmers -k 9", "repeats -l 9", "repeats --tandem -l 4", "lz",
                                  "unique --strand forward", "palindromes -l 4", "overlaps -l 1"])
def test_threads_and_memory_change_nothing(skewdex, pair, call):
    assert skewdex(*call.split(), "-t", 1, "-m", "8M", pair.index) == skewdex(
        *call.split(), "-t", 5, "-m", "1G", pair.index) != ""


def test_the_build_of_both_strands_tells_of_fewer_threads(skewdex, pair):
    done = skewdex.run("repeats", "--inverted", "-t", 64, "-m", "32M", pair.index)
    assert done.returncode == 0 and "of 64 threads: the memory budget feeds" in done.stderr


@pytest.mark.parametrize("call, cause", [
    ("repeats x --tandem --longest", "--tandem does not go"),
    ("repeats x --max-period 3", "--tandem"),
    ("unique x --strand reverse", "both|forward"),
    ("overlaps x --contained -l 3", "--contained"),
    ("kmers x", "with -k"),
    ("kmers x -k 3 --high 9", "--histogram")])
def test_a_wrong_call(skewdex, call, cause):
    assert cause in skewdex.refuses(*call.split())
