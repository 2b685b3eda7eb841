"""Queries on a skewdex index.

Positions, offsets and ranks count from 0. A position is the sum of the earlier records' lengths
plus the offset in the record. Only region strings, as in "chr1:1-100", count from 1.
"""
from ._index import Index, Match, Record, Strand
from ._library import ArgumentError, BudgetError, Error, FileError, FormatError, InputError
from ._library import library as _loaded

__version__: str = _loaded.skx_version().decode()

__all__ = ["ArgumentError", "BudgetError", "Error", "FileError", "FormatError", "Index",
           "InputError", "Match", "Record", "Strand"]
