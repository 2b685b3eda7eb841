"""Files as people really have them give the index, and the answers, of the clean file."""
import gzip
import json
import os
import random
import resource
import struct
import subprocess
import threading

import pytest

from program import Program, as_bytes, unsanitized
from sequences import fasta, random_dna, reverse_complement

RNG = random.Random(5)
RECORDS = {"one": random_dna(RNG, 150) + "NNNN" + random_dna(RNG, 47).lower(), "none": "",
           "two": random_dna(RNG, 61)}
CLEAN = fasta(RECORDS)
COMPRESSORS = ["gzip", "bgzip", "zstd", "xz", "bzip2"]


def compressed(command, content):
    return subprocess.run([*command.split(), "-c"], input=as_bytes(content), check=True,
                          stdout=subprocess.PIPE).stdout


def fastq(width):
    text = ""
    for name, letters in RECORDS.items():
        lines = [letters[at:at + width] for at in range(0, len(letters), width)] or [""]
        quality = ["@+"[number % 2] * len(line) for number, line in enumerate(lines)]
        text += "\n".join([f"@{name}", *lines, "+", *quality, ""])
    return text


def twobit(order, version):
    entry = order + "IQ"[version]
    head = struct.pack(order + "4I", 0x1A412743, version, len(RECORDS), 0)
    start = len(head) + sum(1 + len(name) + struct.calcsize(entry) for name in RECORDS)
    body = b""
    for name, letters in RECORDS.items():
        head += bytes([len(name)]) + name.encode() + struct.pack(entry, start + len(body))
        blocks = [1, 150, 4, 1, 154, 47] if name == "one" else [0, 0]
        body += struct.pack(f"{order}{len(blocks) + 2}I", len(letters), *blocks, 0)
        digits = letters.upper().translate(str.maketrans("TCAGN", "01230"))
        body += bytes(int(digits[at:at + 4].ljust(4, "0"), 4) for at in range(0, len(digits), 4))
    return head + body


SPELLINGS = {
    "crlf": lambda: CLEAN.replace("\n", "\r\n"),
    "cr": lambda: CLEAN.replace("\n", "\r"),
    "mixed line ends": lambda: CLEAN.replace("\n", "\r", 2).replace("\n", "\r\n", 2),
    "mark": lambda: CLEAN.encode("utf-8-sig"),
    "mark in gzip": lambda: gzip.compress(CLEAN.encode("utf-8-sig")),
    "marks joined by cat": lambda: CLEAN.replace(">", "\ufeff>"),
    "utf-16": lambda: ("\ufeff" + CLEAN.replace("\n", "\r\n")).encode("utf-16-le"),
    "utf-16 big-endian": lambda: ("\ufeff" + CLEAN).encode("utf-16-be"),
    "narrow": lambda: fasta(RECORDS, 1),
    "uneven": lambda: CLEAN.replace("CA", "C\nA"),
    "one line, no final newline": lambda: fasta(RECORDS, 10**6).rstrip(),
    "blank lines": lambda: "\n" + CLEAN.replace("\n", "\n\n \n"),
    "blanks": lambda: CLEAN.replace("GA", "G \tA").replace("\n", " \t\n"),
    "comments": lambda: "# >x\n" + CLEAN.replace("\n", "\n;ACGT\n#\n"),
    "rna": lambda: CLEAN.replace("T", "U"),
    "descriptions": lambda: (CLEAN.replace(">one", "> one a>b é").replace(">none", ">none\tACGT")
                             .replace(">two", ">two\x01ACGT")),
    "header of megabytes": lambda: CLEAN.replace(">two", ">two " + "ACGT" * 10**6),
    "fastq": lambda: fastq(10**6),
    "wrapped fastq": lambda: fastq(20),
    "2bit": lambda: twobit("<", 0),
    "2bit big-endian, version 1": lambda: twobit(">", 1),
    "2bit and a newline": lambda: twobit("<", 0) + b"\n",
    "gzip and a newline": lambda: gzip.compress(CLEAN.encode()) + b"\r\n",
    "2bit compressed": lambda: compressed("xz -0", twobit("<", 1)),
    "zstd --long": lambda: compressed("zstd --long=28", CLEAN),
    **{f"{program} members": lambda program=program: (compressed(program, CLEAN[:100])
                                                      + compressed(program, CLEAN[100:]))
       for program in COMPRESSORS},
}


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    return Program(tmp_path_factory.mktemp("clean")).index(CLEAN)


