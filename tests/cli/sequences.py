"""Simulated sequences, and the answers that brute force gives for them."""
import random
import re
from collections import Counter, namedtuple

Record = namedtuple("Record", "label letters genome start")


def random_dna(rng, length):
    return "".join(rng.choices("ACGT", k=length))


def reverse_complement(letters):
    return letters.translate(str.maketrans("ACGTacgt", "TGCAtgca"))[::-1]


def fasta(records, width=60):
    """The text of {name: letters}, or of such pairs."""
    lines = []
    for name, letters in records.items() if isinstance(records, dict) else records:
        lines += [f">{name}", *(letters[at:at + width] for at in range(0, len(letters), width))]
    return "".join(line + "\n" for line in lines)


def simulated_chromosome(rng, length):
    """Random bases with what real ones have: repeats on both strands, gaps and lower case."""
    repeat = random_dna(rng, 300)
    pieces = [lambda: random_dna(rng, rng.randrange(1, 900)),
              lambda: random_dna(rng, rng.randrange(1, 200)).lower(),
              lambda: repeat[rng.randrange(100):].lower(),
              lambda: reverse_complement(repeat),
              lambda: random_dna(rng, rng.randrange(1, 4)) * rng.randrange(5, 40),
              lambda: rng.choice(["N" * 30, "n", "R", "yK"])]
    letters = ""
    while len(letters) < length:
        letters += rng.choices(pieces, weights=[6, 2, 1, 1, 1, 1])[0]()
    return letters[:length]


def mutated(rng, letters, distance):
    """A copy with a substitution about every `distance` letters."""
    return "".join(rng.choice("ACGT") if rng.randrange(distance) == 0 else letter
                   for letter in letters)


def related_genomes():
    rng = random.Random(1)
    first, second = simulated_chromosome(rng, 9000), simulated_chromosome(rng, 4000)
    return {"ape": {"chr1": first, "empty": "", "chr2": second, "gap": "N" * 70},
            "bat": {"chr1": mutated(rng, first[2000:7000], 90), "plasmid": random_dna(rng, 600)}}


def records_of(genomes):
    uses = Counter(name for records in genomes.values() for name in records)
    rows, start = [], 0
    for genome, records in genomes.items():
        for name, letters in records.items():
            label = f"{genome}#{name}" if uses[name] > 1 else name
            rows.append(Record(label, letters, genome, start))
            start += len(letters)
    return rows


class Collection:
    """DNA genomes, given as {genome: {name: letters}}, with their files and their index."""

    def __init__(self, program, genomes):
        self.genomes = genomes
        self.index = program.index({f"{name}.fa": fasta(genomes[name]) for name in genomes})
        self.paths = [program.folder / f"{name}.fa" for name in genomes]
        self.records = records_of(genomes)
        self.length = sum(len(record.letters) for record in self.records)

    def runs(self):
        """Each unbroken stretch of bases, as (record, offset, bases)."""
        return [(record, run.start(), run.group()) for record in self.records
                for run in re.finditer("[ACGT]+", record.letters.upper())]

    def suffixes(self):
        """In order, as (bases, position, record)."""
        return sorted((bases[at:], record.start + offset + at, record)
                      for record, offset, bases in self.runs() for at in range(len(bases)))

    def hits(self, pattern, name=None, strands="+-"):
        """BED6 rows, by position."""
        forms = {"+": pattern.upper(), "-": reverse_complement(pattern.upper())}
        if not re.fullmatch("[ACGT]+", forms["+"]):
            return []
        found = sorted((record.start, hit.start(), strand, record.label)
                       for record in self.records for strand in strands
                       for hit in re.finditer(f"(?={forms[strand]})", record.letters.upper()))
        return [(label, at, at + len(pattern), name or pattern, 0, strand)
                for _, at, strand, label in found]

    def sample_patterns(self, count, seed=2, shortest=4):
        """Pieces of either strand, some of them with a gap or a changed letter."""
        rng = random.Random(seed)
        sources = [record.letters for record in self.records if len(record.letters) > 100]
        patterns = []
        for _ in range(count):
            letters, length = rng.choice(sources), rng.choice([shortest, 12, 31, 32, 33, 100])
            last = len(letters) - length
            at = rng.choice([0, last, *rng.choices(range(last), k=8)])
            piece = mutated(rng, letters[at:at + length], 150)
            patterns.append(reverse_complement(piece) if rng.randrange(2) else piece)
        return patterns
