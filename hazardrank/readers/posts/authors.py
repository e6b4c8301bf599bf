"""Whose post a row is, and its id."""

from collections.abc import Iterable, Iterator
from functools import cached_property, lru_cache
from operator import itemgetter

from hazardrank.base.errors import InputError
from hazardrank.readers.decoding.columns import Table
from hazardrank.readers.decoding.pointers import as_handle, post_link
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
from hazardrank.readers.posts.columns import IdentityColumns, Sample, may_hold_authors, refusal
from hazardrank.readers.records import Reject
from hazardrank.readers.settings import how_to_set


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
        # A log's bare number is both handle and id, so that a roster may list it as either.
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
        """From the cells of the author's one or two columns."""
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
            account = self._spare_id(last) if name else identifier(last) or account
        if self.numbers_are_handles and (number := name or account or "").isdigit():
            return number, number
        return name, account

    def _spare_id(self, cell: str) -> str | None:
        """An id that the post can do without, so that damage to it costs only a warning."""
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
            raise refusal(table, self.sample, "author", "the author")
        if not named_by(table.sheet or self.source.path.name) and mapped is None:
            more = f" Only if one account wrote them all, set {how_to_set('author', 'HANDLE')}."
            raise refusal(table, self.sample, "author", "the author", more)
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
