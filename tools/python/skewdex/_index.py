from __future__ import annotations

import ctypes
import operator
import os
import weakref
from collections.abc import Iterable
from ctypes import byref, c_uint64, c_void_p
from functools import cached_property
from typing import Any, Literal, NamedTuple, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _library as c
from ._library import ArgumentError, call, collect, library

Letters = Union[str, bytes]
Strand = Literal["both", "forward", "reverse"]
Numbers = NDArray[np.uint64]
Hits = NDArray[np.void]


class Record(NamedTuple):
    name: str
    genome: str
    start: int  # a position
    length: int


class Match(NamedTuple):
    query_offset: int  # on the query as it is written
    length: int
    position: int
    record: int
    offset: int
    reverse: bool


class _Handle:
    """An skx_index. A call holds a reference, so closing never unmaps what a thread is reading."""

    def __init__(self, path: bytes) -> None:
        self._as_parameter_ = c_void_p()
        call(library.skx_open, path, None, byref(self._as_parameter_))
        # At exit, daemon threads may still be reading.
        weakref.finalize(self, library.skx_close, self._as_parameter_).atexit = False


def _encode(letters: Letters) -> bytes:
    return letters.encode(errors="surrogateescape") if isinstance(letters, str) else letters


def _c_string(text: str | os.PathLike[str]) -> bytes:
    encoded = os.fsencode(text)
    if 0 in encoded:
        raise ArgumentError(f"{text!r} holds a zero byte")
    return encoded


def _choice(value: str, choices: list[str]) -> int:
    if value not in choices:
        raise ArgumentError(f"{value!r} is none of {', '.join(choices)}")
    return choices.index(value)


def _strands(strand: Strand) -> int:
    return _choice(strand, ["both", "forward", "reverse"])


def _within(value: int, low: int, high: int, what: str) -> int:
    """ctypes would wrap a number that does not fit."""
    if not low <= operator.index(value) <= high:
        raise ArgumentError(f"{what} must be from {low} to {high}, not {value}")
    return int(value)


_team_owner = 0  # the process that has started OpenMP's threads


def _resources(threads: int) -> c.Resources:
    """After a fork, OpenMP would wait for ever on the parent's threads."""
    global _team_owner
    if _within(threads, 0, 2**16, "threads") != 1:
        _team_owner = _team_owner or os.getpid()
    return c.Resources(threads=int(threads) if _team_owner == os.getpid() else 1)