def warnings_of(skewdex, *words):
    done = skewdex.run(*words)
    assert done.returncode == 0, done.stderr
    return done.stderr.splitlines()


def build_warnings(skewdex, content):
    return warnings_of(skewdex, "build", "-q", "-o", "index.skx", skewdex.write("g.fa", content))


def records_of(skewdex, index="index.skx"):
    return skewdex.rows("info", "--records", index)


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_spelling_gives_the_same_index_and_answers(skewdex, clean, spelling):
    assert skewdex.index(SPELLINGS[spelling]()).read_bytes() == clean.read_bytes()
    assert skewdex.rows("find", clean, "-f", "genome.fa") == [("two", 0, 61, "two", 0, "+")]


def test_lower_case_matches_and_comes_back(skewdex, clean):
    masked = RECORDS["one"][-30:]
    assert skewdex.rows("find", "--count", clean, masked.upper()) == [(masked.upper(), 1)]
    assert skewdex("extract", clean) == CLEAN


def test_skip_masked_hides_lower_case_but_keeps_it(skewdex):
    index = skewdex.index(">a\nAACaacAAC\n", "--skip-masked")
    assert [row[1] for row in skewdex.rows("find", index, "AAC")] == [0, 6]
    assert skewdex.rows("find", index, "CAA") == []
    assert skewdex("extract", index) == ">a\nAACaacAAC\n"


def test_nameless_records_get_names_and_one_warning(skewdex):
    [warning] = build_warnings(skewdex, ">a\nAC\n>\nG\n> \nTT\n")
    assert "g.fa: line 3" in warning and "no name" in warning
    assert [row[:2] for row in records_of(skewdex)] == [
        ("a", 2), ("unnamed_2", 1), ("unnamed_3", 2)]


def test_duplicate_names_get_one_harmless_warning(skewdex):
    [warning] = build_warnings(skewdex, ">a\x1b[2J\nAC\n>b\nG\n>a\x1b[2J\nTT\n>b\nC\n")
    assert "duplicate name 'a?[2J' (2 in all)" in warning
    assert len(records_of(skewdex)) == 4
    assert "ambiguous" in skewdex.run("extract", "index.skx", "b").stderr


def test_equal_names_in_several_files_stay_distinct(skewdex):
    index = skewdex.index({"x/g.fa": ">s\nAAC\n", "y/g.fa": ">s\nGGA\n"})
    assert [row[0] for row in skewdex.rows("find", index, "AAC", "GGA")] == ["g#s", "g.2#s"]
    assert skewdex("extract", index, "g.2#s").split()[1] == "GGA"


def test_colons_in_names(skewdex):
    index = skewdex.index(">HLA-A*01:01:01\nAC\n>s\nGGT\n>s:1-2\nTTA\n")
    assert skewdex("extract", index, "HLA-A*01:01:01", "{s}:1-2", "{s:1-2}").split()[1::2] == [
        "AC", "GG", "TTA"]
    done = skewdex.run("extract", index, "s:1-2")
    assert done.returncode != 0 and "{s" in done.stderr


@pytest.mark.parametrize("letters", ["", "NNN"])
def test_records_without_bases_are_kept(skewdex, letters):
    records = {"a": letters, "b": "AAC", "c": letters, "d": "AAC", "e": letters}
    index = skewdex.index(fasta(records))
    assert records_of(skewdex) == [(name, len(records[name]), "genome") for name in records]
    assert [row[:3] for row in skewdex.rows("find", index, "AAC")] == [("b", 0, 3), ("d", 0, 3)]
    alone = skewdex.index(fasta({"a": letters}))
    assert records_of(skewdex) == [("a", len(letters), "genome")]
    assert skewdex.rows("find", "--count", alone, "A") == [("A", 0)]


