"""Holds skewdex and docs/format.md to each other, in both directions."""
import os
import random
import subprocess
from os.path import commonprefix
from pathlib import Path

import pytest

import format_model
from format_model import Model, Reader, write

SKEWDEX = Path(os.environ.get("SKEWDEX", "build/skewdex")).resolve()
LETTERS = {"dna": b"ACGT" * 20 + b"acgtNnRy-", "protein": b"ACDEFGHIKLMNPQRSTVWYZBacdXx*",
           "text": bytes(range(256))}
CASES = [("dna", False), ("dna", True), ("protein", False), ("protein", True), ("text", False)]


def skewdex(*words):
    done = subprocess.run([SKEWDEX, *map(str, words)], capture_output=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def genomes_of(alphabet):
    """With repeats long enough for exceptions, equal suffixes, and a name that occurs twice."""
    draw = random.Random(alphabet)
    mixed, repeat = (bytes(draw.choices(letters, k=700))
                     for letters in (LETTERS[alphabet], LETTERS[alphabet][:4]))
    if alphabet == "text":
        return [(name, [(name, text)]) for name, text in
                [(b"one", mixed + repeat * 3), (b"two", b"\0"), (b"three", repeat + mixed * 2)]]
    return [(b"one", [(b"chr1", mixed + repeat * 3 + b"XXX"), (b"empty", b""),
                      (b"chr2", b"XXx" + repeat.lower()[:300] + repeat)]),
            (b"two", [(b"chr1", repeat + mixed), (b"a", b"A")])]


def build(folder, genomes, alphabet="dna", skip_masked=False):
    for name, records in genomes:
        content = b"".join(letters if alphabet == "text" else b">%s\n%s\n" % (record, letters)
                           for record, letters in records)
        (folder / name.decode()).write_bytes(content)
    skewdex("build", "--quiet", "--alphabet", alphabet, *["--skip-masked"] * skip_masked,
            "-o", folder / "built.skx", *(folder / name.decode() for name, _ in genomes))
    return (folder / "built.skx").read_bytes()


@pytest.mark.parametrize("alphabet, skip_masked", CASES)
def test_the_page_fixes_every_byte(tmp_path, alphabet, skip_masked):
    genomes = genomes_of(alphabet)
    built = Reader(build(tmp_path, genomes, alphabet, skip_masked))
    expected = Reader(write(Model(genomes, alphabet, skip_masked)))
    assert expected.exceptions > 0
    for kind in range(format_model.TEXT, format_model.CHECKSUMS):
        assert built.sections[kind] == expected.sections[kind], f"section {kind}"
    assert built.data == expected.data


@pytest.mark.parametrize("letters", [b"A", b"AC", b"NAN", b"A" * 64, b"ACGT" * 1024 + b"A"],
                         ids=len)
def test_the_page_holds_at_the_edges_of_its_tables(tmp_path, letters):
    genomes = [(b"genome", [(b"record", letters)])]
    assert build(tmp_path, genomes) == write(Model(genomes))


@pytest.mark.parametrize("alphabet, skip_masked", CASES)
def test_a_reader_needs_only_the_page(tmp_path, alphabet, skip_masked):
    genomes = genomes_of(alphabet)
    model = Model(genomes, alphabet, skip_masked)
    index = Reader(build(tmp_path, genomes, alphabet, skip_masked))
    assert index.is_intact()
    assert index.contents() == genomes
    assert index.records_named(b"chr1") == ([] if alphabet == "text" else [0, 3])
    assert [index.lcp(rank) for rank in range(index.suffixes)] == model.lcps
    assert [index.suffix_length(p) for p in range(index.length)] == [
        len(model.suffix.get(p, b"")) for p in range(index.length)]
    for a in range(690, 730):
        suffixes = [model.suffix.get(p, b"") for p in (a, a + 700)]
        assert index.extension(a, a + 700) == len(commonprefix(suffixes))


def test_the_checksums_of_several_chunks_are_as_described(tmp_path):
    letters = bytes(random.Random(1).choices(b"ACGT", k=600_000))
    data = build(tmp_path, [(b"genome", [(b"record", letters)])])
    assert len(data) > 3 * 2**20 and Reader(data).is_intact()


@pytest.mark.parametrize("shape", [
    {"entry_width": 5}, {"lcp_width": 5}, {"prefix_bits": 1}, {"prefix_bits": 15},
    {"run_shift": 40}, {"flags": 0x100}, {"extra_sections": {1000: b"from a later release"}},
], ids=str)
@pytest.mark.parametrize("alphabet", ["dna", "protein"])
def test_skewdex_reads_whatever_the_page_allows(tmp_path, alphabet, shape):
    model = Model(genomes_of(alphabet), alphabet)
    path = tmp_path / "written.skx"
    path.write_bytes(write(model, **shape))
    skewdex("verify", "--full", path)
    assert skewdex("export", "--sa", "--width", 8, path) == format_model.pack(model.order, 8)
    assert skewdex("export", "--lcp", "--width", 8, path) == format_model.pack(model.lcps, 8)
    pattern = model.suffix[700][:9]
    letters = bytes(format_model.LETTERS[model.alphabet][code] for code in pattern).decode()
    hits = sum(suffix.startswith(pattern) for suffix in model.suffix.values())
    found = skewdex("find", "--count", "--strand", "forward", path, letters)
    assert found.decode() == f"{letters}\t{hits}\n"
