"""docs/format.md as a program, with nothing taken from the C source: a reader, and a naive writer.

If the page and skewdex part ways, the tests that use this module fail.
"""
import bisect
import re
import struct
from os.path import commonprefix

from xxhash import xxh3_64_intdigest as xxh3

MAGIC = bytes.fromhex("89534B580D0A1A0A")
PAGE = 4096
FIELDS = ("magic version section_count required_features file_size alphabet symbol_bits "
          "entry_width lcp_width prefix_bits run_shift flags genomes records length suffixes runs "
          "other_spans lower_spans genome_name_bytes name_bytes max_lcp exceptions "
          "checksums_hash").split()
HEADER = struct.Struct("<8sIIQQ6BH12Q")
(TEXT, GENOMES, GENOME_NAMES, RECORD_STARTS, NAME_OFFSETS, NAMES, NAME_LOOKUP, OTHER_LETTERS,
 LOWER_CASE, RUNS, RUN_DIRECTORY, SUFFIX_ARRAY, LCP_BYTES, PREFIX_TABLE, INVERSE_SAMPLE,
 EXCEPTION_DIRECTORY, EXCEPTIONS, MINIMA, CHECKSUMS) = range(1, 20)
RESIDUES = [0, 1, 2, 3, 4, 5, 6, 13, 26, 39, 52, 65, 78, 91, 118, 145, 172, 199, 226, 253, 280, 307,
            334, 361, 388, 415, 429, 443, 457, 471, 485, 499, 513, 514, 515, 516, 517, 518, 519]
ALPHABETS = ["dna", "protein", "text"]
SYMBOL_BITS = [2, 5, 8]
LETTERS = [b"ACGT", b"ABCDEFGHIJKLMNOPQRSTUVWXYZ", bytes(range(256))]


