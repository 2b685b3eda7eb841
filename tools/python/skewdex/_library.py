"""The part of skewdex.h that the package uses. ctypes releases the interpreter's lock in calls."""
from __future__ import annotations

import ctypes
import os
from ctypes import c_bool, c_char, c_char_p, c_int, c_size_t, c_uint, c_uint64, c_void_p
from pathlib import Path
from typing import Any

import numpy as np


class Error(Exception):
    """Whatever libskewdex refuses. Each kind is also the built-in exception that fits."""


class ArgumentError(Error, ValueError):
    """A bad name, position or option."""


class InputError(Error, ValueError):
    """A malformed sequence."""


class FileError(Error, OSError):
    """The system refused a read or a write."""


class BudgetError(Error, MemoryError):
    """There is too little memory."""


class FormatError(Error):
    """The file is no index, is damaged, or needs a later release."""


EXCEPTIONS = {1: ArgumentError, 2: InputError, 3: FileError, 4: BudgetError, 5: FormatError,
              6: FormatError, 7: FormatError}


def _members(kind: Any, names: str) -> list[tuple[str, Any]]:
    return [(name, kind) for name in names.split()]


class Sized(ctypes.Structure):
    def __init__(self, **members: object) -> None:
        super().__init__(size=ctypes.sizeof(self), **members)


class ErrorBuffer(ctypes.Structure):
    _fields_ = [("status", c_int), ("message", c_char * 1020)]


class String(ctypes.Structure):
    _fields_ = [("bytes", c_void_p), ("length", c_size_t)]

    def __str__(self) -> str:
        return os.fsdecode(ctypes.string_at(self.bytes, self.length))


class Info(Sized):
    _fields_ = [("size", c_size_t), ("format_version", c_uint), ("alphabet", c_int),
                ("skip_masked", c_bool), *_members(c_uint, "entry_width lcp_width sections"),
                *_members(c_uint64, "genomes records length suffixes")]


class Genome(ctypes.Structure):
    _fields_ = [("name", String), *_members(c_uint64, "first_record records")]


class Record(ctypes.Structure):
    _fields_ = [("name", String), *_members(c_uint64, "genome start length")]


class Region(ctypes.Structure):
    _fields_ = _members(c_uint64, "record start end")


class Resources(Sized):
    _fields_ = [("size", c_size_t), ("threads", c_uint)]


class LocateOptions(Sized):
    _fields_ = [("size", c_size_t), ("max_hits", c_uint64)]


class QueryOptions(Sized):
    _fields_ = [("size", c_size_t), ("path", c_char_p), ("letters", c_char_p), ("length", c_size_t),
                ("strands", c_int)]


class LcsOptions(Sized):
    _fields_ = [("size", c_size_t), ("by", c_int), ("groups", c_void_p), ("group_count", c_size_t),
                ("at_least", c_uint64)]


# The structs that come in arrays.
FOUND = np.dtype([*_members("u8", "forward_first forward_count reverse_first reverse_count"),
                  ("unmatchable", "?")], align=True)
HIT = np.dtype([*_members("u8", "position record offset"), ("reverse", "?")], align=True)
MATCH = np.dtype([*_members("u8", "name name_length query_length query_offset length"),
                  ("hit", HIT)], align=True)

Sink = ctypes.CFUNCTYPE(c_bool, c_void_p, c_void_p, c_size_t)

_P = c_void_p
_SIGNATURES: dict[str, tuple[Any, list[Any]]] = {
    "skx_version": (c_char_p, []),
    "skx_open": (c_int, [c_char_p, _P, _P, _P]),
    "skx_close": (None, [_P]),
    "skx_get_info": (None, [_P, _P]),
    "skx_get_genome": (Genome, [_P, c_uint64]),
    "skx_get_record": (Record, [_P, c_uint64]),
    "skx_find_record": (c_int, [_P, c_char_p, _P, _P]),
    "skx_parse_region": (c_int, [_P, c_char_p, _P, _P]),
    "skx_extract": (c_int, [_P, c_uint64, c_size_t, _P, _P]),
    "skx_read_suffix_array": (c_int, [_P, c_uint64, c_size_t, _P, _P]),
    "skx_read_lcp": (c_int, [_P, c_uint64, c_size_t, _P, _P]),
    "skx_search": (c_int, [_P, _P, c_size_t, c_int, _P, _P]),
    "skx_locate": (c_int, [_P, _P, _P, Sink, _P, _P]),
    "skx_lce": (c_uint64, [_P, c_uint64, c_uint64]),
    "skx_lce_batch": (None, [_P, _P, _P, c_size_t, _P]),
    "skx_lcs_query": (c_int, [_P, _P, _P, Sink, _P, _P]),
    "skx_lcs_within": (c_int, [_P, _P, _P, _P, Sink, _P, _P]),
}


def _load() -> ctypes.CDLL:
    bundled = Path(__file__).with_name("libskewdex.so")
    default = str(bundled) if bundled.exists() else "libskewdex.so.0"
    try:
        loaded = ctypes.CDLL(os.environ.get("SKEWDEX_LIBRARY", default))
    except OSError as error:
        raise ImportError(f"{error}; set SKEWDEX_LIBRARY to the path of libskewdex.so") from error
    for name, (result, arguments) in _SIGNATURES.items():
        function = getattr(loaded, name)
        function.restype, function.argtypes = result, arguments
    return loaded


library = _load()


def call(function: Any, *arguments: object) -> None:
    """Calls a function whose last parameter is an error, and raises that."""
    error = ErrorBuffer()
    status = function(*arguments, ctypes.byref(error))
    if status != 0:
        raise EXCEPTIONS.get(status, Error)(error.message.decode(errors="replace"))


def collect(dtype: np.dtype[Any], function: Any, *arguments: object) -> np.ndarray[Any, Any]:
    """Calls a function whose last parameters are a sink, its context and an error."""
    items = bytearray()
    raised: list[BaseException] = []

    def sink(_: object, block: int, count: int) -> bool:
        try:
            items.extend(memoryview((c_char * (count * dtype.itemsize)).from_address(block or 0)))
        except BaseException as exception:  # it cannot pass through C
            raised.append(exception)
        return not raised

    try:
        call(function, *arguments, Sink(sink), None)
    finally:
        if raised:
            raise raised[0]
    return np.frombuffer(items, dtype)
