"""Read a file of posts, of whatever kind its content shows it to be."""

from collections.abc import Iterator
from pathlib import Path

from hazardrank.readers.decoding.json_values import is_json
from hazardrank.readers.decoding.logs import log_table
from hazardrank.readers.decoding.source import Source, Warn, unheard
from hazardrank.readers.decoding.tables import tables
from hazardrank.readers.decoding.unpack import read_file, starts_with
from hazardrank.readers.post_headers import POSTS
from hazardrank.readers.post_json import holds_api_posts, json_posts
from hazardrank.readers.post_table import table_posts
from hazardrank.readers.records import Post, Reject
from hazardrank.readers.settings import Inputs


def read_posts(path: Path, inputs: Inputs, warn: Warn = unheard) -> Iterator[Post | Reject]:
    records = read_file(path, inputs, warn, _posts)
    if first := next(records, None):
        yield first
        yield from records
    else:
        warn(f"{path}: the file holds no posts.")


def _posts(source: Source) -> Iterator[Post | Reject]:
    if is_json(source) and holds_api_posts(source):
        yield from json_posts(source)
    elif (
        not is_json(source)
        and not starts_with(source, rb"PAR1|PK\x03\x04")
        and (log := log_table(source, POSTS))
    ):
        yield from table_posts(log)
    else:
        for table in tables(source, POSTS):
            yield from table_posts(table)
