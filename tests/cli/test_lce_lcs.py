"""lce and lcs."""
import os
import random
import re

import pytest

from sequences import fasta, reverse_complement


def extension(a, b):
    return len(re.match("[ACGT]*", os.path.commonprefix([a.upper(), b.upper()]))[0])


def test_textbook_extension(skewdex):
    index = skewdex.text_index("yabbadabbado")
    assert skewdex("lce", index, "t1:2", "t1:7") == "5\n"
    assert skewdex("lce", index, "t1:5", "t1:10", "--backward") == "4\n"
    assert skewdex("lce", index, "t1:3", "t1:3") == "10\n"


@pytest.mark.parametrize("threads", [1, 5])
def test_a_list_of_pairs(skewdex, pair, threads):
    rng = random.Random(5)
    ape, bat = pair.genomes["ape"]["chr1"], pair.genomes["bat"]["chr1"]
    pairs = [(at + rng.choice([2000, 2000, 77]), at) for at in rng.choices(range(5000), k=3000)]
    listed = "".join(f"ape#chr1:{a + 1}\tbat#chr1:{b + 1:,}\n" for a, b in pairs)
    call = ["lce", pair.index, "-t", threads, "-f", "-"]
    assert skewdex.rows(*call, stdin=listed) == [(extension(ape[a:], bat[b:]),) for a, b in pairs]
    assert skewdex.rows(*call, "--backward", stdin=listed) == [
        (extension(ape[a::-1], bat[b::-1]),) for a, b in pairs]


@pytest.mark.parametrize("content", [
    b"r:1 r:1001\n\n# a comment\n  r:2   r:1,002",
    b"r:1,r:1,001\rr:2,r:1002\r",
    b'\xef\xbb\xbffirst;second\r\n"r:1";"r:1,001"\r\nr:2;r:1002;\r\n;\r\n',
    "Position 1\tPosition 2\r\nr:1\tr:1001\r\nr:2\tr:1002\r\n".encode("utf-16")],
    ids=["blanks", "commas", "spreadsheet", "utf16"])
def test_forms_of_a_list(skewdex, content):
    index = skewdex.index(fasta({"r": "A" * 1010}))
    assert skewdex("lce", index, "-f", skewdex.write("pairs", content)) == "10\n9\n"


@pytest.mark.parametrize("line, cause", [
    ("chr2:1", "two positions"), ("chr2:1 chr2:2 chr2:3", "two positions"), ("100 200", "100"),
    ("chr2:1 chr9:1", "chr9"), ("chr2:1 chr2:4001", "4001"), ("chr2:0 chr2:1", "chr2:0")])
@pytest.mark.parametrize("sound_lines", [0, 5000])
def test_the_first_bad_line_is_named(skewdex, pair, line, cause, sound_lines):
    listed = "gap:1 gap:1\n" * sound_lines + f"{line}\n" + "chr2:1 later:1\n" * 5000
    done = skewdex.run("lce", pair.index, "-t", 4, "-f", skewdex.write("pairs", listed))
    assert done.returncode == 1 and done.stdout == b"0\n" * sound_lines
    assert f"pairs: line {sound_lines + 1}: " in done.stderr and cause in done.stderr


def test_a_typed_position_that_is_not_there(skewdex, pair):
    assert "chr9" in skewdex.fails("lce", pair.index, "chr9:1", "chr2:1")
    assert "#chr1" in skewdex.fails("lce", pair.index, "chr2:1", "chr1:1")


def test_textbook_substring_of_a_query(skewdex):
    index = skewdex.text_index("superiorcalifornialives")
    assert skewdex.rows("lcs", index, skewdex.write("q", "sealiver")) == [
        ("q", 8, 2, 7, "+", "t1", 23, 17, 22, 5, 5, 255)]


def test_textbook_substring_of_three_texts(skewdex):
    assert skewdex.rows("lcs", skewdex.text_index("bcabcac", "aabca", "bcaa")) == [
        ("t1", 0, 3), ("t2", 2, 5), ("t3", 0, 3)]


def test_every_tie_on_either_strand(skewdex, pair):
    piece = pair.genomes["bat"]["plasmid"][-100:]
    query = fasta({"plus": "NN" + piece, "short": piece[1:], "minus": reverse_complement(piece)})
    plus = ("plus", 102, 2, 102, "+", "plasmid", 600, 500, 600, 100, 100, 255)
    minus = ("minus", 100, 0, 100, "-", "plasmid", 600, 500, 600, 100, 100, 255)
    for strand, rows in [("both", [plus, minus]), ("forward", [plus]), ("reverse", [minus])]:
        assert skewdex.rows("lcs", pair.index, "-", "--strand", strand, stdin=query) == rows


@pytest.mark.parametrize("options, places", [
    ("", [("a1", 0, 4), ("b1", 0, 4), ("c1", 1, 5)]),
    ("--at-least 2", [("a1", 0, 7), ("b1", 0, 7)]),
    ("--of c,a -t 3 -m 16M", [("a2", 0, 5), ("c1", 5, 10)]),
    ("--by record", [("a1", 5, 6), ("a2", 0, 1), ("b1", 5, 6), ("c1", 5, 6)]),
    ("--by record --of b1,c1", [("b1", 0, 4), ("c1", 1, 5)])])
def test_groups(skewdex, options, places):
    index = skewdex.index({"a.fa": fasta({"a1": "GATTACA", "a2": "CCCCC"}),
                           "b.fa": fasta({"b1": "GATTACAT"}), "c.fa": fasta({"c1": "TGATTCCCCC"})})
    assert skewdex.rows("lcs", index, *options.split()) == places


def test_nothing_in_common_is_no_failure(skewdex):
    index = skewdex.index(fasta({"a": "AAAA", "t": "TTTT"}))
    for query in ([], ["-"]):
        done = skewdex.run("lcs", index, *query, stdin=">q\nCCGG\n")
        assert (done.returncode, done.stdout) == (0, b"") and "no common" in done.stderr


@pytest.mark.parametrize("options, cause", [
    ("--of ape,cat", "cat"), ("--of chr2,plasmid", "--by record"), ("--at-least 3", "3"),
    ("absent.fa", "absent.fa")])
def test_what_the_index_cannot_answer(skewdex, pair, options, cause):
    assert cause in skewdex.fails("lcs", pair.index, *options.split())
