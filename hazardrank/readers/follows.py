"""Read who follows whom, from edge lists, lists of one account's follows, and API pages."""

from collections.abc import Iterator
from pathlib import Path

from hazardrank.readers.decoding.json_values import is_json
from hazardrank.readers.decoding.source import Source, Warn, unheard
from hazardrank.readers.decoding.tables import tables
from hazardrank.readers.decoding.unpack import read_file
from hazardrank.readers.follow_lists import holds_lists, json_follows
from hazardrank.readers.follow_table import FOLLOWS, table_follows
from hazardrank.readers.owners import named_by
from hazardrank.readers.records import Follow, Reject
from hazardrank.readers.settings import Inputs


def read_follows(path: Path, inputs: Inputs, warn: Warn = unheard) -> Iterator[Follow | Reject]:
    # A row that states the absence of an edge is a sound record, and so is passed up as None.
    records = filter(None, read_file(path, inputs, warn, _follows))
    if first := next(records, None):
        yield first
        yield from records
    elif not named_by(path.name):  # one account may well follow nobody
        warn(f"{path}: the file holds no follow edges.")


def _follows(source: Source) -> Iterator[Follow | Reject | None]:
    if is_json(source) and holds_lists(source):
        yield from json_follows(source)
    else:
        for table in tables(source, FOLLOWS):
            yield from table_follows(table)
