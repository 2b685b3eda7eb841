"""find, against brute force."""
import gzip
import random
from collections import Counter

import pytest

from program import table
from sequences import Collection, fasta, random_dna


@pytest.fixture(scope="module")
def queries(pair):
    return {f"q{number}": pattern for number, pattern in enumerate(pair.sample_patterns(300))}


@pytest.fixture(scope="module")
def hits(pair, queries):
    return [hit for name, pattern in queries.items() for hit in pair.hits(pattern, name)]


def test_textbook_example(skewdex):
    assert skewdex.rows("find", skewdex.text_index("yabbadabbado"), "abba", "ABBA") == [
        ("t1", 1, 5, "abba", 0, "+"), ("t1", 6, 10, "abba", 0, "+")]


@pytest.mark.parametrize("options", ["-t 1", "-t 2", "-t 7", "-t 64 -m 8M", "--preload -T ."])
def test_hits_come_in_query_order(skewdex, pair, queries, hits, options):
    assert skewdex.rows("find", pair.index, "-f-", *options.split(), stdin=fasta(queries)) == hits


@pytest.mark.parametrize("strand, sign", [("forward", "+"), ("reverse", "-")])
def test_one_strand(skewdex, pair, queries, hits, strand, sign):
    found = skewdex.rows("find", pair.index, "-f-", "--strand", strand, stdin=fasta(queries))
    assert found == [hit for hit in hits if hit[5] == sign]


def test_counts(skewdex, pair, queries, hits):
    def counted(*options):
        return skewdex.rows("find", pair.index, "-f-", *options, stdin=fasta(queries))

    totals = Counter(hit[3] for hit in hits)
    genome = {record.label: record.genome for record in pair.records}
    by_record = Counter((hit[3], hit[0]) for hit in hits)
    by_genome = Counter((hit[3], genome[hit[0]]) for hit in hits)
    assert counted("--count") == [(name, totals[name]) for name in queries]
    assert counted("--count", "--max-hits", 2) == [(name, min(totals[name], 2)) for name in queries]
    assert counted("--count-by", "record") == [(*key, count) for key, count in by_record.items()]
    assert counted("--count-by", "genome") == [(*key, count) for key, count in by_genome.items()]


def test_max_hits_keeps_the_first_in_suffix_order_forward_strand_first(skewdex):
    index = skewdex.index(">r\nAACTNAACGNGTTCNAACANGTTA\n")
    for limit, starts in [(1, [15]), (2, [5, 15]), (4, [0, 5, 15, 20]), (9, [0, 5, 10, 15, 20])]:
        assert [hit[1] for hit in skewdex.rows("find", index, "AAC", "--max-hits", limit)] == starts


def test_a_pattern_that_is_its_reverse_complement_is_on_both_strands(skewdex):
    assert skewdex.rows("find", skewdex.index(">r\nCGAATTCC\n"), "GAAUUC") == [
        ("r", 1, 7, "GAAUUC", 0, "+"), ("r", 1, 7, "GAAUUC", 0, "-")]


def test_no_match_crosses_a_gap_or_the_end_of_a_record(skewdex):
    index = skewdex.index(">a\nAAAANAAAA\n>b\nAAAA\n")
    found = skewdex.rows("find", "-c", index, "AAAA", "AAAAA", "AAAANAAAA", "A" * 100)
    assert [count for _, count in found] == [3, 0, 0, 0]


def test_protein_has_one_strand(skewdex):
    index = skewdex.index(">p\nMKVLacgtXMKV*\n", "--alphabet", "protein")
    found = skewdex.rows("find", index, "mkv", "ACGT", "TXM")
    assert [(hit[1], hit[5]) for hit in found] == [(0, "+"), (9, "+"), (4, "+")]
    assert "only DNA" in skewdex.fails("find", index, "MKV", "--strand", "reverse")


