"""Every release must open the indexes that the first one wrote, and give the right answers.

format_1/ holds one for each alphabet, beside the simulated sequences from which `skewdex build`
made it. They are never to be made again. The answers come from those sequences, by brute force.
"""
import hashlib
import json
import re
import struct
from collections import Counter

import pytest

from brute_force import Truth, shared
from program import ROOT
from sequences import fasta, records_of

FOLDER = ROOT / "tests/cli/format_1"
GENOMES = {"dna": ["ape.fa", "bat.fa"], "protein": ["cat.faa", "dog.faa"],
           "text": ["eel.txt", "fox.txt"]}
SHA256 = {"dna": "444958c40bbabb8564e5408bb197d3fc6c12be0700d841b84ead119f3b883e96",
          "protein": "d04373121816f12347f93536fad432b1c92528810478ee971bddb1d7f43efcb9",
          "text": "51547419d3448f00ba0743eb889044f47aa6876759eb7be5e647374aed77d46a"}


def read_genome(file):
    name, content = file.split(".")[0], (FOLDER / file).read_text()
    if file.endswith(".txt"):
        return name, {name: content}
    return name, {header: letters.replace("\n", "")
                  for header, letters in re.findall(r">(.*)\n([^>]*)", content)}


@pytest.fixture(scope="module", params=GENOMES)
def truth(request):
    return Truth(records_of(dict(map(read_genome, GENOMES[request.param]))), request.param)


@pytest.fixture
def index(truth):
    return FOLDER / f"{truth.alphabet}.skx"


@pytest.fixture
def query(skewdex, truth):
    """Pieces of the longest run, on each strand, in a file named q."""
    run = max((run.text for run in truth.runs), key=len)
    letters = run[200:230] + "".join(form for _, form in truth.strands(run[10:90])) + run[-300:]
    skewdex.write("q", letters if truth.alphabet == "text" else fasta({"q": letters}))
    return letters


def check(found, expected):
    assert found == expected and len(expected) > 0


def test_the_file_is_the_first_releases_and_sound(skewdex, truth, index):
    assert hashlib.sha256(index.read_bytes()).hexdigest() == SHA256[truth.alphabet]
    assert "OK" in skewdex("verify", "--full", index)


def test_info_and_extract(skewdex, truth, index):
    assert {"format_version": 1, "alphabet": truth.alphabet, "suffixes": len(truth.suffixes),
            "runs": len(truth.runs), "max_lcp": max(truth.lcps)}.items() <= json.loads(
                skewdex("info", "--json", index)).items()
    assert max(truth.lcps) > 255
    check(skewdex.rows("info", "--records", index),
          [(record.label, len(record.letters), record.genome) for record in truth.records])
    check(skewdex("extract", index, *(record.label for record in truth.records)),
          fasta((record.label, record.letters) for record in truth.records))


def test_the_arrays(skewdex, truth, index):
    def exported(array):
        data = skewdex.bytes("export", array, "--width", 8, index)
        return [value for value, in struct.iter_unpack("<q", data)]

    check(skewdex.rows("dump", index), truth.dump())
    check(exported("--sa"), [suffix.position for suffix in truth.order])
    check(exported("--lcp"), truth.lcps)
    check(exported("--isa"), truth.inverse(missing=-1))
    check(skewdex("export", "--bwt", index), truth.bwt())


def test_find(skewdex, truth, index, query):
    patterns = [query[:2], query[:9], query[30:70]]
    hits = [hit for pattern in patterns for hit in truth.find(pattern)]
    check(skewdex.rows("find", index, *patterns), hits)
    check(skewdex.rows("find", "--count", index, *patterns),
          list(Counter(hit[3] for hit in hits).items()))
    check(skewdex.rows("find", "--mismatches", 2, index, query[:8]), truth.find(query[:8], 2))
    shortened = query[30:50] + query[51:70]
    check(skewdex.rows("find", "--edits", 1, index, shortened),
          [(*hit[:3], shortened, 1, hit[5]) for hit in truth.find(query[30:70])])


def test_lce(skewdex, truth, index):
    pairs = list(zip(truth.order, truth.order[2:]))
    listed = "".join(f"{a.record.label}:{a.offset + 1} {b.record.label}:{b.offset + 1}\n"
                     for a, b in pairs)
    check(skewdex.rows("lce", index, "-f", "-", stdin=listed),
          [(shared(a.text, b.text),) for a, b in pairs])


def test_matches_of_a_query(skewdex, truth, index, query):
    mems = truth.mems("q", query, 12)
    check(sorted(skewdex.rows("mems", "-l", 12, index, "q")), sorted(mems))
    check(skewdex.rows("mems", "--statistics", index, "q"), truth.statistics("q", query))
    longest = max(row[9] for row in mems)
    check(sorted(skewdex.rows("lcs", index, "q")), sorted(row for row in mems if row[9] == longest))
    lines = skewdex("mummer", "-maxmatch", "-l", 12, index, "q").splitlines()[1:]
    check(sorted(tuple(map(int, line.split()[1:])) for line in lines),
          sorted((row[7] + 1, row[2] + 1, row[9]) for row in mems if row[4] == "+"))


def test_what_is_repeated(skewdex, truth, index):
    check(skewdex.rows("lcs", index), truth.common_substring())
    check(skewdex.rows("kmers", "-k", 3, index), truth.kmers(3))
    check(sorted(skewdex.rows("repeats", "-l", 10, index)), sorted(truth.repeats(10)))
    check(skewdex.rows("repeats", "--tandem", "-l", 8, "--max-period", 9, index),
          truth.tandem_repeats(8, 9))
    check(sorted(skewdex.rows("overlaps", "-l", 5, index)), sorted(truth.overlaps(5)))
    check(skewdex.rows("palindromes", "-l", 6, index), truth.palindromes(6))
    check(skewdex.rows("lz", index), truth.lz())
    if truth.alphabet == "dna":
        check(skewdex.rows("kmers", "-k", 6, "-C", "-T.", index), truth.kmers(6, canonical=True))


def test_unique(skewdex, truth, index):
    spans = skewdex.rows("unique", "--strand", "forward", index)
    check([(label, at, length) for label, start, end, length in spans for at in range(start, end)],
          truth.unique_lengths())


def test_tree(skewdex, truth, index):
    ends = [row[1] for row in skewdex.rows("tree", index)]
    check([end for end in ends if not end.endswith(" leaves")],
          [f"{label}:{offset + 1}" for label, offset, _ in truth.dump()])
    check([int(end.split()[0]) for end in ends if end.endswith(" leaves")], truth.inner_nodes())
