"""Read posts from a table. The tool's entry in `formats` supplies what is specific to the tool."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from hazardrank.readers.decoding.columns import Layout, Table, squashed
from hazardrank.readers.decoding.values import (
    identifier,
)
from hazardrank.readers.formats.comments import without_prefix
from hazardrank.readers.formats.entries import TableFormat
from hazardrank.readers.posts.from_row import RowReader
from hazardrank.readers.posts.headers import FIELDS
from hazardrank.readers.posts.local_ids import SCOPES, Local, LocalIds
from hazardrank.readers.posts.sample import read_or_none
from hazardrank.readers.posts.times import TimeColumns
from hazardrank.readers.records import Post, PostColumns, Reject


def table_posts(
    table: Table, entry: TableFormat, in_columns: bool = False
) -> Iterator[PostColumns | Post | Reject]:
    own = {f: h and f"{h} {FIELDS.get(f, '')}" for f, h in entry.fields.items()}
    named = table.layout.mapping(table.source).values()
    ignored = set(map(squashed, entry.ignored.split())) - set(map(squashed, named))
    headers = ["" if squashed(header) in ignored else header for header in table.headers]
    table = replace(table, headers=headers, layout=Layout("post_columns", FIELDS | own))
    reader = RowReader(table, entry)
    yield from filter(None, _records(reader, in_columns))
    if isinstance(reader.times, TimeColumns):
        reader.times.report()
    reader.losses.report()


def _records(reader: RowReader, in_columns: bool) -> Iterator[PostColumns | Post | Reject | None]:
    if in_columns:
        from hazardrank.readers.posts import by_column  # It loads Arrow.

        if by_column.can_read(reader):
            return by_column.posts_by_column(reader)
    return reader.table.records(reader.post if reader.local_id is None else _with_local_ids(reader))


def _with_local_ids(reader: RowReader) -> Callable[[int, list[str]], Post | None]:
    """A function like `reader.post` that resolves references by a first pass over the table."""
    table, column = reader.table, reader.local_id
    scopes = [i for header in SCOPES.split() for i in table.named(header) if i != column]
    first_pass = RowReader(table, reader.entry)

    def local(cells: list[str]) -> Local:
        own = str(read_or_none(identifier, cells[column or 0]))
        return Local(cells[scopes[0]] if scopes else "", without_prefix(own))

    found = table.records(lambda line, cells: (local(cells), first_pass.post(line, cells)))
    ids = LocalIds((row[0], row[1]) for row in found if not isinstance(row, Reject) and row[1])

    def read(line: int, cells: list[str]) -> Post | None:
        post, doubtful = reader.post(line, cells), ids.doubtful
        if post and post.refs:
            post = ids.resolved(local(cells).scope, post)
        if ids.doubtful > doubtful:
            reader.losses.add("doubtful", "", line)
        return post

    return read
