"""Choose the columns of a post's id and author: headers name the candidates, and values decide."""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from functools import cached_property

from hazardrank.base.errors import InputError
from hazardrank.readers.decoding.columns import Table
from hazardrank.readers.decoding.pointers import Pointer, post_link
from hazardrank.readers.decoding.times import spelling
from hazardrank.readers.decoding.values import (
    MISSING,
    BadRecord,
    handle_or_id,
    identifier,
    look_rounded,
    shown,
)
from hazardrank.readers.posts.headers import may_be_author, reference_role
from hazardrank.readers.settings import how_to_map

_SAMPLE = 300
# A column is taken to hold what this share of its filled cells hold.
_NEARLY_ALL = 0.9
# Shorter numbers are row numbers, or the ids of X's first three years.
_REAL_ID = re.compile(r"\d{10,}|at://.*")
# So many digits at the start of an id survive any rounding.
_ROUNDED_DIGITS = 5
_NESTED = re.compile(r"\[?\{")
# Such a number is more likely an id than nanoseconds.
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
        """The share of a column's filled cells that pass a test, and raise no BadRecord in it."""
        counts = Counter(self.filled(column))
        passed = sum(count for cell, count in counts.items() if read_or_none(test, cell))
        return passed / max(counts.total(), 1)

    def holds(self, column: int | None, test: Callable[[str], object]) -> bool:
        return self.share(column, test) >= _NEARLY_ALL

    def prose(self, columns: Iterable[int]) -> int | None:
        """Of some columns the one with the most words, if its cells are sentences."""
        words = {
            i: sum(len(re.findall(r"[^\W\d]{2,}", cell)) for cell in self.filled(i))
            for i in columns
            if not self.holds(i, spelling) and self.share(i, lambda cell: " " in cell) >= 0.5
        }
        best = max(words, key=words.__getitem__, default=None)
        return best if best is not None and words[best] >= 3 * len(self.rows) else None


def _is_one_word(cell: str) -> bool:
    """As a handle is, or the hash that stands for one in published data."""
    return (cell.isascii() and " " not in cell) or bool(handle_or_id(cell))


def read_or_none(read: Callable[[str], object], cell: str) -> object:
    try:
        return read(cell)
    except BadRecord:
        return None


