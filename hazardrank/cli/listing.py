"""Write what the readers understood as CSV, for a person to check."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import asdict
from itertools import chain, islice
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO, Any

import duckdb

from hazardrank.base.words import counted
from hazardrank.errors import HazardrankError
from hazardrank.readers.decoding.source import Warn
from hazardrank.readers.follows import read_follows
from hazardrank.readers.posts import read_posts
from hazardrank.readers.records import Account, Follow, Post, Reject, Score
from hazardrank.readers.roster import read_roster
from hazardrank.readers.scores import read_scores
from hazardrank.readers.settings import Inputs
from hazardrank.tasks.collect import merge_copies
from hazardrank.warehouse.arrow import posts_table
from hazardrank.warehouse.connect import open_warehouse
from hazardrank.warehouse.database import Warehouse

_READERS: dict[str, Callable[[Path, Inputs, Warn], Iterator[Any]]] = {
    "posts": read_posts,
    "accounts": read_roster,
    "follows": read_follows,
    "scores": read_scores,
}
_BATCH = 20_000
# DuckDB's limit. The first keeps memory flat; only millions of overlapping copies need another.
_MEMORY_MB = (160, 1024, 8192)
_REJECTS_SHOWN = 100
_CONTROLS = re.compile(r"[\0-\x08\x0b-\x1f\x7f-\x9f]")


def write_listing(
    role: str, paths: Sequence[Path], inputs: Inputs, out: IO[str], tell: Warn
) -> None:
    """`tell` hears of warnings and rejected records."""

    def say(message: str) -> None:
        tell(_harmless(message))

    files = {path: _sound_records(role, path, inputs, say) for path in paths}
    if role == "posts":
        rows = _merged(files, say)
    elif role == "follows":
        rows = _edges(chain(*files.values()))
    else:
        rows = _with_extras(list(chain(*files.values())))
    if out.isatty():
        rows = ([_harmless(str(cell or "")) for cell in row] for row in rows)
    csv.writer(out, lineterminator="\n").writerows(rows)
    out.flush()


def _harmless(text: str) -> str:
    """Spell out the control characters by which a post could drive a terminal."""
    return _CONTROLS.sub(lambda found: f"\\x{ord(found[0]):02x}", text)


def _sound_records(role: str, path: Path, inputs: Inputs, tell: Warn) -> Iterator[Any]:
    rejected = 0
    for record in _READERS[role](path, inputs, lambda message: tell(f"Warning: {message}")):
        if not isinstance(record, Reject):
            yield record
        elif (rejected := rejected + 1) <= _REJECTS_SHOWN:
            tell(f"Rejected: {path}, line {record.line}: {record.reason}")
    if rejected > _REJECTS_SHOWN:
        tell(f"Rejected: {path}: {counted(rejected - _REJECTS_SHOWN, 'more record')}")


def _merged(files: dict[Path, Iterator[Post]], tell: Warn) -> Iterator[Iterable[Any]]:
    """Posts merged as in a run, on disk so that DuckDB can keep to its limit of memory."""
    with (
        TemporaryDirectory(prefix="hazardrank-") as folder,
        open_warehouse(Path(folder) / "read.duckdb", memory_mb=_MEMORY_MB[0]) as db,
    ):
        for path, posts in files.items():
            while batch := list(islice(posts, _BATCH)):
                db.append("raw_post_copies", posts_table(batch, str(path)))
        for message in _merge_in_little_memory(db):
            tell(f"Warning: {message}")
        result = db.run("read/posts")
        yield [column[0] for column in result.description]
        while rows := result.fetchmany(_BATCH):
            yield from rows


def _merge_in_little_memory(db: Warehouse) -> list[str]:
    for megabytes in _MEMORY_MB:
        db.connection.execute(f"SET memory_limit = '{megabytes}MiB'")
        warnings: list[str] = []
        with suppress(duckdb.OutOfMemoryException):
            merge_copies(db, warnings.append)
            return warnings
    raise HazardrankError("These files overlap too much to merge in memory. Read fewer at a time.")


def _edges(follows: Iterator[Follow]) -> Iterator[Iterable[Any]]:
    first = list(islice(follows, 1))  # a file that fails should print nothing
    yield Follow._fields
    yield from first
    yield from follows


def _with_extras(records: Sequence[Account | Score]) -> Iterator[Iterable[Any]]:
    rows = [asdict(record) for record in records]
    extras = sorted({key for record in records for key in record.extra})
    yield [*(field for field in rows[0] if field != "extra"), *extras]
    for row in rows:
        extra = row.pop("extra")
        cells = [" ".join(value) if isinstance(value, tuple) else value for value in row.values()]
        yield [*cells, *map(extra.get, extras)]
