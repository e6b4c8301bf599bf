"""A sparse matrix of counts that changes over time, read as it stood at any moments.

A reading holds only what happened strictly before its moment. Every term of history is such a
reading, so none can see the event that it describes, or anything later.
"""

from math import inf, log
from typing import NamedTuple, Self

import numpy as np

from hazardrank.numerics.compiling import compiled
from hazardrank.numerics.exponential import exp
from hazardrank.numerics.sorting import by_number

# A count that has halved this often is as good as zero, and numbers that underflow are slow.
_MOST_HALVINGS = 60.0
_LN_2 = log(2)


class Cells(NamedTuple):
    """The places to read: at each time, some columns of one row."""

    time: np.ndarray
    row: np.ndarray
    columns: np.ndarray  # times × columns, or a single line that serves for every time

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.time), self.columns.shape[1]


class _Changes(NamedTuple):
    """By row and then time. Those of row r are `starts[r]` up to `starts[r + 1]`."""

    starts: np.ndarray
    time: np.ndarray
    column: np.ndarray
    amount: np.ndarray


class History:
    """Stored as its changes, so that it takes memory in proportion to the events.

    A history with one row holds a count for each account, and gives it for any row.
    """

    def __init__(
        self,
        time: np.ndarray,
        row: np.ndarray,
        column: np.ndarray,
        shape: tuple[int, int],
        amount: np.ndarray | float = 1.0,
        half_life: float = inf,
    ) -> None:
        """Each change adds `amount` to a cell, and then counts half with each `half_life`."""
        is_in_order = shape[0] == 1 and _is_rising(time)
        order = slice(None) if is_in_order else _by_row_and_time(row, time, shape[0])
        self.shape, self.half_life = shape, half_life
        self.time = np.require(np.asarray(time, float)[order], requirements=["C", "W"])
        self.row = np.array(row, np.int32)[order]
        self.column = np.array(column, np.uint32)[order]
        self.amount = (
            np.array(amount, float)[order] if np.ndim(amount) else np.full(len(time), amount, float)
        )
        self.starts = np.searchsorted(self.row, np.arange(shape[0] + 1, dtype=np.int32))
        self._changes = _Changes(self.starts, self.time, self.column, self.amount)
        self._level = _levels(self._changes, shape[1], 1 / half_life)
        # A cell that has not changed for this long is zero.
        self._horizon = inf

    @classmethod
    def by_account(
        cls, time: np.ndarray, account: np.ndarray, accounts: int, half_life: float = inf
    ) -> Self:
        return cls(time, np.zeros(len(time), np.int32), account, (1, accounts), half_life=half_life)

    @property
    def highest(self) -> float:
        """The highest count that any cell reaches."""
        return float(self._level.max(initial=0))

    def over_window(self, window: float) -> "History":
        """The counts of the last `window` seconds, its far end included."""
        time = np.append(self.time, self.time + window)
        row, column = np.tile(self.row, 2), np.tile(self.column, 2)
        recent = History(time, row, column, self.shape, np.append(self.amount, -self.amount))
        recent._horizon = 2 * window
        return recent

    def ties(self) -> "History":
        """1 wherever the count is above zero. Not for counts that fade."""
        step = (self._level > 0).astype(float) - (self._level > self.amount)
        at = step != 0
        return History(self.time[at], self.row[at], self.column[at], self.shape, step[at])

    def transposed(self) -> "History":
        shape = self.shape[::-1]
        return History(self.time, self.column, self.row, shape, self.amount, self.half_life)

    def column_totals(self) -> "History":
        row, shape = np.zeros_like(self.row), (1, self.shape[1])
        return History(self.time, row, self.column, shape, self.amount, self.half_life)

    def read(self, cells: Cells, out: np.ndarray) -> None:
        """Fill `out`, which is times × columns, with the counts."""
        # Counts are copied many times faster where they need not be picked out.
        in_turn = np.array_equal(cells.columns[:2], [np.arange(self.shape[1])])
        sizes = self.shape[1], 1 / self.half_life, self._horizon
        _read(self._changes, self._level, *self._in_order(cells), in_turn, *sizes, out)

    def read_two_paths(self, cells: Cells, out: np.ndarray) -> None:
        """The same for the square of the matrix: Σ count[row, k] × count[k, column] over k."""
        _read_two_paths(self._changes, *self._in_order(cells), 1 / self.half_life, out)

    def changes_before(self, time: np.ndarray, row: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Where each row's changes start, and where those before its time end."""
        row = self._own_rows(row)
        return self.starts[row], _ends(self._changes, np.asarray(time, float), row)

    def _own_rows(self, row: np.ndarray) -> np.ndarray:
        return np.zeros(len(row), np.int64) if self.shape[0] == 1 else np.asarray(row, np.int64)

    def _in_order(self, cells: Cells) -> tuple[Cells, np.ndarray]:
        """The cells in the types that the loops are compiled for, and the order to read them."""
        row, columns = self._own_rows(cells.row), np.ascontiguousarray(cells.columns, np.int32)
        typed = Cells(np.array(cells.time, float), row.copy(), columns.view(np.uint32))
        return typed, _by_row_and_time(row, cells.time, self.shape[0])


def _is_rising(time: np.ndarray) -> bool:
    return bool((time[1:] >= time[:-1]).all())


def _by_row_and_time(row: np.ndarray, time: np.ndarray, rows: int) -> np.ndarray:
    """Several times faster than a lexsort: times come in runs, and rows can be counted."""
    if rows > 1 and _is_rising(time):
        return by_number(row, rows)
    by_time = np.argsort(time, kind="stable")
    if rows == 1:
        return by_time
    return by_time[by_number(row[by_time], rows)]


@compiled
def _levels(changes: _Changes, columns: int, rate: float) -> np.ndarray:
    """By change: its cell's count just after it. `rate` is in halvings per second."""
    starts, time, column, amount = changes
    level, latest = np.empty(len(time)), np.full(columns, -1)
    for row in range(len(starts) - 1):
        for e in range(starts[row], starts[row + 1]):
            level[e], before = amount[e], latest[column[e]]
            if before >= starts[row]:
                kept = np.exp2((time[before] - time[e]) * rate) if rate else 1.0
                level[e] += kept * level[before]
            latest[column[e]] = e
    return level


@compiled
def _ends(changes: _Changes, times: np.ndarray, rows: np.ndarray) -> np.ndarray:
    ends = np.empty(len(rows), np.int64)
    for c, row in enumerate(rows):
        first, stop = changes.starts[row], changes.starts[row + 1]
        ends[c] = first + np.searchsorted(changes.time[first:stop], times[c])
    return ends


@compiled
def _read(
    changes: _Changes,
    level: np.ndarray,
    cells: Cells,
    order: np.ndarray,
    in_turn: bool,
    columns: int,
    rate: float,
    horizon: float,
    out: np.ndarray,
) -> None:
    """Replay one row after another. `in_turn` says that the cells' columns are all, in order."""
    starts, time, column, _ = changes
    count, changed_at, width = np.zeros(columns), np.zeros(columns), out.shape[1]
    picked, picked_at = (count, changed_at) if in_turn else (np.empty(width), np.empty(width))
    row, first, e = -1, 0, 0
    for c in order:
        now = cells.time[c]
        if cells.row[c] != row:
            for applied in range(first, e):
                count[column[applied]] = 0
            row = cells.row[c]
            first = starts[row]
            if horizon < np.inf:
                first += np.searchsorted(time[first : starts[row + 1]], now - horizon)
            e = first
        while e < starts[row + 1] and time[e] < now:
            count[column[e]], changed_at[column[e]] = level[e], time[e]
            e += 1
        if not in_turn:
            line = c if len(cells.columns) > 1 else 0
            for m in range(width):
                at = cells.columns[line, m]
                picked[m], picked_at[m] = count[at], changed_at[at]
        if rate:
            for m in range(width):
                halvings = min(max((now - picked_at[m]) * rate, 0.0), _MOST_HALVINGS)
                out[c, m] = picked[m] * exp(-_LN_2 * halvings)
        else:
            for m in range(width):
                out[c, m] = picked[m]


@compiled
def _read_two_paths(
    changes: _Changes, cells: Cells, order: np.ndarray, rate: float, out: np.ndarray
) -> None:
    """For one row j after another, carry the paths j → k → i from each of its times to the next.

    The new part of j → k is multiplied by all of row k so far, and its old part only by the new
    changes of row k. Both legs fade, so a path fades at twice the rate.
    """
    starts, time, column, amount = changes
    n = len(starts) - 1
    first_leg, gained, paths, paths_at = np.zeros(n), np.zeros(n), np.zeros(n), np.zeros(n)
    middles, applied_to, paths_from = np.empty(n, np.int64), np.full(n, -1), np.full(n, -1)
    j, e, found, before = -1, 0, 0, 0.0
    for c in order:
        now = cells.time[c]
        if cells.row[c] != j:
            for place in range(found):
                first_leg[middles[place]], applied_to[middles[place]] = 0, -1
            j, e, found, before = cells.row[c], starts[cells.row[c]], 0, now
        while e < starts[j + 1] and time[e] < now:
            k = np.int64(column[e])
            if applied_to[k] < 0:
                applied_to[k], middles[found] = starts[k], k
                found += 1
            gained[k] += amount[e] * (np.exp2((time[e] - now) * rate) if rate else 1.0)
            e += 1
        kept, before = np.exp2((before - now) * rate), now
        for place in range(found):
            k = middles[place]
            first_leg[k] = kept * first_leg[k] + gained[k]
            f = starts[k] if gained[k] else applied_to[k]
            while f < starts[k + 1] and time[f] < now:
                i = column[f]
                added = amount[f] * (gained[k] if f < applied_to[k] else first_leg[k])
                if paths_from[i] != j:
                    paths_from[i], paths[i], paths_at[i] = j, 0, now
                if rate:
                    added *= np.exp2((time[f] - now) * rate)
                    paths[i] *= np.exp2(2 * (paths_at[i] - now) * rate)
                    paths_at[i] = now
                paths[i] += added
                f += 1
            applied_to[k], gained[k] = f, 0
        line = c if len(cells.columns) > 1 else 0
        for m in range(out.shape[1]):
            i = cells.columns[line, m]
            total = paths[i] if paths_from[i] == j else 0.0
            out[c, m] = total * np.exp2(2 * (paths_at[i] - now) * rate) if rate and total else total
