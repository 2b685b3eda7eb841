"""The mems command. tests/unit/test_mems.c holds the library against brute force."""
import random
import re
import signal
import subprocess
from xml.etree import ElementTree

import pytest

from program import TIMEOUT
from sequences import fasta, mutated, random_dna, reverse_complement, simulated_chromosome

SVG = "{http://www.w3.org/2000/svg}"


def test_every_match_is_equal_and_maximal(skewdex, pair):
    queries = {name: letters.upper() for name, letters in pair.genomes["bat"].items()}
    records = {record.label: record.letters.upper() for record in pair.records}
    rows = skewdex.rows("mems", "-l", 12, pair.index, pair.paths[1])
    assert {row[4] for row in rows} == {"+", "-"} and len(set(rows)) == len(rows)
    for name, size, start, end, strand, label, record_size, at, stop, *rest in rows:
        query, record = queries[name], records[label]
        if strand == "-":
            query, start, end = reverse_complement(query), size - end, size - start
        assert (size, record_size, rest) == (len(query), len(record), [end - start] * 2 + [255])
        assert query[start:end] == record[at:stop] and end - start >= 12
        for a, b in [(query[:start][-1:], record[:at][-1:]), (query[end:][:1], record[stop:][:1])]:
            assert a != b or a not in list("ACGT")


@pytest.mark.parametrize("options",
                         ["-l12", "--unique=both", "--max-occurrences=3", "--statistics"])
def test_threads_and_memory_change_nothing(skewdex, options):
    rng = random.Random(1)
    genome = simulated_chromosome(rng, 60000)
    index = skewdex.index(fasta({"chr": genome}))
    pieces = {f"q{i}": genome[50 * i:50 * i + 90] for i in range(1100)}
    skewdex.write("q.fa", fasta({"long": mutated(rng, genome, 80), "empty": "", **pieces}))
    alone = skewdex.bytes("mems", options, "-t1", index, "q.fa")
    assert alone == skewdex.bytes("mems", options, "-t5", "-m8M", index, "q.fa") != b""


def test_one_letter_gives_a_match_for_each_diagonal(skewdex):
    index = skewdex.index(fasta({"a": "A" * 50000}))
    rows = skewdex("mems", "-m8M", index, "genome.fa").splitlines()
    assert len(rows) == 2 * (50000 - 20) + 1
    assert skewdex.rows("mems", "--unique", "both", index, "genome.fa") == [
        ("a", 50000, 0, 50000, "+", "a", 50000, 0, 50000, 50000, 50000, 255)]


def test_dropped_matches_are_counted(skewdex):
    index = skewdex.text_index("one-two one+two one")
    done = skewdex.run("mems", "-l3", "--max-occurrences", 2, index, "-", stdin="one,two")
    assert [line.split(b"\t")[7] for line in done.stdout.splitlines()] == [b"12", b"4"]
    assert done.stderr == "skewdex: warning: --max-occurrences dropped 3 matches\n"
    assert skewdex.run("mems", "-l3", "--max-occurrences", 3, index, "-", stdin="one").stderr == ""


def test_statistics_of_several_records(skewdex):
    index = skewdex.index(">r\nAACAG\n")
    skewdex.write("q.fa", ">a\nACAT\n>none\n>b\nNGTTN\n")
    for strand, lengths in [("forward", "321001000"), ("reverse", "010103210"),
                            ("both", "321103210")]:
        assert skewdex.rows("mems", "--statistics", "--strand", strand, index, "q.fa") == list(
            zip("aaaabbbbb", [0, 1, 2, 3, 0, 1, 2, 3, 4], map(int, lengths)))


def pixels_of(picture, strand):
    """As (x, y), from the bottom left."""
    for path in picture.findall(f".//{SVG}path[@class='{strand}']"):
        for move, a, b, width in re.findall(r"([Mm])(\d+) (\d+)(?:\.5)?h(\d+)", path.get("d")):
            if move == "M":
                x, y = 0, 599 - int(b)
            x += int(a) + int(width)
            yield from ((at, y) for at in range(x - int(width), x))


