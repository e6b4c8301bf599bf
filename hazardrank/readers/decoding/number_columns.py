"""Read a table's numbers, using all rows to decide whether a comma is a decimal mark."""

import math
import re
from collections.abc import Callable, Collection
from decimal import Decimal

from hazardrank.base.words import counted
from hazardrank.readers.decoding.columns import Table, key_of
from hazardrank.readers.decoding.values import MAYBE_MISSING, MISSING, BadRecord, plain, shown
from hazardrank.readers.labels import label, spelled_alike
from hazardrank.readers.settings import how_to_set

_SPELLINGS = {
    mark: re.compile(
        rf"[+-]?(?:(?:[1-9]\d{{0,2}}(?:[{other} ']\d{{3}})+|\d+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:[eE][+-]?\d{1,3})?(?: ?%)?",
        re.ASCII,
    )
    for mark, other in (".,", ",.")
}


class NumberColumns:
    """A table's numeric columns. This loads the whole table, so do not use it for posts."""

    def __init__(self, table: Table) -> None:
        self.table = table
        rows = table.sample(None)
        columns = [[_bare(cells[i]) for cells in rows] for i in range(len(table.headers))]
        self.cells = [[cell for cell in column if cell not in MISSING] for column in columns]
        self.numeric = [
            i
            for i, cells in enumerate(self.cells)
            if 2 * sum(bool(_marks(cell)) for cell in cells) > len(cells)
        ]
        # For each column, the decimal marks that are the only possible reading of some cell.
        self.proven = {
            i: {marks[0] for marks in map(_marks, self.cells[i]) if len(marks) == 1}
            for i in self.numeric
        }
        self.everywhere = set().union(*self.proven.values())

    def require(self, column: int) -> None:
        """Fail unless every number in the column has one meaning."""
        if doubt := self.doubt(column):
            raise self.table.source.error(None, doubt, f"Say which with {_HOW}.")

    def doubt(self, column: int) -> str | None:
        for cell in self.cells[column]:
            if len(_marks(cell)) > 1 and self._mark(column, cell) is None:
                header = shown(self.table.headers[column].strip())
                return (
                    f"the mark in {shown(cell)}, under {header}, may be for decimals or thousands"
                )
        return None

    def number(self, column: int, cell: str) -> float | None:
        if _bare(cell) in MISSING:
            return None
        written = self.rewritten(column, cell)
        if written is None or not math.isfinite(float(written)):
            raise BadRecord(f"{shown(cell)} is not a number")
        return float(written)

    def rewritten(self, column: int, cell: str) -> str | None:
        """The number in plain decimal notation, or None if it is ambiguous or not a number."""
        text = _bare(cell)
        mark = self._mark(column, text)
        if mark is None:
            return None
        digits = re.sub(rf"[^\d{mark}eE+-]", "", text).replace(mark, ".")
        number = Decimal(digits).scaleb(-2 if text.endswith("%") else 0)
        return f"{number.normalize():f}"

    def _mark(self, column: int, text: str) -> str | None:
        marks = _marks(text)
        if len(marks) < 2 or not re.search("[.,]", text):
            return marks[0] if marks else None
        for proven in (
            self.proven.get(column, set()),
            {self.table.source.inputs.decimal} - {None},
            self.everywhere,
        ):
            if len(proven) == 1:
                return next(iter(proven))
        return "." if "," not in text and "," not in self.everywhere else None


_HOW = how_to_set("decimal", ",", ".")


def other_columns(table: Table, used: Collection[int]) -> Callable[[list[str]], dict[str, str]]:
    """Return a function that reads a row's unused columns, which a study may name as controls."""
    numbers = NumberColumns(table)
    keys: dict[int, str] = {}
    for i, header in enumerate(table.headers if table.has_header else ()):
        if i not in used and (key := key_of(header)):
            keys[i] = f"{key}_{i + 1}" if key in keys.values() else key
    doubts = [doubt for i in keys if i in numbers.numeric and (doubt := numbers.doubt(i))]
    if doubts:
        more = f", along with {counted(len(doubts) - 1, 'other column')}" if doubts[1:] else ""
        table.source.warn(f"{doubts[0]}, so it was kept as text{more}. Say which with {_HOW}.")
    rows = table.sample(None)
    usual = {}
    for i in keys:
        labels = [label(cells[i]) for cells in rows]
        usual[i] = dict(zip(labels, spelled_alike(labels), strict=True))

    def value(i: int, cell: str) -> str:
        # A code such as 07 keeps its zero, so that the regression can tell it from a number.
        is_number = i in numbers.numeric and not re.fullmatch(r"0\d+", plain(cell))
        return (is_number and numbers.rewritten(i, cell)) or usual[i][label(cell)] or ""

    def read(cells: list[str]) -> dict[str, str]:
        """NA and None are kept if the column has other values. The regression interprets them."""
        return {
            key: value(i, cells[i])
            for i, key in keys.items()
            if numbers.cells[i] and plain(cells[i]) not in MISSING - MAYBE_MISSING
        }

    return read


def _bare(cell: str) -> str:
    return plain(cell).replace("−", "-")


def _marks(text: str) -> list[str]:
    """The decimal marks under which the text is a valid number."""
    return [mark for mark, spelling in _SPELLINGS.items() if spelling.fullmatch(text)]
