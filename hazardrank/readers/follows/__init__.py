"""Read who follows whom, from a file of whatever kind its content shows it to be."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from hazardrank.numerics.progress import Progress, no_progress
from hazardrank.readers.decoding.source import Source, Warn
from hazardrank.readers.decoding.unpack import read_file
from hazardrank.readers.follows.formats import follow_format
from hazardrank.readers.owners import named_by
from hazardrank.readers.records import Follow, Reject
from hazardrank.readers.settings import Inputs


def read_follows(
    path: Path,
    inputs: Inputs,
    warn: Warn = no_progress,
    on_format: Callable[[str], None] = no_progress,
    progress: Progress = no_progress,
) -> Iterator[Follow | Reject]:
    """`on_format` hears the name of each format that the file, or a part of it, is taken for."""
    # A row that states the absence of an edge is a sound record, and so is passed up as None.
    found = read_file(path, inputs, warn, partial(_follows, on_format), progress)
    records: Iterator[Follow | Reject] = filter(None, found)
    if inputs.reverse_follows:
        records = (r.turned() if isinstance(r, Follow) else r for r in records)
    if first := next(records, None):
        yield first
        yield from records
    elif not named_by(path.name):  # one account may well follow nobody
        warn(f"{path}: the file holds no follow edges.")


def _follows(on_format: Callable[[str], None], source: Source) -> Iterator[Follow | Reject | None]:
    entry = follow_format(source)
    on_format(entry.name)
    return entry.read(source)
