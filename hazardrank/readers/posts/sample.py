"""Judge a table's columns by their first rows, and suggest a column for a field that has none."""

import re
from collections import Counter
from collections.abc import Callable, Iterable

from hazardrank.base.errors import InputError
from hazardrank.readers.decoding.columns import Table
from hazardrank.readers.decoding.times import spelling
from hazardrank.readers.decoding.values import MISSING, BadRecord, handle_or_id, shown
from hazardrank.readers.posts.headers import may_be_author, reference_role
from hazardrank.readers.settings import how_to_map

_SAMPLE = 300
# A column is assumed to hold one kind of value if this share of its filled cells do.
NEARLY_ALL = 0.9
_NESTED = re.compile(r"\[?\{")
# A number this long is more likely an id than a time in nanoseconds.
_LONG = re.compile(r"\d{17}")


class Sample:
    """The first rows of a table."""

    def __init__(self, table: Table, skipped: int = 0) -> None:
        self.rows = table.sample(_SAMPLE)[skipped:]
        self._filled: dict[int | None, list[str]] = {None: []}

    def filled(self, column: int | None) -> list[str]:
        if column is not None and column not in self._filled:
            cells = (cells[column].strip() for cells in self.rows)
            self._filled[column] = [cell for cell in cells if cell not in MISSING]
        return self._filled[column]

    def share(self, column: int | None, test: Callable[[str], object]) -> float:
        """The share of a column's filled cells that pass a test. BadRecord counts as failing."""
        counts = Counter(self.filled(column))
        passed = sum(count for cell, count in counts.items() if read_or_none(test, cell))
        return passed / max(counts.total(), 1)

    def holds(self, column: int | None, test: Callable[[str], object]) -> bool:
        return self.share(column, test) >= NEARLY_ALL

    def prose(self, columns: Iterable[int]) -> int | None:
        """The column with the most words among `columns`, or None if none holds sentences."""
        words = {
            i: sum(len(re.findall(r"[^\W\d]{2,}", cell)) for cell in self.filled(i))
            for i in columns
            if not self.holds(i, spelling) and self.share(i, lambda cell: " " in cell) >= 0.5
        }
        best = max(words, key=words.__getitem__, default=None)
        return best if best is not None and words[best] >= 3 * len(self.rows) else None


def read_or_none(read: Callable[[str], object], cell: str) -> object:
    try:
        return read(cell)
    except BadRecord:
        return None


def missing_column(
    table: Table, sample: Sample, field: str, meaning: str, more: str = ""
) -> InputError:
    """The error for a missing column. It suggests a mapping if the values point to one."""
    columns = range(len(table.headers))
    # If no header was known, the header line was read as data. But unlike data, it holds no time.
    has_header = table.has_header or not any(read_or_none(spelling, h) for h in table.headers)
    if has_header and not table.has_header:
        sample = Sample(table, skipped=1)
    used = {
        i for known in ("id", "author", "author_id", "time", "text") for i in table.find_all(known)
    }
    free = [i for i in columns if i not in used and not sample.share(i, _NESTED.match)]
    times = [i for i in free if sample.holds(i, lambda c: spelling(c).clock and not _LONG.match(c))]
    handles = [
        i
        for i in free
        if sample.holds(i, lambda cell: handle_or_id(cell)[0] and not cell[0].isdigit())
        and not reference_role(table.headers[i])
        and (len(set(sample.filled(i))) > 1 or may_be_author(table.headers[i]))
    ]
    marked = [i for i in handles if may_be_author(table.headers[i]) or _has_at(sample, i)]
    prose = sample.prose(free)
    # A guess is offered only where no other column could be meant.
    candidates = {
        "author": [] if table.find_all("author_id") else marked or handles,
        "time": times,
        "text": [] if prose is None else [prose],
    }
    guesses = {
        name: table.headers[found[0]].strip() if has_header else str(found[0] + 1)
        for name, found in candidates.items()
        if len(found) == 1 and not table.find_all(name)
    }
    if field not in guesses:
        return table.missing(field, meaning, more)
    problem = f"no column gives {meaning}"
    if field == "author":
        problem += f" (is it {shown(guesses[field])}?)"
    return table.source.error(
        table.line,
        f"{problem}; the columns are {table.listed()}",
        f"Based on their values, try {how_to_map('post_columns', guesses)}.{more}",
    )


def may_hold_authors(table: Table, sample: Sample) -> list[int]:
    """Columns that may hold authors. If any exist, the file's name is not used as the author."""
    return [
        i
        for i, header in enumerate(table.headers)
        if may_be_author(header) or (_has_at(sample, i) and not reference_role(header))
    ]


def _has_at(sample: Sample, column: int) -> bool:
    is_full = len(sample.filled(column)) == len(sample.rows)
    return is_full and sample.holds(column, re.compile(r"@[\w.-]+").fullmatch)
