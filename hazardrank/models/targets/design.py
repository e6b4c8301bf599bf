"""The terms' values for each choice and candidate, built a block of choices at a time."""

from collections.abc import Callable, Collection, Iterator, Sequence
from copy import copy
from math import ceil
from typing import NamedTuple, Self, TypeVar

import numpy as np
from numpy.typing import DTypeLike

from hazardrank.models.targets.data import Choices, Term
from hazardrank.models.targets.history import Cells
from hazardrank.models.targets.sampling import Sampler
from hazardrank.numerics.parallel import Workers

# A block has about this many choices × candidates.
BLOCK_CELLS = 2**19
# The first blocks are kept between passes, up to this size for each fit that is running. Later
# ones are built anew.
_KEPT_BYTES = 2**29
# Counts for all accounts are rebuilt about as fast as they can be stored, so fewer are kept.
_QUICK_SHARE = 1 / 8

Result = TypeVar("Result")


class Block(NamedTuple):
    values: np.ndarray  # terms × choices × candidates
    offset: np.ndarray  # choices × candidates, added to the utility: −∞ rules a candidate out
    candidates: np.ndarray  # their account numbers: one line per choice, or one line for all
    chosen: np.ndarray  # by choice: a place among its candidates


def _is_sender(cells: Cells) -> np.ndarray:
    return cells.columns == cells.row[:, None]


class Design:
    """The candidates are all accounts or, with a `sampler`, the chosen one and its controls.

    `ruled_out` says which of them could not have been chosen. With `plain_counts`, every term is
    a simple count, so the values are rounded to single precision and fewer blocks are kept.
    """

    def __init__(
        self,
        terms: Sequence[Term],
        choices: Choices,
        accounts: int,
        workers: Workers,
        sampler: Sampler | None = None,
        *,
        ruled_out: Callable[[Cells], np.ndarray] = _is_sender,
        plain_counts: bool = False,
    ) -> None:
        self.terms, self.choices, self.accounts = terms, choices, accounts
        self.workers, self.sampler, self._ruled_out = workers, sampler, ruled_out
        self._type = np.dtype("f4" if plain_counts or all(term.whole for term in terms) else "f8")
        width = 1 + sampler.controls if sampler else accounts
        self._block_size = ceil(BLOCK_CELLS / width)
        block_bytes = self._block_size * width * (len(terms) * self._type.itemsize + 8)
        room = _KEPT_BYTES * (_QUICK_SHARE if plain_counts and not sampler else 1)
        self._blocks_kept = int(room // block_bytes)
        self._kept: dict[int, Block] = {}

    def __len__(self) -> int:
        return len(self.choices.time)

    def only(self, rows: np.ndarray) -> Self:
        """A design of only these choices, so that a pass over them need not build every block."""
        few = copy(self)
        few.choices, few._kept = Choices(*(column[rows] for column in self.choices)), {}
        return few

    def of(self, names: Collection[str]) -> Self:
        """A design of only these terms. The blocks that were built are kept."""
        places = [k for k, term in enumerate(self.terms) if term.name in names]
        fewer = copy(self)
        fewer.terms = [self.terms[k] for k in places]
        fewer._kept = {n: b._replace(values=b.values[places]) for n, b in self._kept.items()}
        return fewer

    def map(
        self, function: Callable[[Block, np.ndarray], Result], rows: np.ndarray
    ) -> Iterator[Result]:
        """`function(block, places in it)` for each block that has any of the `rows`, in order."""
        ends = np.searchsorted(rows, np.arange(self._block_size, len(self), self._block_size))
        parts = [part for part in np.split(rows, ends) if len(part)]

        def apply(part: np.ndarray) -> Result:
            number, places = np.divmod(part, self._block_size)
            return function(self._block(int(number[0])), places)

        return self.workers.map(apply, parts)

    def map_exact(
        self, function: Callable[[Block, np.ndarray], Result], rows: np.ndarray
    ) -> Iterator[Result]:
        """Like `map`, with every account as a candidate, whether or not the design is sampled."""
        if not self.sampler:
            return self.map(function, rows)
        return self.workers.map(
            lambda part: function(self._build(part), np.arange(len(part))),
            in_blocks(rows, self.accounts),
        )

    def _block(self, number: int) -> Block:
        if (block := self._kept.get(number)) is None:
            first = number * self._block_size
            rows = np.arange(first, min(first + self._block_size, len(self)))
            block = self._build(rows, self.sampler, number)
            if number < self._blocks_kept:
                self._kept[number] = block
        return block

    def _build(self, rows: np.ndarray, sampler: Sampler | None = None, stream: int = 0) -> Block:
        choices = Choices(*(column[rows] for column in self.choices))
        if sampler:
            candidates, q = sampler.draw(choices, stream)
            offset, chosen = -np.log(q).astype(np.float32), np.zeros(len(rows), np.int64)
        else:
            candidates, chosen = every_account(self.accounts), choices.receiver.astype(np.int64)
            offset = np.zeros((len(rows), self.accounts), np.float32)
        cells = Cells(choices.time, choices.sender, candidates)
        np.putmask(offset, self._ruled_out(cells), -np.inf)
        return Block(values_of(self.terms, cells, self._type), offset, candidates, chosen)


def values_of(terms: Sequence[Term], cells: Cells, dtype: DTypeLike = np.float32) -> np.ndarray:
    """Terms × times × candidates."""
    values = np.empty((len(terms), *cells.shape), dtype)
    for term, out in zip(terms, values, strict=True):
        term.read(cells, out)
    return values


def every_account(accounts: int) -> np.ndarray:
    """The columns of cells in which all accounts are candidates."""
    return np.arange(accounts, dtype=np.int32)[None]


def in_blocks(rows: np.ndarray, accounts: int) -> list[np.ndarray]:
    """Split rows into runs that are small enough to be compared with all accounts at once."""
    size = ceil(BLOCK_CELLS / accounts)
    return [rows[start : start + size] for start in range(0, len(rows), size)]
