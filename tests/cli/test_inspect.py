"""info, verify, dump, export and extract."""
import hashlib
import json
import os
import pty
import random

import pytest

from sequences import fasta


def values(data, width):
    return [int.from_bytes(data[at:at + width], "little") for at in range(0, len(data), width)]


@pytest.fixture(scope="module")
def order(pair):
    """(position, record, LCP) for each rank."""
    rows, before = [], ""
    for bases, position, record in pair.suffixes():
        rows.append((position, record, len(os.path.commonprefix([before, bases]))))
        before = bases
    return rows


def test_info(skewdex, pair, order):
    info = json.loads(skewdex("info", "--json", pair.index))
    lcp = [row[2] for row in order]
    assert {"format_version": 1, "alphabet": "dna", "genomes": 2, "records": 6,
            "length": pair.length, "suffixes": len(order), "runs": len(pair.runs()),
            "max_lcp": max(lcp), "lcp_exceptions": sum(value >= 255 for value in lcp),
            "file_bytes": pair.index.stat().st_size}.items() <= info.items()
    text = skewdex("info", pair.index)
    assert f"suffixes        {len(order):,}\n" in text
    assert all(section["name"] in text for section in info["sections"])


def test_records_and_dictionary(skewdex, pair):
    assert skewdex.rows("info", "--records", pair.index) == [
        (record.label, len(record.letters), record.genome) for record in pair.records]
    assert skewdex.rows("info", "--dict", pair.index) == [
        ("@SQ", f"SN:{record.label}", f"LN:{len(record.letters)}",
         "M5:" + hashlib.md5(record.letters.upper().encode()).hexdigest())
        for record in pair.records]


def test_names_stay_text_in_json_and_in_tables(skewdex):
    name = b'a"b\\c d\xc3\xa9\xff'
    skewdex("build", "-o", "x.skx", "--names", os.fsdecode(name), "-", stdin=">r\nACGT\n")
    assert json.loads(skewdex("info", "--json", "x.skx"))["genome_names"] == ['a"b\\c déÿ']
    assert skewdex.bytes("info", "--records", "x.skx") == b"r\t4\t%s\n" % name
    assert "control bytes" in skewdex.refuses("build", "--names", "a\tb", "-", stdin=">r\nA\n")


def test_verify_accepts_a_sound_index(skewdex, pair):
    assert skewdex("verify", pair.index) == f"{pair.index}: OK (checksums)\n"
    assert "order and LCP" in skewdex("verify", "--full", "-t3", "-m64M", "-T.", pair.index)
    assert skewdex("verify", "--quiet", pair.index) == ""


def test_verify_finds_a_flipped_bit_in_any_section(skewdex, pair):
    for section in json.loads(skewdex("info", "--json", pair.index))["sections"]:
        if section["bytes"] > 0:
            damaged = bytearray(pair.index.read_bytes())
            damaged[section["offset"] + section["bytes"] // 2] ^= 4
            assert "bad.skx" in skewdex.fails("verify", skewdex.write("bad.skx", damaged))


@pytest.mark.parametrize("text, positions, lcp", [
    ("bananaban", [5, 7, 3, 1, 6, 0, 8, 4, 2], [0, 1, 2, 3, 0, 3, 0, 1, 2]),
    ("mississippi", [10, 7, 4, 1, 0, 9, 8, 6, 3, 5, 2], [0, 1, 1, 4, 0, 0, 1, 0, 2, 1, 3])])
def test_textbook_arrays(skewdex, text, positions, lcp):
    assert skewdex.rows("dump", skewdex.text_index(text)) == [
        ("t1", *row) for row in zip(positions, lcp)]


@pytest.mark.parametrize("threads", [1, 7])
def test_dump(skewdex, pair, order, threads):
    assert skewdex.rows("dump", "-t", threads, pair.index) == [
        (record.label, position - record.start, lcp) for position, record, lcp in order]


def test_an_index_without_suffixes(skewdex):
    index = skewdex.index(">gap\nNNNN\n")
    assert "suffixes        0\n" in skewdex("info", index)
    assert skewdex("dump", index) == skewdex("export", "--bwt", index) == ""
    assert skewdex.bytes("export", "--isa", index) == b"\xff" * 16
    assert skewdex("extract", index) == ">gap\nNNNN\n"


@pytest.mark.parametrize("width", [None, 4, 5, 8])
def test_export(skewdex, pair, order, width):
    def exported(array):
        options = ["--width", width] if width else []
        return values(skewdex.bytes("export", array, pair.index, *options), width or 4)

    ranks = {row[0]: rank for rank, row in enumerate(order)}
    all_ones = 256 ** (width or 4) - 1
    assert exported("--sa") == [row[0] for row in order]
    assert exported("--lcp") == [row[2] for row in order]
    assert exported("--isa") == [ranks.get(position, all_ones) for position in range(pair.length)]


def test_the_bwt_has_an_end_mark_for_each_run(skewdex, pair, order):
    before = {record.start + offset + at: bases[at - 1] if at else "$"
              for record, offset, bases in pair.runs() for at in range(len(bases))}
    expected = [bases[-1] for _, _, bases in pair.runs()] + [before[row[0]] for row in order]
    assert skewdex("export", "--bwt", pair.index) == "".join(expected)


@pytest.mark.parametrize("options, mark", [
    ([], "$"), (["--end-mark", "#"], "#"), (["--end-mark", "\\0"], "\0")])
def test_textbook_bwt(skewdex, options, mark):
    index = skewdex.text_index("alf_eats_alfalfa")
    assert skewdex("export", "--bwt", index, *options) == f"asff{mark}f_e_lllaaata"


def test_binary_is_not_sent_to_a_terminal(skewdex, pair):
    screen, terminal = pty.openpty()
    assert "-o" in skewdex.refuses("export", "--sa", pair.index, stdout=terminal)
    os.close(screen)
    os.close(terminal)


@pytest.mark.parametrize("options, width", [([], 60), (["-n", 7], 7), (["--line-length=0"], 10**6)])
def test_extract_restores_every_record(skewdex, pair, options, width):
    records = [(record.label, record.letters) for record in pair.records]
    assert skewdex("extract", pair.index, *options) == fasta(records, width)


def test_extract_regions(skewdex, pair):
    letters = pair.genomes["ape"]["chr2"]
    regions = {"chr2:1-1": letters[:1], "chr2:1,001-1,120": letters[1000:1120], "empty": "",
               "chr2:3990": letters[3989:], "{chr2}:4000-9999": letters[-1],
               "ape#chr2": letters, "bat#chr1:2-9": pair.genomes["bat"]["chr1"][1:9]}
    assert skewdex("extract", pair.index, *regions) == fasta(regions)
    assert skewdex("extract", pair.index, "-f", "-", stdin="\r\n".join(regions)) == fasta(regions)


def test_raw_gives_back_any_bytes(skewdex):
    text = random.Random(1).randbytes(70000)
    assert skewdex.bytes("extract", "--raw", skewdex.text_index(text)) == text


@pytest.mark.parametrize("region", ["chr9", "chr1:5", "chr2:0", "chr2:4001", "chr2:9-3", "chr2:x"])
def test_a_bad_region_is_named_and_nothing_is_printed(skewdex, pair, region):
    done = skewdex.run("extract", pair.index, "plasmid", region)
    assert (done.returncode, done.stdout) == (1, b"") and region.split(":")[0] in done.stderr
    assert "line 2" in skewdex.fails("extract", pair.index, "-f", "-", stdin=f"plasmid\n{region}\n")
