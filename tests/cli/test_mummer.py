"""The mummer command, held against MUMmer itself."""
import random
import subprocess

import pytest

from program import PROGRAM, needs
from sequences import fasta, mutated, reverse_complement, simulated_chromosome


@pytest.fixture
def genomes(skewdex):
    """Writes one.fa, genome.fa with its index.skx, and the queries q.fa and r.fa."""
    rng = random.Random(4)
    first, second = simulated_chromosome(rng, 15000), simulated_chromosome(rng, 3000)
    skewdex.index(fasta({"c1 with words": first, "a_longer_name": second + first[500:900]}))
    skewdex.write("one.fa", fasta({"only": first}))
    bases = "".join(letter if letter in "ACGTacgt" else "N" for letter in first)
    skewdex.write("q.fa", fasta({
        "q1 with words": mutated(rng, first + second + second[:700], 60), "empty": "",
        "turned": reverse_complement(mutated(rng, bases[4000:9000], 60)), "gap": "NNNN"}))
    skewdex.write("r.fa", fasta({"last": second[100:400]}))


def peer(skewdex, *words, **options):
    return subprocess.check_output(words, cwd=skewdex.folder, text=True, stderr=subprocess.DEVNULL,
                                   **options)


def with_ties_sorted(text):
    """MUMmer gives the matches of one query position in the order of its suffix tree."""
    blocks = []
    for line in text.splitlines():
        key = line if line.startswith(">") else line.split()[-2]
        if not blocks or blocks[-1][0] != key:
            blocks.append((key, []))
        blocks[-1][1].append(line)
    return [sorted(lines) for _, lines in blocks]


@needs("mummer")
@pytest.mark.parametrize("reference, flags", [
    ("one.fa", ""),
    ("one.fa", "-mum -b -F -l 9"),
    ("one.fa", "-mumcand -r -c -L"),
    ("genome.fa", "-mumreference -b -s -l 8"),
    ("genome.fa", "-mum -b -c -L -s -l 12"),
    ("one.fa", "-maxmatch -b -c -l 10"),
    ("genome.fa", "-maxmatch -b -l 40")])
def test_the_output_is_that_of_mummer(skewdex, genomes, reference, flags):
    words = ["mummer", "-n", *flags.split(), reference, "q.fa", "r.fa"]
    form = with_ties_sorted if "-maxmatch" in flags else str.splitlines
    theirs = form(peer(skewdex, *words))
    assert form(skewdex(*words)) == theirs and len(theirs) > 40


@needs("mgaps")
def test_mgaps_makes_the_same_clusters(skewdex, genomes):
    words = ["mummer", "-n", "-b", "one.fa", "q.fa"]
    clusters = peer(skewdex, "mgaps", input=skewdex(*words))
    assert clusters == peer(skewdex, "mgaps", input=peer(skewdex, *words))
    assert clusters.count("\n") > 100


@needs("mummerplot")
@pytest.mark.parametrize("reference", ["one.fa", "genome.fa"])
def test_mummerplot_draws_the_same(skewdex, genomes, reference):
    words = ["mummer", "-n", "-mum", "-b", "-c", reference, "r.fa", "q.fa"]
    drawings = []
    for matches in skewdex(*words), peer(skewdex, *words):
        skewdex.write("matches", matches)
        peer(skewdex, "mummerplot", "--postscript", "matches")
        drawings.append([(skewdex.folder / f"out.{strand}plot").read_text() for strand in "fr"])
    assert drawings[0] == drawings[1]
    assert all(lines.count("\n") > 100 for lines in drawings[0])


def test_an_index_a_pipe_and_a_link_give_the_same(skewdex, genomes):
    expected = skewdex("mummer", "-b", "genome.fa", "q.fa")
    (skewdex.folder / "mummer").symlink_to(PROGRAM)
    assert skewdex("mummer", "-b", "index.skx", "q.fa") == expected
    assert skewdex("mummer", "-b", "-", "q.fa",
                   stdin=(skewdex.folder / "genome.fa").read_bytes()) == expected
    assert peer(skewdex, "./mummer", "-b", "index.skx", "q.fa") == expected
    assert peer(skewdex, "./mummer", "-help") == skewdex("mummer", "--help")


def test_the_warning_comes_only_where_n_could_matter(skewdex):
    skewdex.write("gap.fa", ">gap\nACGTNNACGT\n")
    skewdex.write("plain.fa", ">plain\nACGTacgt\n")
    assert skewdex.run("mummer", "gap.fa", "gap.fa", "gap.fa").stderr.count("without -n") == 1
    for words in ["-n gap.fa gap.fa", "gap.fa plain.fa", "plain.fa gap.fa"]:
        assert skewdex.run("mummer", *words.split()).stderr == ""


def test_nothing_is_left_behind_or_written_over(skewdex):
    skewdex.write("a.fa", ">a\nACGT\n")
    skewdex.write("b.fa", ">b\nACGT\n")
    skewdex.write("bad.fa", ">a\nAC?GT\n")
    assert skewdex("mummer", "-T", ".", "-l", 4, "a.fa", "b.fa") == "> b\n" + "  ".join(
        f"{number:8}" for number in (1, 1, 4)) + "\n"
    assert "bad.fa" in skewdex.fails("mummer", "-T", ".", "bad.fa", "a.fa")
    assert "absent.fa" in skewdex.fails("mummer", "-T", ".", "a.fa", "absent.fa")
    assert "nowhere" in skewdex.fails("mummer", "-T", "nowhere", "a.fa", "b.fa")
    for victim in ["a.fa", "b.fa"]:
        assert victim in skewdex.fails("mummer", "-T", ".", "-o", victim, "a.fa", "b.fa")
        assert (skewdex.folder / victim).read_text().endswith("ACGT\n")
    assert skewdex.files() == ["a.fa", "b.fa", "bad.fa"]


@pytest.mark.parametrize("flags, cause", [
    ("-mum -maxmatch", "choose one"), ("-b -r", "choose one"), ("-c", "needs -b or -r"),
    ("-maxmtach", "maxmatch?")])
def test_wrong_calls(skewdex, flags, cause):
    assert cause in skewdex.refuses("mummer", *flags.split(), "x", "y")
