"""Find and read the columns that give each post's id and author."""

import re
from collections.abc import Iterable, Iterator
from functools import cached_property, lru_cache
from operator import itemgetter

from hazardrank.base.errors import InputError
from hazardrank.readers.decoding.columns import Table
from hazardrank.readers.decoding.pointers import Pointer, as_handle, post_link
from hazardrank.readers.decoding.values import (
    MISSING,
    BadRecord,
    handle,
    handle_or_id,
    identifier,
    look_rounded,
    shown,
)
from hazardrank.readers.formats.archive import archive_owner
from hazardrank.readers.owners import Who, author_by_name, named_by, named_by_user
from hazardrank.readers.posts.headers import reference_role
from hazardrank.readers.posts.sample import (
    NEARLY_ALL,
    Sample,
    may_hold_authors,
    missing_column,
    read_or_none,
)
from hazardrank.readers.records import Reject
from hazardrank.readers.settings import how_to_set

# Shorter numbers are row numbers, or the ids of X's first three years.
_REAL_ID = re.compile(r"\d{10,}|at://.*")
# This many digits at the start of an id are unchanged by any rounding.
_ROUNDED_DIGITS = 5


class IdentityColumns:
    """The columns of a post's id and link, and of its author's handle, id and name.

    The headers give the candidates, and the values in the first rows decide between them.
    """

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
        # The only author column holds display names.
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
        if len(sound) < NEARLY_ALL * max(len(ids), 1) or look_rounded(sound):
            return 2
        return 0 if 2 * sum(bool(_REAL_ID.fullmatch(i)) for i in sound) > len(sound) else 1

    def _links_are_better(self) -> bool:
        """Whether to take the ids from the links: yes, unless the id column matches them."""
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
        # One-word display names look like handles, but differ from the handles in the links.
        links_disagree = bool(linked) and not says_handle
        return 2 if links_disagree or not self.sample.holds(column, _is_one_word) else 0

    def _author_id(self) -> int | None:
        columns = self.table.find_all("author_id")
        ids = (i for i in columns if self.sample.holds(i, lambda cell: handle_or_id(cell)[1]))
        # Some tools use the header did for a post's own key.
        dids = [] if self._is_mapped("author_id") else self.table.named("did")
        return next(ids, next((i for i in columns if i not in dids), None))


class AuthorReader:
    """Reads a row's handle, account id and post id from the columns that were chosen for them."""

    def __init__(
        self, table: Table, sample: Sample, columns: IdentityColumns, is_log: bool
    ) -> None:
        self.table, self.sample, self.source = table, sample, table.source
        self.id, self.link = columns.id, columns.link
        self.author, self.author_id = columns.author, columns.author_id
        self.is_handle = self.author in table.find_all("handle")
        self.are_names = columns.has_only_names and is_log
        named = [i for i in (self.author, self.author_id) if i is not None]
        # A number in a log is both a handle and an id, so that a roster may list it as either.
        self.numbers_are_handles = is_log and len(named) == 1
        self.wants_ids = columns.mapping.get("id") != ""
        is_linked = self.link is not None and columns.mapping.get("author") != ""
        has_links = is_linked and sample.share(
            self.link, lambda cell: any((post_link(cell) or ())[:2])
        )
        self.owner = None if named or has_links else self._owner()
        self._cells = itemgetter(named[0], named[-1]) if named else lambda cells: ("", "")
        self._who = lru_cache(maxsize=1 << 14)(self._read_author)
        names = sum(" " in cell for cell in sample.filled(self.author))
        if columns.has_only_names and not is_log and names >= min(3, len(sample.rows) / 2):
            raise self._only_names()
        if look_rounded(post_id for post_id, _ in self.sampled_ids):
            self.source.warn(
                "its ids all end in zeros, so a spreadsheet has probably rounded them, and these "
                "posts will not merge with other copies. Export it again with ids as text."
            )

    def read(self, cells: list[str]) -> tuple[str | None, str | None, str | None]:
        name, account = self.owner or self._who(*self._cells(cells))
        post_id = None if self.id is None else identifier(cells[self.id])
        # The link adds nothing to an id and a handle, except the DID in an at:// address.
        if self.link is None or (post_id and name and (account or post_id[0] != "a")):
            link = None
        else:
            link = post_link(cells[self.link].strip())
        # Some tools give a retweet the link of its original.
        if link and (not name or link.handle in (name, None)):
            name, account = name or link.handle, account or link.account_id
            if not post_id and self.wants_ids and (post_id := link.post_id) and account:
                post_id = post_id.replace(f"at://{name}/", f"at://{account}/")
        if not (name or account):
            raise BadRecord("it has no author")
        return name, account, post_id

    @cached_property
    def sampled_ids(self) -> list[tuple[str, list[str]]]:
        return list(self._with_ids(self.sample.rows))

    def all_ids(self) -> Iterator[tuple[str, list[str]]]:
        return self._with_ids(row[1] for row in self.table.rows() if not isinstance(row, Reject))

    def _with_ids(self, rows: Iterable[list[str]]) -> Iterator[tuple[str, list[str]]]:
        for cells in rows:
            try:
                if post_id := self.read(cells)[2]:
                    yield post_id, cells
            except BadRecord:
                continue

    def _read_author(self, first: str, last: str) -> Who:
        """Read the author from the cells of its one or two columns."""
        name = account = None
        try:
            if first not in MISSING:
                first = as_handle(first) if self.are_names else first
                name, account = (handle(first), None) if self.is_handle else handle_or_id(first)
        except BadRecord:
            if self.author_id is None or last in MISSING:
                raise
            account = identifier(last)
        if self.author is not None and self.author_id is not None:
            account = self._optional_id(last) if name else identifier(last) or account
        if self.numbers_are_handles and (number := name or account or "").isdigit():
            return number, number
        return name, account

    def _optional_id(self, cell: str) -> str | None:
        """Read an account id that is optional because the handle is known. A bad one only warns."""
        try:
            return None if cell in ("0", "-1") else identifier(cell)
        except BadRecord as error:
            self.source.warn(f"{error}. The posts were kept without such ids.", once="id")
            return None

    def _owner(self) -> Who:
        table = self.table
        mapped = self.source.inputs.post_columns.author
        if who := archive_owner(self.source) or named_by_user(self.source):
            return who
        suspects = may_hold_authors(table, self.sample)
        if mapped or (suspects and mapped is None):
            raise missing_column(table, self.sample, "author", "the author")
        if not named_by(table.sheet or self.source.path.name) and mapped is None:
            more = f" Only if one account wrote them all, set {how_to_set('author', 'HANDLE')}."
            raise missing_column(table, self.sample, "author", "the author", more)
        return author_by_name(self.source, table.sheet)

    def _only_names(self) -> InputError:
        assert self.author is not None
        example = max(self.sample.filled(self.author), key=lambda cell: " " in cell)
        return self.source.error(
            self.table.line,
            f"{shown(self.table.headers[self.author])} holds display names, such as "
            f"{shown(example)}, which no mention or roster would match; the columns are "
            f"{self.table.listed()}",
            f"Name a column of handles or ids with {self.table.layout.how_to_name('author')}.",
        )


def _is_one_word(cell: str) -> bool:
    """Whether a cell is one word, like a handle or the hash that replaces it in published data."""
    return (cell.isascii() and " " not in cell) or bool(handle_or_id(cell))
