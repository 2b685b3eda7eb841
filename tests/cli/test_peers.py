"""Agreement with seqkit, samtools and MUMmer, on simulated genomes."""
import random
import subprocess

import pytest

from program import needs, table
from sequences import fasta, mutated, reverse_complement, simulated_chromosome


@pytest.fixture
def genome(skewdex):
    """Writes genome.fa and index.skx."""
    rng = random.Random(6)
    records = {"chr1": simulated_chromosome(rng, 70000),
               "HLA-A*01:01": simulated_chromosome(rng, 600)}
    skewdex.index(fasta(records, width=71))
    return records


def peer(skewdex, *words):
    return subprocess.check_output(words, cwd=skewdex.folder, text=True)


@needs("seqkit")
def test_find_and_seqkit_locate(skewdex, genome):
    rng = random.Random(7)
    pieces = (genome["chr1"][at:at + rng.randrange(5, 40)] for at in rng.sample(range(69000), 60))
    patterns = {piece.upper() for piece in pieces if set(piece.upper()) <= set("ACGT")}
    skewdex.write("q.fa", fasta((f"q{i}", pattern) for i, pattern in enumerate(sorted(patterns))))
    theirs = table(peer(skewdex, "seqkit", "locate", "-i", "--bed", "-f", "q.fa", "genome.fa"))
    assert sorted(skewdex.rows("find", "index.skx", "-f", "q.fa")) == sorted(theirs) != []


@needs("samtools")
def test_extract_and_samtools_faidx(skewdex, genome):
    regions = ["chr1", "chr1:1-60", "chr1:1,000-1,060", "chr1:69,990", "chr1:69999-80000",
               "HLA-A*01:01", "HLA-A*01:01:5-9", "{HLA-A*01:01}:590"]
    assert skewdex("extract", "index.skx", *regions) == peer(
        skewdex, "samtools", "faidx", "genome.fa", *regions)


@needs("samtools")
def test_dict_and_samtools_dict(skewdex, genome):
    theirs = table(peer(skewdex, "samtools", "dict", "--no-header", "genome.fa"))
    assert skewdex.rows("info", "--dict", "index.skx") == [row[:4] for row in theirs]


@needs("mummer")
@pytest.mark.parametrize("turn", [str, reverse_complement])
def test_lcs_and_the_longest_match_of_mummer(skewdex, genome, turn):
    skewdex.write("q.fa", fasta({"q": turn(mutated(random.Random(8), genome["chr1"], 200))}))
    lines = peer(skewdex, "mummer", "-maxmatch", "-n", "-b", "-F", "-l", "400", "genome.fa", "q.fa")
    matches = [line.split() for line in lines.splitlines() if not line.startswith(">")]
    longest = max(int(match[3]) for match in matches)
    ours = [(row[5], row[7] + 1, row[9]) for row in skewdex.rows("lcs", "index.skx", "q.fa")]
    assert sorted(ours) == sorted((name, int(start), longest)
                                  for name, start, _, length in matches if int(length) == longest)
