"""Bad input gets one line that names the cause, and leaves no index."""
import csv
import gzip
import io
import os
import tarfile
import zipfile
from pathlib import Path

import pytest

from test_input import CLEAN, COMPRESSORS, compressed, twobit

SAMPLES = os.environ.get("SKEWDEX_FORMAT_SAMPLES")


def tar_archive():
    archive = io.BytesIO()
    with tarfile.open(fileobj=archive, mode="w:gz") as tar:
        member = tarfile.TarInfo("genome.fa")
        member.size = len(CLEAN)
        tar.addfile(member, io.BytesIO(CLEAN.encode()))
    return archive.getvalue()


def zip_archive():
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as package:
        package.writestr("genome.fa", CLEAN)
    return archive.getvalue()


def changed(content, at, byte):
    return content[:at] + bytes([byte]) + content[at + 1:]


SAM_ROW = "r\t0\tchr1\t1\t60\t4M\t*\t0\t0\tACGT\tIIII\n"
GFF_ROW = "chr1\tsource\tgene\t1\t9\t.\t+\t.\tID=a\n"
FAULTS = {
    "line 2: '>' within a line": ">a\nACGT>b\nAC\n",
    "line 4: the digit '6'": ">a\nAC\n\n61 acgt\n",
    "line 1: text before the first header": "Here is the genome.\n>a\nAC\n",
    "line 2: text before the first header": "\ndata\n>a\nAC\n",
    "--alphabet protein": ">p\nMKVLE\n",
    "line 2: byte 0x00": ">a\nAC\0\0GT\n",
    "line 3: a zero byte in a header": ">a\nAC\n>b \0\0GT\n",
    "line 1: the name is longer than the limit": ">" + "n" * 65536 + "\nAC\n",
    "UTF-16 text is cut short": CLEAN.encode("utf-16")[:-1],
    "UTF-16 text without": CLEAN.encode("utf-16-le"),
    "GenBank": "LOCUS       X  4 bp    DNA\nORIGIN\n        1 acgt\n//\n",
    "EMBL": "ID   X; SV 1; linear; 4 BP.\n",
    "GFF annotation": "##gff-version 3\n" + GFF_ROW,
    "GFF or GTF": "#!genome-build 1\n" + GFF_ROW,
    "seems to be a SAM": "@HD\tVN:1.6\n@SQ\tSN:chr1\tLN:9\n" + SAM_ROW,
    "SAM file": SAM_ROW,
    "BAM": gzip.compress(b"BAM\1\0\0\0\0\0\0\0\0"),
    "HTML": "\n<!DOCTYPE html>\n<title>404</title>\n",
    "zip archive": zip_archive(),
    "tar archive": tar_archive(),
    "gzip data": gzip.compress(gzip.compress(CLEAN.encode())),
    "Git LFS": "version https://git-lfs.github.com/spec/v1\noid sha256:0\n",
    "file is empty": "",
    "is empty": " \r\n\t\n",
    "empty": gzip.compress(b""),
    "line 5: FASTQ record 2 ('b') is cut short": "@a\nAC\n+\nII\n@b\nAC\n",
    "record 1 ('a') is cut short": "@a\nACG\n+\nII",
    "record 1 ('a') has quality of another length": "@a\nAC\n+\nIII\n",
    "record 1 ('a') is followed by": "@a\nAC\n+\nII\nII\n",
    "2bit version 2": changed(twobit("<", 0), 4, 2),
    "a block lies outside record 'one'": twobit("<", 0).replace(b"\x2f\0\0\0", b"\x30\0\0\0"),
    "record 'one' does not follow": changed(twobit("<", 0), 20, 0),
    "2bit files cannot be joined": twobit("<", 0) * 2,
}


def refusal(skewdex, content, *options):
    skewdex.write("input", content)
    message = skewdex.fails("build", "-q", "-o", "index.skx", *options, "input")
    assert skewdex.files() == ["input"]
    assert "input" in message
    return message


@pytest.mark.parametrize("cause", FAULTS)
def test_fault_is_named(skewdex, cause):
    assert cause in refusal(skewdex, FAULTS[cause])


def test_longest_name_is_kept(skewdex):
    index = skewdex.index(">" + "n" * 65535 + "\nAC\n")
    assert skewdex.rows("info", "--records", index) == [("n" * 65535, 2, "genome")]


@pytest.mark.parametrize("program", COMPRESSORS)
def test_damaged_compression(skewdex, program):
    whole = compressed(program, CLEAN)
    assert "cut short" in refusal(skewdex, whole[:-3])
    assert "damaged" in refusal(skewdex, changed(whole, 60, whole[60] ^ 0x55))


def test_bgzip_without_its_last_block(skewdex):
    assert "end-of-file block" in refusal(skewdex, compressed("bgzip", CLEAN)[:-28])


def test_bgzip_member_of_another_length_than_it_states(skewdex):
    whole = compressed("bgzip", CLEAN)
    assert "damaged" in refusal(skewdex, changed(whole, 16, whole[16] + 28) + whole)


@pytest.mark.parametrize("program", ["zstd --long=28", "xz --lzma2=dict=256M,mf=hc3"])
def test_window_beyond_the_budget(skewdex, program):
    message = refusal(skewdex, compressed(program, CLEAN), "-m", "64M", "-t", 1)
    assert "256 MiB" in message and "raise --memory" in message


def test_files_mistaken_for_each_other(skewdex):
    index = skewdex.index(CLEAN)
    assert "skewdex index" in skewdex.fails("build", "-q", "-o", "other.skx", index)
    assert "folder" in skewdex.fails("build", "-q", "-o", "other.skx", skewdex.folder)
    assert "FASTA" in skewdex.fails("find", "genome.fa", "ACGT")


def manifest():
    if not SAMPLES:
        return [pytest.param(None, marks=pytest.mark.skip("SKEWDEX_FORMAT_SAMPLES is not set"))]
    with open(Path(SAMPLES) / "MANIFEST.tsv") as file:
        return [pytest.param(row, id=row["file"]) for row in csv.DictReader(file, delimiter="\t")]


@pytest.mark.parametrize("sample", manifest())
def test_sample_gets_its_verdict(skewdex, sample):
    content, verdict = (Path(SAMPLES) / sample["file"]).read_bytes(), sample["verdict"]
    if verdict == "either":
        done = skewdex.run("build", "-q", "-o", "index.skx", skewdex.write("input", content))
        if done.returncode != 0:
            assert "FASTQ record" in refusal(skewdex, content)
        else:  # these all have four lines for each read
            reads = [b"".join(line.split()) for line in content.strip().split(b"\n")[1::4]]
            assert skewdex.bytes("extract", "index.skx").split()[1::2] == reads
    elif verdict == "invalid":
        refusal(skewdex, content)
    else:
        if verdict == "protein":
            assert "--alphabet protein" in refusal(skewdex, content)
        index = skewdex.index(content, "--alphabet", "protein" if verdict == "protein" else "dna")
        lengths = [row[1] for row in skewdex.rows("info", "--records", index)]
        assert (len(lengths), sum(lengths)) == (int(sample["records"]), int(sample["length"]))