def ceiling(value, unit):
    return -(-value // unit)


def pack(values, width):
    return b"".join(value.to_bytes(width, "little") for value in values)


def pad(data):
    return data + bytes(-len(data) % PAGE)


def checksums_of(data, table):
    """`data` is the file up to the checksums, and `table` has the rows of its sections."""
    sums = [0] * (ceiling(len(data), 2**20) + 128)
    for page in range(1, len(data) // PAGE):
        ended = sum(offset + length <= page * PAGE for _, offset, length in table)
        sums[page // 256 + ended] += xxh3(data[page * PAGE:(page + 1) * PAGE], seed=page)
    return pack((value % 2**64 for value in sums), 8)


class Reader:
    """Answers from the sections in the ways that the page describes."""

    def __init__(self, data):
        self.data = data
        self.__dict__.update(zip(FIELDS, HEADER.unpack_from(data)))
        assert (self.magic, self.version, self.required_features) == (MAGIC, 1, 0)
        self.table = [struct.unpack_from("<3Q", data, 512 + 24 * i)
                      for i in range(self.section_count)]
        self.sections = {kind: data[offset:offset + length] for kind, offset, length in self.table}

    def is_intact(self):
        data, offset = self.data, self.table[-1][1]
        return (len(data) == self.file_size and pack([xxh3(data[:4088])], 8) == data[4088:PAGE]
                and xxh3(data[offset:]) == self.checksums_hash
                and checksums_of(data[:offset], self.table) == self.sections[CHECKSUMS])

    def value(self, kind, number, width=None):
        width = width or self.entry_width
        return int.from_bytes(self.sections[kind][number * width:(number + 1) * width], "little")

    def rows(self, kind, columns, width=None):
        count = len(self.sections[kind]) // (width or self.entry_width)
        return [tuple(self.value(kind, first + i, width) for i in range(columns))
                for first in range(0, count, columns)]

    def code(self, position):
        word, bit = divmod(position * self.symbol_bits, 64)
        both = self.value(TEXT, word, 8) << 64 | self.value(TEXT, word + 1, 8)
        return both >> (128 - bit - self.symbol_bits) & (2**self.symbol_bits - 1)

    def letters(self):
        text = bytearray(LETTERS[self.alphabet][self.code(p)] for p in range(self.length))
        for start, end, letter in self.rows(OTHER_LETTERS, 3):
            text[start:end] = bytes([letter]) * (end - start)
        for start, end in self.rows(LOWER_CASE, 2):
            text[start:end] = text[start:end].lower()
        return bytes(text)

    def name(self, record):
        start, end = (self.value(NAME_OFFSETS, record + i, 8) for i in (0, 1))
        return self.sections[NAMES][start:end]

    def contents(self):
        """As `write` takes them."""
        text, rows = self.letters(), self.rows(GENOMES, 2, 8)
        starts = [start for start, in self.rows(RECORD_STARTS, 1)]
        records = [(self.name(r), text[starts[r]:starts[r + 1]]) for r in range(self.records)]
        return [(self.sections[GENOME_NAMES][name:next_name], records[first:end])
                for (first, name), (end, next_name) in zip(rows, rows[1:])]

    def records_named(self, name):
        rows = list(struct.iter_unpack("<QI", self.sections[NAME_LOOKUP]))
        first, end = (bisect.bisect_left(rows, (xxh3(name) + i, 0)) for i in (0, 1))
        return [record for _, record in rows[first:end] if self.name(record) == name]

    def suffix_length(self, position):
        low, high = (self.value(RUN_DIRECTORY, (position >> self.run_shift) + i) for i in (0, 1))
        for run in range(low, min(high + 1, self.runs)):
            start, end = self.value(RUNS, 2 * run), self.value(RUNS, 2 * run + 1)
            if end > position:
                return end - position if start <= position else 0
        return 0

    def lcp(self, rank):
        lcps = self.sections[LCP_BYTES]
        if lcps[rank] < 255:
            return lcps[rank]
        block = rank // 256
        number = self.value(EXCEPTION_DIRECTORY, block) + lcps.count(255, 256 * block, rank)
        return self.value(EXCEPTIONS, number, self.lcp_width)

    def extension(self, a, b):
        """The longest common extension of two different positions, through the inverse sample."""
        limit = min(self.suffix_length(a), self.suffix_length(b))
        for step in range(limit):
            if self.code(a + step) != self.code(b + step):
                return step
            if (a + step) % 1024 in RESIDUES and (b + step) % 1024 in RESIDUES:
                low, high = sorted(
                    self.value(INVERSE_SAMPLE, 39 * (p // 1024) + RESIDUES.index(p % 1024))
                    for p in (a + step, b + step))
                return step + min(self.lcp(rank) for rank in range(low + 1, high + 1))
        return limit


class Model:
    """What is indexed. `genomes` is a list of (name, [(record's name, letters), ...])."""

    def __init__(self, genomes, alphabet="dna", skip_masked=False):
        self.genomes, self.alphabet = genomes, ALPHABETS.index(alphabet)
        self.flags = int(skip_masked)
        self.records = [record for _, records in genomes for record in records]
        self.starts = offsets_of(letters for _, letters in self.records)
        text = b"".join(letters for _, letters in self.records)
        symbols, self.other, self.lower = rb"(?s).", [], []
        if alphabet != "text":
            if alphabet == "dna":
                text = text.translate(bytes.maketrans(b"Uu", b"Tt"))
            inside = b"ACGT" if alphabet == "dna" else b"A-WYZ"
            symbols = b"[%s]" % (inside if skip_masked else inside + inside.lower())
            self.other = [(*span.span(), span[1][0])
                          for span in re.finditer(rb"([^%s])\1*" % inside, text.upper())]
            self.lower = [span.span() for span in re.finditer(b"[a-z]+", text)]
        self.runs = [run.span() for start, end in zip(self.starts, self.starts[1:])
                     for run in re.compile(symbols + b"+").finditer(text, start, end)]
        folded = text if alphabet == "text" else text.upper()
        self.codes = bytearray(max(LETTERS[self.alphabet].find(letter), 0) for letter in folded)
        for start, end, _ in self.other:
            self.codes[start:end] = bytes(end - start)
        self.suffix = {p: bytes(self.codes[p:end]) for start, end in self.runs
                       for p in range(start, end)}
        self.order = sorted(self.suffix, key=self.suffix.get)  # stable, so ties go by position
        ordered = [self.suffix[p] for p in self.order]
        self.lcps = [len(commonprefix(pair)) for pair in zip([b""] + ordered, ordered)]


def offsets_of(items):
    offsets = [0]
    for item in items:
        offsets.append(offsets[-1] + len(item))
    return offsets


def bits_of(codes, symbol_bits):
    return "".join(f"{code:0{symbol_bits}b}" for code in codes)


def header_of(model):
    length, suffixes, largest = len(model.codes), len(model.order), max(model.lcps, default=0)
    return dict(
        magic=MAGIC, version=1, required_features=0, alphabet=model.alphabet, flags=model.flags,
        symbol_bits=SYMBOL_BITS[model.alphabet], entry_width=4 if length < 2**32 else 5,
        lcp_width=max(ceiling(largest.bit_length(), 8), 1),
        prefix_bits=max((suffixes // 16).bit_length() - 1, 1),
        run_shift=next(s for s in range(41) if length >> s <= max(len(model.runs), 4096)),
        genomes=len(model.genomes), records=len(model.records), length=length, suffixes=suffixes,
        runs=len(model.runs), other_spans=len(model.other), lower_spans=len(model.lower),
        genome_name_bytes=sum(len(name) for name, _ in model.genomes),
        name_bytes=sum(len(name) for name, _ in model.records),
        max_lcp=largest, exceptions=sum(lcp >= 255 for lcp in model.lcps))


def catalog_of(model, header):
    entry, bits = header["entry_width"], bits_of(model.codes, header["symbol_bits"])
    genome_names = [name for name, _ in model.genomes]
    names = [name for name, _ in model.records]
    genomes = zip(offsets_of(records for _, records in model.genomes), offsets_of(genome_names))
    ends = [end for _, end in model.runs]
    words = (int(bits[i:i + 64].ljust(64, "0"), 2) for i in range(0, len(bits), 64))
    lookup = sorted((xxh3(name), record) for record, name in enumerate(names))
    return {
        TEXT: pack(words, 8) + bytes(128),
        GENOMES: b"".join(pack(row, 8) for row in genomes),
        GENOME_NAMES: b"".join(genome_names),
        RECORD_STARTS: pack(model.starts, entry),
        NAME_OFFSETS: pack(offsets_of(names), 8),
        NAMES: b"".join(names),
        NAME_LOOKUP: b"".join(struct.pack("<QI", *row) for row in lookup),
        OTHER_LETTERS: b"".join(pack(row, entry) for row in model.other),
        LOWER_CASE: b"".join(pack(row, entry) for row in model.lower),
        RUNS: b"".join(pack(row, entry) for row in model.runs),
        RUN_DIRECTORY: pack((bisect.bisect_right(ends, k << header["run_shift"])
                             for k in range((header["length"] >> header["run_shift"]) + 2)), entry)}


def arrays_of(model, header):
    entry, width, depth = header["entry_width"], header["lcp_width"], header["prefix_bits"]
    heads = (bits_of(model.suffix[p][:depth], header["symbol_bits"]) for p in model.order)
    keys = [int(head[:depth].ljust(depth, "0"), 2) for head in heads]
    ranks = {position: rank for rank, position in enumerate(model.order)}
    sample = (1024 * q + r for q in range(ceiling(header["length"], 1024)) for r in RESIDUES)
    large = [rank for rank, lcp in enumerate(model.lcps) if lcp >= 255]
    level, minima = model.lcps, []
    while len(level) > 1:
        level = [min(level[i:i + 64]) for i in range(0, len(level), 64)]
        minima += level
    return {
        SUFFIX_ARRAY: pack(model.order, entry),
        LCP_BYTES: bytes(min(lcp, 255) for lcp in model.lcps),
        PREFIX_TABLE: pack((bisect.bisect_left(keys, k) for k in range(2**depth + 1)), entry),
        INVERSE_SAMPLE: pack((ranks.get(p, 256**entry - 1) for p in sample), entry),
        EXCEPTION_DIRECTORY: pack((bisect.bisect_left(large, 256 * k)
                                   for k in range(ceiling(len(keys), 256) + 1)), entry),
        EXCEPTIONS: pack((model.lcps[rank] for rank in large), width),
        MINIMA: pack(minima, width)}


def write(model, extra_sections=(), **shape):
    """The file's bytes. `shape` overrules the builder's choices, such as entry_width."""
    header = {**header_of(model), **shape}
    sections = {**catalog_of(model, header), **arrays_of(model, header), **dict(extra_sections)}
    data, table = bytes(PAGE), []
    for kind, content in sections.items():
        table.append((kind, len(data), len(content)))
        data += pad(content)
    checksums = checksums_of(data, table)
    table.append((CHECKSUMS, len(data), len(checksums)))
    data += pad(checksums)
    header.update(section_count=len(table), file_size=len(data),
                  checksums_hash=xxh3(pad(checksums)))
    page = HEADER.pack(*(header[field] for field in FIELDS)).ljust(512, b"\0")
    page = (page + b"".join(pack(row, 8) for row in table)).ljust(4088, b"\0")
    return page + pack([xxh3(page)], 8) + data[PAGE:]