class IdentityColumns:
    """Where a table has each post's id, a link to it, and its author's handle, id and name."""

    def __init__(self, table: Table, sample: Sample, is_log: bool) -> None:
        self.table, self.sample = table, sample
        self.mapping = table.layout.mapping(table.source)
        self.id = min(table.find_all("id"), key=self._id_rank, default=None)
        self.author_id = self._author_id()
        authors = table.find_all("author") or (table.named("source") if is_log else [])
        self.link = self._own_link(anywhere=not authors and self.author_id is None)
        if self.link is not None and not self._is_mapped("id") and self._id_rank(self.id) > 0:
            self.id = None if self._links_are_better() else self.id
        self.author = min(authors, key=self._author_rank, default=None)
        passed_over = [i for i in authors if self._author_rank(i) == 2]
        has_other = self.link is not None or self.author_id is not None
        if self.author in passed_over and has_other and not self._is_mapped("author"):
            self.author = None
        if self.author_id is None:
            numbers = (i for i in authors if i != self.author and self._author_rank(i) == 1)
            self.author_id = next(numbers, None)
        # Names with spaces, and nothing better.
        self.has_only_names = self.author in passed_over
        names = [*table.find_all("author_name"), *passed_over]
        is_free = (i for i in names if i != self.author or self.has_only_names)
        self.name = next((i for i in is_free if sample.filled(i)), None)
        self.used = {self.id, self.link, self.author, self.author_id, self.name}

    @cached_property
    def known_posts(self) -> set[object]:
        cells = self.sample.filled(self.link if self.id is None else self.id)
        return {read_or_none(identifier, cell) for cell in cells} - {None}

    @cached_property
    def known_accounts(self) -> set[str]:
        cells = {*self.sample.filled(self.author), *self.sample.filled(self.author_id)}
        return {cell.lower().removeprefix("@") for cell in cells}

    def _is_mapped(self, field: str) -> bool:
        return bool(self.mapping.get(field) and self.table.named(self.mapping[field]))

    def _id_rank(self, column: int | None) -> int:
        """0 for a platform's own ids, 1 for other ids and row numbers, 2 for damaged ones."""
        ids = [read_or_none(identifier, cell) for cell in self.sample.filled(column)]
        sound = [str(found) for found in ids if found and not str(found).startswith("http")]
        if len(sound) < _NEARLY_ALL * max(len(ids), 1) or look_rounded(sound):
            return 2
        return 0 if 2 * sum(bool(_REAL_ID.fullmatch(i)) for i in sound) > len(sound) else 1

    def _links_are_better(self) -> bool:
        """Beside a row number or a damaged id they are, unless that is the link's own short id."""
        pairs = [] if self.id is None or self.link is None else self._beside_link(self.id)
        return not pairs or any(cell != link.post_id for cell, link in pairs)

    def _beside_link(self, column: int, link: int | None = None) -> list[tuple[str, Pointer]]:
        link = self.link if link is None else link
        rows = () if link is None else ((r[column], post_link(r[link])) for r in self.sample.rows)
        return [(cell.strip(), found) for cell, found in rows if found and cell not in MISSING]

    def _own_link(self, anywhere: bool) -> int | None:
        """The column of links to the rows' own posts, as opposed to posts that they share."""
        others = range(len(self.table.headers)) if anywhere else ()
        for i in [*self.table.find_all("link"), *others]:
            links = [cell for cell in self.sample.filled(i) if post_link(cell)]
            if 2 * len(links) <= len(self.sample.rows) or reference_role(self.table.headers[i]):
                continue
            pairs = self._beside_link(self.id, i) if self.id is not None else []
            same = [
                cell.lstrip("x'\"=")[:_ROUNDED_DIGITS] == (p.post_id or "")[:_ROUNDED_DIGITS]
                for cell, p in pairs
            ]
            if self._id_rank(self.id) > 0 or 2 * sum(same) > len(same):
                return i
        return None

    def _author_rank(self, column: int) -> int:
        """0 for handles, 1 for ids, 2 for display names, 3 for an empty column."""
        if not self.sample.filled(column):
            return 3
        linked = [(cell, link.handle) for cell, link in self._beside_link(column) if link.handle]
        agree = sum(read_or_none(handle_or_id, cell) == (name, None) for cell, name in linked)
        if 2 * agree > len(linked):
            return 0
        says_handle = column in self.table.find_all("handle")
        if self.sample.holds(column, lambda cell: handle_or_id(cell)[1]):
            return 0 if says_handle and self.sample.holds(column, str.isdigit) else 1
        # Names of one word look like handles, until the links show other ones.
        is_belied = bool(linked) and not says_handle
        return 2 if is_belied or not self.sample.holds(column, _is_one_word) else 0

    def _author_id(self) -> int | None:
        columns = self.table.find_all("author_id")
        ids = (i for i in columns if self.sample.holds(i, lambda cell: handle_or_id(cell)[1]))
        # Some tools call a post's own key its did.
        dids = [] if self._is_mapped("author_id") else self.table.named("did")
        return next(ids, next((i for i in columns if i not in dids), None))


def refusal(table: Table, sample: Sample, field: str, meaning: str, more: str = "") -> InputError:
    """The error for a missing column, with a mapping of all that the values point to."""
    columns = range(len(table.headers))
    # Headers that are all unknown were taken for the first row, but unlike a row hold no time.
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
        f"Going by their values, write {how_to_map('post_columns', guesses)}.{more}",
    )


def may_hold_authors(table: Table, sample: Sample) -> list[int]:
    """The columns to ask about before a file's posts are all given to one account."""
    return [
        i
        for i, header in enumerate(table.headers)
        if may_be_author(header) or (_has_at(sample, i) and not reference_role(header))
    ]


def _has_at(sample: Sample, column: int) -> bool:
    is_full = len(sample.filled(column)) == len(sample.rows)
    return is_full and sample.holds(column, re.compile(r"@[\w.-]+").fullmatch)
