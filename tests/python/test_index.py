"""The Python package, against naive answers."""
import doctest
import multiprocessing
import os
import random
import subprocess
from concurrent.futures import ThreadPoolExecutor
from os.path import commonprefix
from pathlib import Path

import numpy as np
import pytest

import skewdex

DRAW = random.Random(1)
SHARED, LEFT, RIGHT = ("".join(DRAW.choices("ACGT", k=k)) for k in (300, 900, 700))
RECORDS = [LEFT + SHARED + "NNacgt", "GATTACA", SHARED + RIGHT]
TEXT = "".join(RECORDS)
STARTS = [0, 1206, 1213]


def build(folder, files, *options):
    for name, content in files.items():
        (folder / name).write_bytes(content)
    subprocess.run([os.environ["SKEWDEX"], "build", "--quiet", "-o", "a.skx", *options, *files],
                   cwd=folder, check=True)
    return folder / "a.skx"


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return build(tmp_path_factory.mktemp("index"),
                 {"one.fa": f">chr1\n{RECORDS[0]}\n>tiny\n{RECORDS[1]}\n".encode(),
                  "two.fa": f">chr1\n{RECORDS[2]}\n".encode()})


@pytest.fixture
def index(path):
    with skewdex.Index(path) as opened:
        yield opened


def reverse_complement(letters):
    return letters.translate(str.maketrans("ACGT", "TGCA"))[::-1]


def hits_of(pattern):
    return [(STARTS[record] + offset, record, offset, reverse)
            for record, letters in enumerate(map(str.upper, RECORDS))
            for offset in range(len(letters))
            for reverse, wanted in [(False, pattern), (True, reverse_complement(pattern))]
            if letters.startswith(wanted, offset)]


def suffix(position):
    end = min(start for start in STARTS + [len(TEXT)] if start > position)
    return TEXT[position:end].upper().split("N")[0]


def test_records_and_letters(index):
    assert (index.alphabet, index.length, index.suffixes) == ("dna", len(TEXT), len(TEXT) - 2)
    assert index.records == (("chr1", "one", 0, 1206), ("tiny", "one", 1206, 7),
                             ("chr1", "two", 1213, 1000))
    assert index.position("two#chr1", 5) == 1218
    assert index.extract("tiny") == b"GATTACA"
    assert index.extract("one#chr1:1,201-1,204") == b"NNac"


def test_count_and_locate(index):
    patterns = ["A", "ACGT", "GATTACA", SHARED[5:40], reverse_complement(RIGHT[:30]), "C" * 40]
    expected = [hits_of(pattern) for pattern in patterns]
    assert [hits.tolist() for hits in index.locate_batch(patterns)] == expected
    assert index.count_batch(iter(patterns)).tolist() == list(map(len, expected))
    assert index.count(b"a", strand="reverse") == TEXT.upper().count("T")
    assert index.locate(SHARED)["offset"].tolist() == [900, 0]
    assert len(index.locate("A", max_hits=3)) == 3
    assert index.count("") == index.count("ANA") == 0
    assert index.count_batch([]).size == 0 and index.locate_batch([]) == []


def test_arrays_are_sliced_as_lists_are(index):
    order = sorted((p for p in range(len(TEXT)) if suffix(p)), key=suffix)
    lcps = [0] + [len(commonprefix([suffix(a), suffix(b)])) for a, b in zip(order, order[1:])]
    for start, stop in [(None, None), (5, 50), (-7, None), (9, 3), (10**9, 10**10)]:
        assert index.suffix_array(start, stop).tolist() == order[start:stop]
        assert index.lcp(start, stop).tolist() == lcps[start:stop]


def test_lce(index):
    a = np.arange(880, 1210, dtype=np.int32)[::3]
    expected = [len(commonprefix([suffix(p), suffix(p + 313)])) for p in a]
    assert index.lce_batch(a, a + 313).tolist() == expected
    assert index.lce(900, 1213) == 300
    assert index.lce_batch(900, [[1213], [900]]).tolist() == [[300], [300]]
    assert index.lce_batch([], []).size == 0


