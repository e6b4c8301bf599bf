"""Read who follows whom. The format of a file is recognised from its content."""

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
    """Yield a file's follows. `on_format` is called with the name of each format found in it."""
    # A row that says there is no edge is yielded as None, so that it counts as a valid record.
    found = read_file(path, inputs, warn, partial(_follows, on_format), progress)
    records: Iterator[Follow | Reject] = filter(None, found)
    if inputs.reverse_follows:
        records = (r.turned() if isinstance(r, Follow) else r for r in records)
    if first := next(records, None):
        yield first
        yield from records
    elif not named_by(path.name):  # the list of a single account may be empty
        warn(f"{path}: the file holds no follow edges.")


def _follows(on_format: Callable[[str], None], source: Source) -> Iterator[Follow | Reject | None]:
    entry = follow_format(source)
    on_format(entry.name)
    return entry.read(source)