class Index:
    """An index file, mapped. Any number of threads may query it at the same time."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self._open: _Handle | None = _Handle(_c_string(path))
        info = c.Info()
        library.skx_get_info(self._handle, byref(info))
        self.alphabet: str = ["dna", "protein", "text"][info.alphabet]
        self.length: int = info.length
        self.suffixes: int = info.suffixes
        self._info = info

    @property
    def _handle(self) -> _Handle:
        handle = self._open
        if handle is None:
            raise ArgumentError("the index is closed")
        return handle

    def close(self) -> None:
        self._open = None

    def __enter__(self) -> Index:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    @cached_property
    def records(self) -> tuple[Record, ...]:
        """In input order. A hit's `record` is a place in this tuple."""
        handle = self._handle
        genomes = [str(library.skx_get_genome(handle, i).name) for i in range(self._info.genomes)]
        records = (library.skx_get_record(handle, i) for i in range(self._info.records))
        return tuple(Record(str(r.name), genomes[r.genome], r.start, r.length) for r in records)

    def position(self, record: str, offset: int = 0) -> int:
        """The position of an offset in a record, which is given as `name` or `genome#name`."""
        number = c_uint64()
        call(library.skx_find_record, self._handle, _c_string(record), byref(number))
        found = library.skx_get_record(self._handle, number)
        return int(found.start) + _within(offset, 0, found.length, "the offset")

    def extract(self, region: str) -> bytes:
        """The letters of "chr1" or "chr1:1,001-2,000", read as samtools does, in their own case."""
        span = c.Region()
        call(library.skx_parse_region, self._handle, _c_string(region), byref(span))
        letters = ctypes.create_string_buffer(span.end - span.start)
        call(library.skx_extract, self._handle, span.start, len(letters), letters)
        return letters.raw

    def _search(self, patterns: Iterable[Letters], strand: Strand) -> NDArray[np.void]:
        if isinstance(patterns, (str, bytes)):
            raise TypeError("a batch takes a list of patterns, not one")
        encoded = [_encode(pattern) for pattern in patterns]
        letters = np.frombuffer(b"".join(encoded), np.uint8)
        lengths = np.fromiter(map(len, encoded), np.uintp, len(encoded))
        strings = np.column_stack((np.cumsum(lengths) - lengths + np.uintp(letters.ctypes.data),
                                   lengths))
        found = np.zeros(len(encoded), c.FOUND)
        call(library.skx_search, self._handle, strings.ctypes, len(found), _strands(strand),
             found.ctypes)
        return found

    def count(self, pattern: Letters, strand: Strand = "both") -> int:
        """How often the pattern occurs."""
        return int(self.count_batch([pattern], strand)[0])

    def count_batch(self, patterns: Iterable[Letters], strand: Strand = "both") -> Numbers:
        found = self._search(patterns, strand)
        counts: Numbers = found["forward_count"] + found["reverse_count"]
        return counts

    def locate(self, pattern: Letters, strand: Strand = "both",
               max_hits: int | None = None) -> Hits:
        """The hits by position: an array with the fields position, record, offset and reverse.

        `max_hits` keeps the first so many in suffix order, forward strand first.
        """
        return self.locate_batch([pattern], strand, max_hits)[0]

    def locate_batch(self, patterns: Iterable[Letters], strand: Strand = "both",
                     max_hits: int | None = None) -> list[Hits]:
        limit = 0 if max_hits is None else _within(max_hits, 1, 2**63, "max_hits")
        options = c.LocateOptions(max_hits=limit)
        found = self._search(patterns, strand)
        return [collect(c.HIT, library.skx_locate, self._handle, address, byref(options))
                for address in range(found.ctypes.data, found.ctypes.data + found.nbytes,
                                     found.itemsize)]

    def lce(self, a: int, b: int) -> int:
        """How many symbols match from two positions on."""
        positions = (_within(p, 0, self.length - 1, "a position") for p in (a, b))
        return int(library.skx_lce(self._handle, *positions))

    def _positions(self, values: NDArray[Any]) -> Numbers:
        if values.size:
            for extreme in values.min(), values.max():
                _within(extreme, 0, self.length - 1, "a position")
        return np.array(values, np.uint64, order="C")

    def lce_batch(self, a: ArrayLike, b: ArrayLike) -> Numbers:
        """`lce` of each pair. The arrays are broadcast against each other."""
        left, right = map(self._positions, np.broadcast_arrays(a, b))
        lengths = np.empty_like(left)
        library.skx_lce_batch(self._handle, left.ctypes, right.ctypes, left.size, lengths.ctypes)
        return lengths

    def lcs(self, query: Letters, strand: Strand = "both", threads: int = 0) -> list[Match]:
        """The longest substrings that the query shares with the index: every tie."""
        letters = _encode(query)
        options = c.QueryOptions(letters=letters, length=len(letters), strands=_strands(strand))
        matches = collect(c.MATCH, library.skx_lcs_query, self._handle, byref(options),
                          byref(_resources(threads)))
        return [Match(offset, length, *hit) for *_, offset, length, hit in matches.tolist()]

    def lcs_within(self, by: Literal["auto", "genome", "record"] = "auto", at_least: int = 0,
                   threads: int = 0) -> tuple[int, Hits]:
        """The length of the longest substring that all genomes or records hold, or `at_least` of
        them, and its first place in each. "auto" takes genomes if there are several."""
        options = c.LcsOptions(by=_choice(by, ["auto", "genome", "record"]),
                               at_least=_within(at_least, 0, 2**32, "at_least"))
        length = c_uint64()
        hits = collect(c.HIT, library.skx_lcs_within, self._handle, byref(options),
                       byref(_resources(threads)), byref(length))
        return length.value, hits

    def _read(self, function: Any, start: int | None, stop: int | None) -> Numbers:
        ranks = range(self.suffixes)[start:stop]
        values = np.empty(len(ranks), np.uint64)
        call(function, self._handle, ranks.start, len(ranks), values.ctypes)
        return values

    def suffix_array(self, start: int | None = None, stop: int | None = None) -> Numbers:
        """A copy of the positions at ranks `start` to `stop`, which are read as in a slice."""
        return self._read(library.skx_read_suffix_array, start, stop)

    def lcp(self, start: int | None = None, stop: int | None = None) -> Numbers:
        """The same for the LCP values."""
        return self._read(library.skx_read_lcp, start, stop)