@pytest.mark.parametrize("half", [50, 30000])
def test_the_plot_shows_an_inversion(skewdex, half):
    rng = random.Random(2)
    first, second = random_dna(rng, half), random_dna(rng, half)
    index = skewdex.index(fasta({"a<&>": first, "b": second}))
    skewdex.write("q.fa", fasta({"same": first, "turned": reverse_complement(second)}))
    assert len(skewdex.rows("mems", "-l40", "--plot", "dots.svg", index, "q.fa")) == 2
    picture = ElementTree.parse(skewdex.folder / "dots.svg")
    forward, reverse = set(pixels_of(picture, "forward")), set(pixels_of(picture, "reverse"))
    assert len(forward) >= 299 and all(abs(x - y) <= 1 and x <= 300 for x, y in forward)
    assert len(reverse) >= 299 and all(abs(x + y - 899) <= 1 and x >= 299 for x, y in reverse)
    assert {"a<&>", "b", "same", "turned"} <= {text.text for text in picture.iter(f"{SVG}text")}


def test_the_plot_shortens_long_names_in_the_middle_and_has_room_for_them(skewdex):
    genome = fasta({"gi|227011820|gb|CP001235.1|": "GATTACA"})
    picture = ElementTree.fromstring(
        skewdex("mems", "--plot", "-", "-o", "out", skewdex.index(genome), "-", stdin=genome))
    texts = [text.text for text in picture.iter(f"{SVG}text")]
    assert texts.count("gi|2270118...P001235.1|") == 2 and "standard input" in texts
    assert int(picture.get("width")) > 90 + 600 + 23 * 7


def test_the_plot_stays_small(skewdex):
    rng = random.Random(3)
    index = skewdex.index(fasta({f"r{i}": random_dna(rng, 40) for i in range(700)}))
    skewdex("mems", "-l6", "--plot", "dots.svg", "-o", "/dev/null", index, "genome.fa")
    assert 5e5 < (skewdex.folder / "dots.svg").stat().st_size < 4e6


def test_a_plot_without_matches_and_plots_that_would_do_harm(skewdex):
    index = skewdex.index(">r\nNNNN\n")
    assert "No maximal" in skewdex("mems", "--plot", "-", "-o", "out", index, "genome.fa")
    for victim in ["genome.fa", "index.skx", "out"]:
        assert victim in skewdex.run("mems", "--plot", victim, "-o", "out", index,
                                     "genome.fa").stderr
    assert skewdex("extract", index) == (skewdex.folder / "genome.fa").read_text()
    assert "absent.fa" in skewdex.fails("mems", "--plot", "dots.svg", index, "absent.fa")
    assert "dots.svg" not in skewdex.files()


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGHUP])
def test_a_stop_removes_both_the_results_and_the_plot(skewdex, pair, stop):
    with skewdex.start("mems", "--plot", "dots.svg", "-o", "out", pair.index, "-",
                       stdin=subprocess.PIPE, preexec_fn=lambda: signal.signal(stop, signal.SIG_DFL)
                       ) as mems:
        mems.stdin.write(b">q\n" + b"A" * (2 << 20))  # more than a pipe holds: mems is reading
        assert skewdex.files() == ["dots.svg", "out"]
        mems.send_signal(stop)
        assert mems.wait(TIMEOUT) == -stop and skewdex.files() == []


@pytest.mark.parametrize("call, cause", [
    ("--statistics -l 5", "does not go with"),
    ("--unique both --max-occurrences 2", "choose one"),
    ("--unique query", "reference|both"),
    ("-l 0", "1 or more"),
    ("--plot -", "add -o")])
def test_wrong_calls(skewdex, call, cause):
    assert cause in skewdex.refuses("mems", "x", "y", *call.split())
