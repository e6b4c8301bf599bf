"""Tests on a column of cells. Each gives one answer per cell."""

from collections.abc import Callable, Collection

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hazardrank.readers.decoding.pointers import EMPTY

_HANDLE = r"^@?[A-Za-z_]\w*(?:\.[A-Za-z][\w-]*)*$"
# One of rtweet's ids, Bluesky's placeholder, and words of "deleted user" and "ann at example.org".
_NO_HANDLE = r"(?i)^(?:x\d+|@?handle\.invalid|deleted|at)$"


def matches(cells: pa.Array, pattern: str) -> np.ndarray:
    """The pattern is matched against bytes, which is faster."""
    return np.asarray(pc.match_substring_regex(cells.view(pa.binary()), pattern))


def is_in(cells: pa.Array, values: Collection[str]) -> np.ndarray:
    return np.asarray(pc.is_in(cells, pa.array(values, pa.string())))


def is_number(cells: pa.Array) -> np.ndarray:
    return np.asarray(pc.ascii_is_decimal(cells))


def is_handle(cells: pa.Array) -> np.ndarray:
    """Whether the cell is a handle that needs no more than `as_handles`."""
    return matches(cells, _HANDLE) & ~matches(cells, _NO_HANDLE) & ~is_in(cells, EMPTY)


def as_handles(cells: pa.Array) -> pa.Array:
    return pc.ascii_lower(pc.ascii_ltrim(cells, "@"))


def where(kept: np.ndarray, cells: pa.Array) -> pa.Array:
    """The cells, with nulls in place of the others."""
    return pc.if_else(pa.array(kept), cells, pa.scalar(None, cells.type))


def by_value(cells: pa.Array, read: Callable[[str], object], kind: pa.DataType) -> pa.Array:
    """Apply one of the row reader's functions, once for each different cell."""
    coded = cells.dictionary_encode()
    return pa.array(map(read, coded.dictionary.to_pylist()), kind).take(coded.indices)
