"""What outgrows the budget goes to a temporary file, and the results stay the same."""
import random
import resource
import signal

import pytest

from program import Program
from sequences import fasta, random_dna, reverse_complement

SMALL = ["-m", "8M", "-t", 2]


def in_little_memory(skewdex, *words):
    """The output, once it is shown that the call needs its temporary folder and leaves it clean."""
    (skewdex.folder / "temp").mkdir(exist_ok=True)
    assert "nowhere: " in skewdex.fails(*words, *SMALL, "-T", "nowhere")
    output = skewdex.bytes(*words, *SMALL, "-T", "temp")
    assert not list((skewdex.folder / "temp").iterdir())
    return output


@pytest.fixture(scope="module")
def long_query(tmp_path_factory):
    """An index, and a query whose middle record is longer than the budget and has many breaks."""
    skewdex, rng = Program(tmp_path_factory.mktemp("long")), random.Random(1)
    genome = random_dna(rng, 20000)
    starts = rng.choices(range(len(genome) - 60), k=150000)
    pieces = "N".join(genome[at:at + 60] for at in starts) + "N" + random_dna(rng, 50)
    query = fasta({"before": genome[:30], "long": pieces,
                   "after": reverse_complement(genome[500:560])})
    return skewdex.index(fasta({"genome": genome + pieces[-50:]})), skewdex.write("q.fa", query)


@pytest.mark.parametrize("call", ["mems -l 40", "mems -l 40 --unique both", "mummer -n -l 40",
                                  "lcs"])
def test_a_record_longer_than_the_budget(skewdex, long_query, call):
    words = [*call.split(), *long_query]
    expected = skewdex.bytes(*words, "-m", "1G", "-T", "nowhere")
    assert in_little_memory(skewdex, *words) == expected and b"long" in expected


@pytest.mark.parametrize("threads", [1, 8])
def test_long_patterns_on_any_number_of_threads(skewdex, threads):
    """Each thread holds a pattern, and together they outgrow the budget."""
    genome = random_dna(random.Random(3), 1000)
    index = skewdex.index(fasta({"genome": genome * 1000}))
    patterns = skewdex.write("p.fa", "".join(f">p{i}\n{genome * (1000 - i)}\n" for i in range(12)))
    counts = skewdex.rows("find", "-c", index, "-f", patterns, "-m", "8M", "-t", threads, "-T", ".")
    assert counts == [(f"p{i}", i + 1) for i in range(12)]


def test_matching_statistics(skewdex):
    rng = random.Random(2)
    genome = random_dna(rng, 70000)
    words = ["mems", "--statistics", skewdex.index(fasta({"genome": genome})),
             skewdex.write("q.fa", fasta({"q": genome * 4}))]
    assert in_little_memory(skewdex, *words) == skewdex.bytes(*words, "-m", "1G")


def test_a_full_disk_is_an_error(skewdex, long_query):
    def limit_files():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (4 << 20, 4 << 20))

    assert "--memory" in skewdex.fails("lcs", *long_query, *SMALL, "-T", ".",
                                       preexec_fn=limit_files)
    assert skewdex.files() == []


def test_a_record_with_very_many_overlaps(skewdex):
    """Each of the others ends with two prefixes of the target."""
    count = 100000
    index = skewdex.index(">target\nACACG\n" + "".join(f">r{i}\nNACAC\n" for i in range(count)))
    words = ["overlaps", "-l", 2, index]
    lines = in_little_memory(skewdex, *words).decode().splitlines()
    assert lines == [f"r{i}\t5\t1\t5\t+\ttarget\t5\t0\t4\t4\t4\t255" for i in range(count)]