@pytest.mark.parametrize("content", [
    b">a first\r\nGATT\r\nACA\r\n>b\r\nccc",
    b"@a\nGATTACA\n+\n@IIIIII\n@b\nCCC\n+\n+II\n",
    gzip.compress(b">a\nGATTACA\n>b\nCCC\n"),
    "a\tGATTACA\nb\tCCC\n".encode("utf-16"),
    b'\xef\xbb\xbfname;sequence\r\n"a";"GATTACA"\r\nb;CCC\r\n'],
    ids=["fasta", "fastq", "gzip", "utf16", "spreadsheet"])
def test_forms_of_a_pattern_file(skewdex, content):
    index = skewdex.index(">r\nGATTACACCCC\n")
    assert skewdex.rows("find", "-c", index, "TTA", "-f", skewdex.write("q", content)) == [
        ("TTA", 1), ("a", 1), ("b", 2)]


def test_one_warning_for_all_patterns_that_cannot_match(skewdex, pair):
    done = skewdex.run("find", "-ct4", pair.index, "-f-", stdin="ACGT\nACR\n" + "ANA\n" * 5000)
    assert done.returncode == 0 and table(done.stdout.decode())[1:3] == [("ACR", 0), ("ANA", 0)]
    assert done.stderr == ("skewdex: warning: 5,001 patterns have a letter that matches nothing, "
                           "and so no hits; the first is 'ACR'\n")


def test_an_empty_pattern_is_skipped_with_a_warning(skewdex, pair):
    done = skewdex.run("find", "-c", pair.index, "", "ACGTA", "")
    assert table(done.stdout.decode()) == [("ACGTA", len(pair.hits("ACGTA")))]
    assert done.returncode == 0 and "empty pattern" in done.stderr


def test_a_bad_pattern_file_is_never_a_silent_miss(skewdex, pair):
    skewdex.write("q.txt", "ACGT\nACGT\nAC7GT\n")
    assert "q.txt: line 3" in skewdex.fails("find", pair.index, "-f", "q.txt")
    assert "put -f before it" in skewdex.fails("find", pair.index, "q.txt")
    assert "absent.txt" in skewdex.fails("find", pair.index, "-f", "absent.txt")


def test_queries_with_more_hits_than_the_buffers_hold(skewdex):
    length = 60000
    index = skewdex.index(fasta({"r": "A" * length}))
    patterns = ["A", "C", "TT", "AAA"]
    expected = "".join(f"r\t{at}\t{at + len(pattern)}\t{pattern}\t0\t{sign}\n"
                       for pattern, sign in [("A", "+"), ("TT", "-"), ("AAA", "+")]
                       for at in range(length - len(pattern) + 1))
    assert skewdex("find", index, "-m", "8M", "-t", 3, *patterns) == expected


def test_many_records_with_names_of_every_length(skewdex):
    rng = random.Random(3)
    records = {f"r{number}" + "x" * (number % 70): random_dna(rng, 30) for number in range(700)}
    records["r" * 9000] = "ACGT"
    reads = Collection(skewdex, {"a": records, "b": dict(list(records.items())[::3])})
    assert skewdex.rows("find", reads.index, "ACG", "CGT") == reads.hits("ACG") + reads.hits("CGT")


def test_a_pattern_larger_than_a_batch(skewdex):
    letters = random_dna(random.Random(4), 300000)
    patterns = {"whole": letters, "start": letters[:40], "longer": letters + "A"}
    found = skewdex.rows("find", skewdex.index(fasta({"r": letters})), "-f-", stdin=fasta(patterns))
    assert found == [("r", 0, 300000, "whole", 0, "+"), ("r", 0, 40, "start", 0, "+")]


def test_a_tab_in_a_pattern_does_not_add_a_column(skewdex):
    assert skewdex.rows("find", skewdex.text_index("a\tb\nc"), "\tb\n") == [
        ("t1", 1, 4, "\\tb\\n", 0, "+")]
