"""Read the plain rows of a table of posts a column at a time.

A row is plain if its id, author and time have their most common spellings, and its references
are bare handles and ids. The row reader would say nothing about such a row, so it gets only the
others. It remains the definition: a property test holds this package to its results.
"""

from collections.abc import Iterator
from datetime import UTC
from functools import cache
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hazardrank.readers.decoding import limits
from hazardrank.readers.decoding.blocks import Block
from hazardrank.readers.decoding.pointers import EMPTY
from hazardrank.readers.decoding.values import MISSING, BadRecord, count, display_name
from hazardrank.readers.posts.by_column import cells as test
from hazardrank.readers.posts.by_column.references import References
from hazardrank.readers.posts.from_row import RowReader
from hazardrank.readers.posts.times import ID_EPOCH, SAME_TIME, TimeColumns
from hazardrank.readers.records import Post, PostColumns, Reject, derived_id

# The first rows are a block of their own. They usually show that unused columns need no watching.
_FIRST_ROWS = 60
# Fewer rows than this are read faster one by one.
_FEWEST_ROWS = 100
_ISO_TIME = r"^(?:199|20\d)\d-\d\d-\d\d[ T](?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d{1,6})?"
_OFFSET = r"(?:Z|[+-](?:0\d|1[0-4]):?[0-5]\d)"
_X_TIME = r"^(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun) (\w{3}) (\d\d) (\d\d:\d\d:\d\d) \+0000 (\d{4})$"
_MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec"
# A text without any of these is stored as it is.
_MAY_CHANGE = r"""[^\n -%'-;=-~]|^b['"]|^#NAME"""
_TIME = pa.timestamp("us")


def can_read(reader: RowReader) -> bool:
    entry = reader.entry
    has_one_time = isinstance(reader.times, TimeColumns) and len(reader.times.used) == 1
    is_special = entry.clean or entry.finish or entry.typed_quotes or reader.local_id is not None
    return has_one_time and not (is_special or reader.texts.others)


def posts_by_column(reader: RowReader) -> Iterator[PostColumns | Post | Reject | None]:
    """A block's plain rows come together, at the place of the first of them."""
    table, seen = reader.table, 0
    for block in table.blocks():
        if isinstance(block, Reject):
            yield block
            continue
        first = min(max(_FIRST_ROWS - seen, 0), block.size)
        seen += block.size
        if first:
            yield from table.records(reader.post, block.rows(range(first)))
        is_plain, posts = _Plain(reader, block, first).found()
        others = first + np.flatnonzero(~is_plain[first:])
        before = others < is_plain.argmax()
        for part in (others[before], posts, others[~before]):
            if not isinstance(part, np.ndarray):
                yield part
            elif len(part):
                yield from table.records(reader.post, block.rows(part))