def test_lcs(index):
    query = "NN" + reverse_complement(SHARED[:100])
    assert index.lcs(query) == [(2, 100, 900, 0, 900, True), (2, 100, 1213, 2, 0, True)]
    assert index.lcs(query, strand="forward")[0].length < 20
    assert index.lcs("NNN") == []
    length, hits = index.lcs_within()
    assert (length, hits["position"].tolist()) == (300, [900, 1213])
    assert index.lcs_within(by="record")[0] <= 7


def test_a_forked_child_does_not_wait_for_its_parents_threads(index):
    def search():
        assert index.lcs(SHARED * 200, threads=2)[0].length == index.lcs_within(threads=2)[0] == 300

    search()
    child = multiprocessing.get_context("fork").Process(target=search, daemon=True)
    child.start()
    child.join(120)
    assert child.exitcode == 0


def test_text_may_hold_any_byte(tmp_path):
    index = skewdex.Index(build(tmp_path, {"raw": b"a\0\xffa\0b"}, "--alphabet", "text"))
    assert index.extract("raw") == b"a\0\xffa\0b"
    assert index.locate(b"a\0")["position"].tolist() == [0, 3]
    assert index.lcs(b"\0\0\xffa")[0][:3] == (1, 3, 1)


@pytest.mark.parametrize("method, arguments", [
    ("extract", ["chr1"]), ("extract", ["chr9:1-2"]), ("extract", ["tiny\0"]),
    ("position", ["tiny", 8]), ("lce", [-1, 0]), ("lce", [0, 2**64]),
    ("lce_batch", [[0, -1], [0, 0]]), ("lce_batch", [0, len(TEXT)]), ("count", ["A", "sideways"]),
    ("locate", ["A", "both", 0])])
def test_wrong_calls_raise(index, method, arguments):
    with pytest.raises(skewdex.ArgumentError):
        getattr(index, method)(*arguments)


def test_wrong_types_raise(index):
    with pytest.raises(TypeError):
        index.count_batch("GATTACA")
    with pytest.raises(TypeError):
        index.lce_batch([0.5], [1])


def test_bad_files_raise(path, tmp_path):
    with pytest.raises(OSError, match="absent.skx"):
        skewdex.Index(tmp_path / "absent.skx")
    (tmp_path / "cut.skx").write_bytes(path.read_bytes()[:-1])
    with pytest.raises(skewdex.FormatError, match="truncated"):
        skewdex.Index(tmp_path / "cut.skx")


def test_closing_waits_for_other_threads_and_unmaps(path):
    index = skewdex.Index(path)
    positions = np.full(300_000, 900)

    def query_until_closed():
        with pytest.raises(skewdex.ArgumentError, match="closed"):
            while True:
                assert (index.lce_batch(positions, 1213) == 300).all()

    with ThreadPoolExecutor(2) as pool:
        workers = [pool.submit(query_until_closed) for _ in range(2)]
        assert index.count(SHARED) == 2
        index.close()
        for worker in workers:
            worker.result()
    with open("/proc/self/maps") as maps:
        assert str(path) not in maps.read()


def test_the_manual_shows_what_happens(tmp_path, monkeypatch):
    page = Path(__file__).resolve().parents[2] / "docs/python.md"
    fasta = page.read_text().split("```fasta\n")[1].split("```")[0]
    build(tmp_path, {"demo.fa": fasta.encode()}).rename(tmp_path / "demo.skx")
    monkeypatch.chdir(tmp_path)
    failed, attempted = doctest.testfile(str(page), module_relative=False)
    assert failed == 0 < attempted


def test_the_version_is_the_programs():
    said = subprocess.check_output([os.environ["SKEWDEX"], "--version"], text=True)
    assert skewdex.__version__ in said.split()
