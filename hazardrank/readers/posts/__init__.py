"""Read a file of posts. Its format is recognised from its content."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from hazardrank.numerics.progress import Progress, no_progress
from hazardrank.readers.decoding.columns import Table
from hazardrank.readers.decoding.json_values import is_json
from hazardrank.readers.decoding.source import Source, Warn
from hazardrank.readers.decoding.tables import tables
from hazardrank.readers.decoding.unpack import read_file, starts_with
from hazardrank.readers.formats.archive import is_page_of_users
from hazardrank.readers.formats.table_tools import ANY_TABLE, table_format
from hazardrank.readers.posts.from_json import json_format, json_posts
from hazardrank.readers.posts.from_table import table_posts
from hazardrank.readers.posts.headers import POSTS
from hazardrank.readers.posts.message_logs import log_table
from hazardrank.readers.records import Post, Reject
from hazardrank.readers.settings import Inputs


def read_posts(
    path: Path,
    inputs: Inputs,
    warn: Warn = no_progress,
    on_format: Callable[[str], None] = no_progress,
    progress: Progress = no_progress,
) -> Iterator[Post | Reject]:
    """Yield a file's posts. `on_format` is called with the name of each format found in it."""
    companions: list[Source] = []
    records = read_file(path, inputs, warn, partial(_posts, on_format, companions), progress)
    if first := next(records, None):
        yield first
        yield from records
    elif not companions:
        warn(f"{path}: the file holds no posts.")


def _posts(
    on_format: Callable[[str], None], companions: list[Source], source: Source
) -> Iterator[Post | Reject]:
    if is_page_of_users(source):
        companions.append(source)
    elif is_json(source) and (record_entry := json_format(source)):
        on_format(record_entry.name)
        yield from json_posts(source)
    else:
        tool = ANY_TABLE
        for table in _tables(source):
            entry = table_format(table.headers)
            # A tool's workbook has a sheet of posts, and other sheets with accounts and counts.
            if tool is not ANY_TABLE and entry is ANY_TABLE:
                source.warn(
                    f"the sheet {table.sheet!r} is not like those before, and was left out."
                )
                continue
            on_format((tool := entry).name)
            yield from table_posts(table, entry)


def _tables(source: Source) -> Iterator[Table]:
    is_text = not (is_json(source) or starts_with(source, rb"PAR1|PK\x03\x04"))
    # If the user has named the text column, the file is a table of posts and not a message log.
    log = log_table(source, POSTS) if is_text and not source.inputs.post_columns.text else None
    return iter([log]) if log else tables(source, POSTS)
