"""The `Table` type for all file formats, and how its columns are found by their headers."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import islice
from typing import TypeVar

from hazardrank.base.errors import InputError
from hazardrank.base.words import some
from hazardrank.readers.decoding.blocks import Block, Row, of_rows
from hazardrank.readers.decoding.source import Source
from hazardrank.readers.decoding.values import BadRecord, plain, shown
from hazardrank.readers.records import Reject
from hazardrank.readers.settings import how_to_set

T = TypeVar("T")
# The number of lines that are searched for a header.
HEADER_DEPTH = 50
# Samples up to this size are read only once.
_FIRST_ROWS = 300


class _Absent(str):
    """The cell of a key that a JSON record lacks. It differs from a key whose value is ""."""


ABSENT = _Absent()


@lru_cache(maxsize=1 << 12)
def key_of(header: str) -> str:
    """Lower case, with one underscore for each run of spaces and punctuation."""
    return re.sub(r"[\W_]+", "_", plain(header).lower()).strip("_")


@lru_cache(maxsize=1 << 12)
def squashed(header: str) -> str:
    """A header in a form in which screen_name, Screen Name and screenName are equal."""
    return key_of(header).replace("_", "")


@dataclass(frozen=True)
class Layout:
    """The usual headers of one kind of table, such as posts or the roster."""

    # The table of the study file in which a user names other headers.
    setting: str
    # The usual headers of each field, best first, separated by spaces.
    fields: Mapping[str, str]
    # People type this kind of table by hand, so it may have comments or use spaces as separators.
    hand_made: bool = False
    # A row may leave out its last cells if they are empty.
    short_rows: bool = False

    def mapping(self, source: Source) -> dict[str, str]:
        return getattr(source.inputs, self.setting).model_dump(exclude_none=True)

    def header_test(self, source: Source) -> Callable[[Sequence[str]], int]:
        """Return a function that counts the known headers in a row."""
        named = [header for header in self.mapping(source).values() if not header.isdigit()]
        known = {squashed(h) for h in [*" ".join(self.fields.values()).split(), *named]} - {""}
        return lambda cells: len(known & {squashed(cell) for cell in cells if len(cell) < 100})

    def how_to_name(self, field: str) -> str:
        return how_to_set(f"{self.setting}.{field}", "HEADER")


@dataclass
class Table:
    """Rows of text, all as wide as `headers`. Each call of `rows` starts from the top."""

    source: Source
    layout: Layout
    headers: list[str]
    rows: Callable[[], Iterator[Row | Reject]]
    line: int = 1
    # False if no row looked like a header. `headers` is then the first row, which `rows` also
    # yields.
    has_header: bool = True
    # The sheet's name, in a workbook that has several tables.
    sheet: str | None = None
    # Gives the same as `rows`, if the format has a faster way to their columns.
    own_blocks: Callable[[], Iterator[Block | Reject]] | None = None

    def blocks(self) -> Iterator[Block | Reject]:
        return self.own_blocks() if self.own_blocks else of_rows(self.rows())

    def find(self, field: str) -> int | None:
        return next(iter(self.find_all(field)), None)

    def find_all(self, field: str) -> list[int]:
        """The column that the user names for a field, or else those with its usual headers."""
        mapping = self.layout.mapping(self.source)
        if mapping.get(field) == "":
            return []
        if field in mapping and (named := self.named(mapping[field])):
            return named[:1]
        found = self.usual(field)
        if field in mapping:
            # One mapping serves all of a study's files, and some may not need it.
            instead = f", so {shown(self.headers[found[0]])} was read instead" if found else ""
            self.source.warn(f"there is no column {shown(mapping[field])} for {field}{instead}.")
        return found

    def usual(self, field: str) -> list[int]:
        """The columns with a field's usual headers, except those that the user has named."""
        taken = {i for h in self.layout.mapping(self.source).values() for i in self.named(h)}
        usual = self.layout.fields.get(field, "").split()
        return list(dict.fromkeys(i for name in usual for i in self.named(name) if i not in taken))

    def named(self, header: str) -> list[int]:
        """The columns with this header. If there is none, a number selects a column (from 1)."""
        found = self._places.get(squashed(header), [])
        if not found and header.isdecimal() and 1 <= int(header) <= len(self.headers):
            return [int(header) - 1]
        return found

    @cached_property
    def _places(self) -> dict[str, list[int]]:
        places: dict[str, list[int]] = {}
        for i, header in enumerate(self.headers if self.has_header else ()):
            if key := squashed(header):
                places.setdefault(key, []).append(i)
        return places

    def require(self, field: str, meaning: str) -> int:
        found = self.find_all(field)
        if not found:
            raise self.missing(field, meaning)
        same_name = [
            i for i in found[1:] if key_of(self.headers[i]) == key_of(self.headers[found[0]])
        ]
        if same_name and any(cells[found[0]] != cells[same_name[0]] for cells in self.sample()):
            problem = f"two columns are called {shown(self.headers[found[0]])}, and they differ"
            raise self.source.error(self.line, problem, "Rename one of them.")
        return found[0]

    def missing(self, field: str, meaning: str, more: str = "") -> InputError:
        return self.source.error(
            self.line,
            f"no column gives {meaning}; the columns are {self.listed()}",
            f"Name it with {self.layout.how_to_name(field)}.{more}",
        )

    def listed(self) -> str:
        return some([shown(header.strip()) for header in self.headers], 15)

    def sample(self, size: int | None = 200) -> list[list[str]]:
        is_held = size is not None and size <= _FIRST_ROWS
        rows = self._first_rows[:size] if is_held else islice(self.rows(), size)
        return [row[1] for row in rows if not isinstance(row, Reject)]

    @cached_property
    def _first_rows(self) -> list[Row | Reject]:
        return list(islice(self.rows(), _FIRST_ROWS))

    def by_header(self) -> Iterator[dict[str, str]]:
        """Each row as a mapping from its squashed headers to its cells."""
        return (self.keyed(row[1]) for row in self.rows() if not isinstance(row, Reject))

    def keyed(self, cells: list[str]) -> dict[str, str]:
        return {key: cells[places[0]] for key, places in self._places.items()}

    def records(
        self, read: Callable[[int, list[str]], T], rows: Iterable[Row] | None = None
    ) -> Iterator[T | Reject]:
        """Yield `read(line, cells)` for these rows or for all, or a Reject if that fails."""
        where = f" (sheet {self.sheet})" if self.sheet else ""
        for row in self.rows() if rows is None else rows:
            if isinstance(row, Reject):
                yield row
                continue
            try:
                yield read(row[0], row[1])
            except BadRecord as error:
                yield self.source.reject(row[0], f"{error}{where}", row[2])