def test_other_letters_keep_their_place_and_match_nothing(skewdex):
    text = fasta({"a": "AAAA".join(["", *"NRYSWKMBDHVX-.*", ""])})
    index = skewdex.index(text)
    assert [row[1] for row in skewdex.rows("find", index, "AAAA")] == list(range(0, 80, 5))
    assert skewdex.rows("find", index, "AAAANAAAA", "AAAAA") == []
    assert skewdex("extract", index) == text


def test_bare_sequence_is_named_after_its_file(skewdex):
    skewdex.index({"plasmid.seq.gz": gzip.compress(b"ACGT\nAC\n")})
    assert records_of(skewdex) == [("plasmid", 6, "plasmid")]


def test_text_is_decompressed_only_by_name(skewdex):
    packed = gzip.compress(b">a\r\n")
    skewdex.index({"raw": packed, "text.gz": packed}, "--alphabet", "text")
    assert records_of(skewdex) == [("raw", len(packed), "raw"), ("text", 4, "text")]


def test_pipes_differ_only_in_the_name(skewdex):
    content = fasta({"long": random_dna(random.Random(1), 1000) + "N" * 3_000_000})
    wanted = skewdex.index({"stdin.fa": content}).read_bytes()
    skewdex("build", "-o", "standard.skx", "-", stdin=gzip.compress(content.encode()))
    os.mkfifo(skewdex.folder / "named")
    writer = threading.Thread(target=skewdex.write, args=("named", content), daemon=True)
    writer.start()
    skewdex("build", "-o", "named.skx", "named")
    writer.join()
    for name in "standard.skx", "named.skx":
        assert (skewdex.folder / name).read_bytes() == wanted


def test_thousands_of_files_need_few_descriptors(skewdex):
    paths = [skewdex.write(f"my genomes/g {number}.fa", "ACGT") for number in range(2000)]
    skewdex.write("list", "".join(f"{path}\r\n" for path in paths))
    skewdex("build", "-t", 2, "-o", "index.skx", "--from-list", "list",
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (64, 64)))
    assert [row[2] for row in records_of(skewdex)] == [f"g {number}" for number in range(2000)]


@unsanitized
def test_names_may_outgrow_the_memory(skewdex):
    count, padding = 100_000, "x" * 550
    with open(skewdex.folder / "reads.fa", "w") as file:
        file.writelines(f">{number}{padding}\nAc\n" for number in range(count))
    skewdex("build", "-m", "48M", "-t", 2, "--report", "report", "-o", "index.skx", "reads.fa")
    assert json.loads((skewdex.folder / "report").read_text())["peak_memory_bytes"] <= 48 << 20
    assert skewdex("extract", "index.skx", f"{count - 1}{padding}").split()[1] == "Ac"


def test_one_base_and_odd_patterns(skewdex):
    index = skewdex.index(">a\nC")
    skewdex.write("patterns", ">long\nCC\n>empty\n>g\nG\n")
    assert skewdex.rows("find", index, "-f", "patterns") == [("a", 0, 1, "g", 0, "-")]
    [warning] = warnings_of(skewdex, "find", index, "-f", "patterns")
    assert "empty pattern" in warning


def test_matches_at_the_ends_of_records(skewdex, clean):
    first, last = RECORDS["two"][:20], RECORDS["two"][-20:]
    hits = skewdex.rows("find", clean, first, last, *map(reverse_complement, (first, last)))
    assert [(start, end, strand) for _, start, end, _, _, strand in hits] == [
        (0, 20, "+"), (41, 61, "+"), (0, 20, "-"), (41, 61, "-")]


@pytest.mark.parametrize("separator", ",;\t")
def test_lists_from_a_spreadsheet(skewdex, clean, separator):
    def saved(*rows):
        text = "".join(separator.join(f'"{field}"' for field in row) + "\r\n" for row in rows)
        return skewdex.write("list.csv", text.encode("utf-8-sig"))

    patterns = saved(("Name", "Sequence"), ("probe 1", RECORDS["two"][5:30]))
    assert skewdex.rows("find", clean, "-f", patterns) == [("two", 5, 30, "probe 1", 0, "+")]
    assert skewdex.rows("lce", clean, "-f", saved(("two:2", "two:2"))) == [(60,)]