class _Plain:
    """Reads each column of a block, and on the way rules out the rows that are not plain."""

    def __init__(self, reader: RowReader, block: Block, first: int) -> None:
        self.reader, self.column = reader, cache(block.column)
        self.is_plain = np.arange(block.size) >= first

    def found(self) -> tuple[np.ndarray, PostColumns | None]:
        try:
            columns = self._columns()
        except (
            UnicodeEncodeError,
            pa.ArrowInvalid,
        ):  # Such as 30 February.
            columns = {}
        if not (columns and self.is_plain.any()):
            return np.zeros_like(self.is_plain), None
        if not self.is_plain.all():
            kept = pa.array(self.is_plain)
            columns = {name: values.filter(kept) for name, values in columns.items()}
        is_derived = "id" not in columns
        if is_derived:
            columns["id"] = _derived_ids(columns)
        shared = {
            "id_is_derived": is_derived,
            "reply_prefix": self.reader.reply_prefix,
            "platform": self.reader.platform,
        }
        return self.is_plain, PostColumns(int(self.is_plain.sum()), columns, shared)

    def _columns(self) -> dict[str, pa.Array]:
        """By field of Post."""
        reader = self.reader
        if self.is_plain.sum() >= _FEWEST_ROWS:
            self._rule_out_unusual_columns()
        if self.is_plain.sum() < _FEWEST_ROWS:
            return {}
        columns = self._identity()
        columns |= {"time": self._times(columns.get("id")), "text": self._texts()}
        references = References(reader, self.column, self.is_plain)
        columns |= references.read(columns.get("id"), columns["text"])
        if reader.name is not None:
            columns["author_name"] = test.by_value(
                self.column(reader.name), display_name, pa.string()
            )
        for field, column in (("likes", reader.likes), ("reposts", reader.reposts)):
            if column is not None:
                columns[field] = test.by_value(self.column(column), count, pa.int64())
        return columns

    def _require(self, condition: Any) -> None:
        self.is_plain &= np.asarray(condition)

    def _rule_out_unusual_columns(self) -> None:
        reader = self.reader
        for columns, blanks in ((reader.optional.values(), MISSING), (reader.watched, EMPTY)):
            for column in columns:
                self._require(test.is_in(self.column(column), blanks))
        if reader.type is not None:
            self._require(test.by_value(self.column(reader.type), reader.is_action, pa.bool_()))

    def _identity(self) -> dict[str, pa.Array]:
        authors, columns = self.reader.authors, {}
        if authors.id is not None:
            columns["id"] = self.column(authors.id)
            self._require(test.is_number(columns["id"]))
        if authors.author is not None and authors.author_id is not None:
            names, ids = self.column(authors.author), self.column(authors.author_id)
            self._require(test.is_handle(names) & test.is_number(ids) & ~test.is_in(ids, ["0"]))
            columns |= {"author": test.as_handles(names), "author_id": ids}
        elif (one := authors.author_id if authors.author is None else authors.author) is not None:
            is_named, is_id = test.is_handle(cells := self.column(one)), test.is_number(cells)
            self._require(is_named | is_id)
            is_named |= authors.is_handle or authors.numbers_are_handles
            is_id = is_id & (not authors.is_handle or authors.numbers_are_handles)
            columns["author"] = test.where(is_named, test.as_handles(cells))
            columns["author_id"] = test.where(is_id, cells)
        else:
            owner = zip(("author", "author_id"), authors.owner or (None, None), strict=True)
            size = len(self.is_plain)
            columns |= {f: pa.repeat(pa.scalar(value, pa.string()), size) for f, value in owner}
            self._require(any(authors.owner or ()))
        # Otherwise the link may add something.
        if authors.link is not None:
            self._require(np.asarray(columns["author"].is_valid()) & ("id" in columns))
        return columns

    def _times(self, ids: pa.Array | None) -> pa.Array:
        times = self.reader.times
        assert isinstance(times, TimeColumns)
        cells = _as_iso(self.column(times.used[0]))
        is_bare = test.matches(cells, f"{_ISO_TIME}$") & (times.zone is UTC)
        has_offset = ~is_bare if is_bare.all() else test.matches(cells, f"{_ISO_TIME}{_OFFSET}$")
        self._require(is_bare | has_offset)
        micros = np.zeros(len(cells), np.int64)
        for rows, kind in ((is_bare, _TIME), (has_offset, pa.timestamp("us", "UTC"))):
            micros[rows] = cells.filter(rows).cast(kind).cast(pa.int64())
        if ids is not None and times.ids_hold_times:
            digits = np.asarray(pc.binary_length(ids))
            rows = self.is_plain & (digits > 15) & (digits < 20)
            posted = (np.asarray(ids.filter(rows).cast(pa.uint64())) >> 22) / 1000 + ID_EPOCH
            self.is_plain[rows] = np.abs(micros[rows] / 1e6 - posted) < SAME_TIME - 1
        return pa.array(micros, _TIME)

    def _texts(self) -> pa.Array:
        texts = self.reader.texts
        if texts.column is None:
            return pa.repeat("", len(self.is_plain))
        cells = self.column(texts.column)
        sizes = np.asarray(pc.binary_length(cells))
        self._require((sizes > 0) & (sizes <= limits.TEXT_LENGTH))

        def decoded(cell: str) -> str | None:
            try:
                return None if "<@" in (text := texts.read(cell)) else text
            except BadRecord:
                return None

        if (may_change := test.matches(cells, _MAY_CHANGE) & self.is_plain).any():
            changed = pa.array(map(decoded, cells.filter(may_change).to_pylist()), pa.string())
            cells = pc.replace_with_mask(cells, pa.array(may_change), changed)
            self._require(cells.is_valid())
        return cells.fill_null("")


def _as_iso(cells: pa.Array) -> pa.Array:
    """Respell the times of X's first API, if the column starts with one."""
    if not test.matches(cells[:1], _X_TIME).any():
        return cells
    is_from_x = pa.array(test.matches(cells, _X_TIME))
    respelt = pc.replace_substring_regex(cells, _X_TIME, r"\4-\1-\2T\3Z")
    for number, name in enumerate(_MONTHS.split(), 1):
        respelt = pc.replace_substring(respelt, name, f"{number:02}")
    return pc.if_else(is_from_x, respelt, cells)


def _derived_ids(columns: dict[str, pa.Array]) -> pa.Array:
    authors = pc.coalesce(columns["author"], columns["author_id"]).to_pylist()
    times = (time.replace(tzinfo=UTC) for time in np.asarray(columns["time"]).tolist())
    return pa.array(map(derived_id, authors, times, columns["text"].to_pylist()), pa.string())
