"""find --mismatches and --edits. tests/unit/test_approximate.c has the brute force."""
import random
import subprocess
from collections import Counter

import pytest

from program import needs, table
from sequences import fasta, mutated, reverse_complement, simulated_chromosome


@pytest.fixture
def patterns(skewdex, pair):
    pieces = [piece for piece in pair.sample_patterns(200, shortest=9)
              if set(piece.upper()) <= set("ACGT")]
    return skewdex.write("q.fa", fasta((f"q{i}", piece) for i, piece in enumerate(pieces)))


@needs("seqkit")
@pytest.mark.parametrize("most", [1, 3])
def test_mismatches_and_seqkit_locate(skewdex, most):
    rng = random.Random(most)
    records = {"a": simulated_chromosome(rng, 9000), "b": simulated_chromosome(rng, 700)}
    index = skewdex.index(fasta(records))
    bases = "".join(letter if letter in "ACGT" else "A" for letter in records["a"].upper())
    pieces = [mutated(rng, bases[at:at + rng.randrange(12, 60)], 20)
              for at in rng.sample(range(8900), 40)]
    skewdex.write("q.fa", fasta((f"q{i}", reverse_complement(piece) if i % 2 else piece)
                                for i, piece in enumerate(pieces)))
    theirs = table(subprocess.check_output(
        ["seqkit", "locate", "-i", "--bed", "-m", str(most), "-f", "q.fa", "genome.fa"],
        cwd=skewdex.folder, text=True))
    ours = skewdex.rows("find", "--mismatches", most, index, "-f", "q.fa")
    assert sorted((*row[:4], 0, row[5]) for row in ours) == sorted(theirs)
    assert {row[4] for row in ours} == set(range(most + 1))


@pytest.mark.parametrize("option", ["--mismatches", "--edits"])
def test_no_differences_is_exact_search(skewdex, pair, patterns, option):
    exact = skewdex("find", pair.index, "-f", patterns)
    assert skewdex("find", option, 0, pair.index, "-f", patterns) == exact
    near = skewdex.rows("find", option, 2, pair.index, "-f", patterns)
    assert [row for row in near if row[4] == 0] == table(exact) != near


@pytest.mark.parametrize("option", ["--mismatches", "--edits"])
def test_counts_and_limits_agree_with_the_hits(skewdex, pair, patterns, option):
    call = ["find", option, 1, pair.index, "G" * 50, "-f", patterns, "C" * 50]
    hits = skewdex.rows(*call, "-t1")
    assert hits == skewdex.rows(*call, "-t4", "-m8M")
    counts = Counter(hit[3] for hit in hits)
    names = [row[0] for row in skewdex.rows("find", "--count", *call[3:])]
    assert skewdex.rows(*call, "--count") == [(name, counts[name]) for name in names]
    genome_of = {record.label: record.genome for record in pair.records}
    for by, group in [("record", str), ("genome", genome_of.get)]:
        tallies = Counter((hit[3], group(hit[0])) for hit in hits)
        assert skewdex.rows(*call, "--count-by", by) == [(*key, n) for key, n in tallies.items()]
    assert skewdex.rows(*call, "--max-hits", 2) == [
        hit for i, hit in enumerate(hits) if i < 2 or hits[i - 2][3] != hit[3]]


def test_each_misspelling_is_one_hit(skewdex):
    index = skewdex.text_index("genome, gnome, geenome, xenome, genomy, gone")
    assert [row[1:3] + row[4:5] for row in skewdex.rows("find", "--edits", 1, index, "genome")] == [
        (0, 6, 0), (8, 13, 1), (16, 22, 1), (24, 30, 1), (32, 38, 1)]


def test_n_is_a_difference_and_a_record_is_not_crossed(skewdex):
    index = skewdex.index(">a\nGGACNTCC\n>b\nGGAC\n>c\nATCC\n")
    for pattern in ["GGACATCC", "GGACNTCC"]:
        done = skewdex.run("find", "--mismatches", 1, index, pattern)
        assert (table(done.stdout.decode()), done.stderr) == ([("a", 0, 8, pattern, 1, "+")], "")


def test_wrong_calls(skewdex, pair):
    assert "choose one" in skewdex.refuses("find", "x", "A", "--edits", 1, "--mismatches", 1)
    assert "to 255" in skewdex.refuses("find", "x", "A", "--edits", 256)
    assert "'AC' would match everywhere" in skewdex.fails("find", pair.index, "--edits", 2, "AC")
