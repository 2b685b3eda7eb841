"""A call of each command, and of each algorithm within one, for tests that hold for them all."""
import pytest

# INDEX, QUERY, READS and PAIRS stand for the files of a Workload.
CALLS = ["info INDEX", "info --dict INDEX", "verify --full INDEX", "find INDEX -f READS",
         "find INDEX --edits 2 -f READS", "lce INDEX -f PAIRS", "lcs INDEX", "lcs INDEX QUERY",
         "mems INDEX QUERY", "mems INDEX QUERY --statistics", "mummer -mum -b INDEX QUERY",
         "kmers INDEX -k 12", "kmers INDEX -k 12 --canonical --histogram",
         "repeats INDEX -l 150", "repeats INDEX --tandem", "unique INDEX --strand forward",
         "overlaps INDEX -l 1", "palindromes INDEX -l 8", "lz INDEX", "tree INDEX --depth 6",
         "extract INDEX", "dump INDEX", "export INDEX --sa", "export INDEX --isa",
         "export INDEX --bwt"]
every_call = pytest.mark.parametrize("call", CALLS)


class Workload:
    """A Collection of two genomes, with the files that the calls need. Not to be changed."""

    def __init__(self, program, collection, reads):
        patterns = collection.sample_patterns(reads, shortest=24)
        label = collection.records[0].label
        pairs = "".join(f"{label}:{1 + at} {label}:{1 + at % 7}\n" for at in range(reads))
        self.program, self.collection, self.answers = program, collection, {}
        self.files = {
            "INDEX": collection.index, "QUERY": collection.paths[1],
            "PAIRS": program.write("pairs", pairs),
            "READS": program.write("reads", "\n".join(p for p in patterns if len(p) > 20))}

    def words(self, call, **files):
        files = {**self.files, **files}
        return [files.get(word, word) for word in call.split()]

    def answer(self, call):
        """What the program prints on one thread, with nothing in its way."""
        if call not in self.answers:
            self.answers[call] = self.program.bytes(*self.words(call), *threads(call, 1))
        return self.answers[call]


def threads(call, count):
    return [] if call.split()[0] in ("info", "tree", "extract") else ["-t", count]
