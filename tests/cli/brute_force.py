"""What each query must print, worked out from the sequences by the definitions in the docs."""
import re
from collections import Counter, defaultdict, namedtuple
from itertools import groupby, product
from os.path import commonprefix

from sequences import reverse_complement

SYMBOLS = {"dna": "[ACGT]+", "protein": "[A-WYZ]+", "text": "(?s).+"}

# `text` is the suffix; `before` the symbol before it in its run, or "".
Suffix = namedtuple("Suffix", "text position record offset before")


def shared(a, b):
    return len(commonprefix([a, b]))


def paf(query, query_length, start, strand, suffix, length):
    return (query, query_length, start, start + length, strand, suffix.record.label,
            len(suffix.record.letters), suffix.offset, suffix.offset + length, length, length, 255)


def paf_of_pair(a, b, length, strand="+"):
    return paf(a.record.label, len(a.record.letters), a.offset, strand, b, length)


def bed(suffix, length, *rest):
    return (suffix.record.label, suffix.offset, suffix.offset + length, *rest)


class Truth:
    """`records` are those of sequences.py. Methods give rows, as Program.rows does."""

    def __init__(self, records, alphabet):
        self.records, self.alphabet = records, alphabet
        self.suffixes = [
            Suffix(run[at:], record.start + start + at, record, start + at, run[:at][-1:])
            for record in records for start, run in self.runs_of(record.letters)
            for at in range(len(run))]
        self.at = {suffix.position: suffix for suffix in self.suffixes}
        self.order = sorted(self.suffixes)
        self.lcps = [0] + [shared(a.text, b.text) for a, b in zip(self.order, self.order[1:])]
        self.runs = [suffix for suffix in self.suffixes if not suffix.before]

    def folded(self, letters):
        return letters if self.alphabet == "text" else letters.upper()

    def runs_of(self, letters):
        return [(run.start(), run[0])
                for run in re.finditer(SYMBOLS[self.alphabet], self.folded(letters))]

    def strands(self, letters):
        forward = [("+", self.folded(letters))]
        return forward + [("-", reverse_complement(letters.upper()))] * (self.alphabet == "dna")

    def by_head(self, length):
        heads = defaultdict(list)
        for suffix in self.suffixes:
            if len(suffix.text) >= length:
                heads[suffix.text[:length]].append(suffix)
        return heads

    def dump(self):
        return [(suffix.record.label, suffix.offset, lcp)
                for suffix, lcp in zip(self.order, self.lcps)]

    def inverse(self, missing):
        ranks = {suffix.position: rank for rank, suffix in enumerate(self.order)}
        length = sum(len(record.letters) for record in self.records)
        return [ranks.get(position, missing) for position in range(length)]

    def bwt(self):
        return "".join([run.text[-1] for run in self.runs]
                       + [suffix.before or "$" for suffix in self.order])

    def find(self, pattern, mismatches=0):
        rows = []
        for record in self.records:
            letters = self.folded(record.letters)
            for at, (strand, form) in product(range(len(letters) - len(pattern) + 1),
                                              self.strands(pattern)):
                differences = sum(map(str.__ne__, form, letters[at:at + len(form)]))
                if differences <= mismatches:
                    rows.append((record.label, at, at + len(form), pattern, differences, strand))
        return rows

    def mems(self, name, query, least):
        heads, rows = self.by_head(least), []
        for strand, form in self.strands(query):
            for start, run in self.runs_of(form):
                for at in range(len(run)):
                    for suffix in heads.get(run[at:at + least], []):
                        if at == 0 or suffix.before != run[at - 1]:
                            length = shared(run[at:], suffix.text)
                            offset = start + at
                            offset = offset if strand == "+" else len(query) - offset - length
                            rows.append(paf(name, len(query), offset, strand, suffix, length))
        return rows

    def statistics(self, name, query):
        text = "\0".join(form for run in self.runs for _, form in self.strands(run.text))
        query, rows, length = self.folded(query), [], 0
        for at in range(len(query)):
            length = max(length - 1, 0)
            while at + length < len(query) and query[at:at + length + 1] in text:
                length += 1
            rows.append((name, at, length))
        return rows

    def common_substring(self):
        """Of two genomes."""
        length, text = min((-lcp, b.text[:lcp])
                           for a, b, lcp in zip(self.order, self.order[1:], self.lcps[1:])
                           if a.record.genome != b.record.genome)
        places = groupby(self.by_head(-length)[text], lambda suffix: suffix.record.genome)
        return [bed(next(suffixes), -length) for _, suffixes in places]

    def kmers(self, k, canonical=False):
        counts = Counter()
        for head, places in self.by_head(k).items():
            counts[min(head, reverse_complement(head)) if canonical else head] += len(places)
        return sorted(counts.items())

    def repeats(self, least):
        return [paf_of_pair(a, b, shared(a.text, b.text))
                for places in self.by_head(least).values() for a, b in product(places, places)
                if a.position < b.position and (a.before != b.before or not a.before)]

    def tandem_repeats(self, least, longest_period):
        found = {}
        for run, period in product(self.runs, range(longest_period, 0, -1)):
            same = "".join("=" if a == b else "." for a, b in zip(run.text, run.text[period:]))
            for stretch in re.finditer(f"={{{max(period, least - period)},}}", same):
                found[run.position + stretch.start(), len(stretch[0]) + period] = period
        return [bed(self.at[start], length, period)
                for (start, length), period in sorted(found.items())]

    def unique_lengths(self):
        """On the forward strand, a row for each position."""
        longest = {suffix: max(pair)
                   for suffix, *pair in zip(self.order, self.lcps, self.lcps[1:] + [0])}
        return [(suffix.record.label, suffix.offset, longest[suffix] + 1)
                for suffix in self.suffixes if longest[suffix] < len(suffix.text)]

    def overlaps(self, least):
        longest = {}
        for a, b in product(reversed(self.suffixes), self.runs):
            if (a.record != b.record and b.offset == 0 and len(a.text) >= least
                    and a.offset + len(a.text) == len(a.record.letters)
                    and b.text.startswith(a.text)):
                longest[a.record, b.record] = paf_of_pair(a, b, len(a.text))
        return list(longest.values())

    def palindromes(self, least):
        rows = []
        for run in self.runs:
            text = run.text
            mirror = reverse_complement(text) if self.alphabet == "dna" else text[::-1]
            for centre in range(2 * len(text)):
                left, right = (centre + 1) // 2, centre // 2
                arm = shared(text[right:], mirror[len(text) - left:])
                start, end = left - arm, right + arm
                if end - start >= least:
                    rows.append(bed(self.at[run.position + start], end - start))
        return rows

    def lz(self):
        rows, text = [], ""
        for run in self.runs:  # with a place for each position
            text = text.ljust(run.position, "\0") + run.text
        for run in self.runs:
            at, end = run.position, run.position + len(run.text)
            while at < end:
                length, source = 1, "."
                for tried in range(1, end - at + 1):
                    first = text.find(text[at:at + tried])
                    while len(self.at[first].text) < tried:
                        first = text.find(text[at:at + tried], first + 1)
                    if first == at:
                        break
                    length, source = tried, first
                rows.append(bed(self.at[at], length, source))
                at += length
        return rows

    def inner_nodes(self):
        """The number of leaves under each, in pre-order."""
        spelt = {suffix.text[:lcp] for suffix, lcp in zip(self.order, self.lcps)}
        counts = Counter()
        for suffix, *pair in zip(self.order, self.lcps, self.lcps[1:] + [0]):
            counts.update(spelt.intersection(suffix.text[:n] for n in range(max(pair) + 1)))
        return [counts[text] for text in sorted(spelt)]
