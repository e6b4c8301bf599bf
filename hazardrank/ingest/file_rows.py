"""Turn input files into rows of the raw tables. Small files are read in parallel."""

import json
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import asdict
from functools import partial
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

import pyarrow as pa

from hazardrank.base.errors import HazardrankError
from hazardrank.numerics.processes import ahead
from hazardrank.numerics.progress import Progress, no_progress, part
from hazardrank.readers.follows import read_follows
from hazardrank.readers.posts import read_posts
from hazardrank.readers.records import Account, PostColumns, Reject, Score
from hazardrank.readers.roster import read_roster
from hazardrank.readers.scores import read_scores
from hazardrank.readers.screening.records import screened
from hazardrank.readers.screening.register import Forgotten
from hazardrank.readers.settings import Inputs
from hazardrank.study.files import InputFile
from hazardrank.warehouse.arrow import follows_table, posts_table

BATCH = 20_000
# A worker process returns a whole file at once, so it gets only small files. The main process
# streams the others.
_SMALL_BYTES, _SMALL_ROWS = 2**24, 5 * BATCH
# A process takes a second to start, so it is worth starting only for this many bytes.
_BYTES_PER_PROCESS = 12 * 2**20
# One process stores all the rows, and cannot keep up with more readers than this.
_MAX_PROCESSES = 6
# While rows are being stored, each worker reads ahead by at most this many bytes and files.
_BYTES_AHEAD, _MAX_FILES_AHEAD = 3 * _SMALL_BYTES, 20

# A table's name, and rows for it.
Rows = tuple[str, pa.Table]


class Reading(NamedTuple):
    """A file and everything needed to read it, including its precomputed hashes."""

    file: InputFile
    sha256: str
    fingerprint: str
    inputs: Inputs
    forgotten: Forgotten


def rows_of(
    readings: Sequence[Reading], cores: int, progress: Progress
) -> Generator[Rows, None, None]:
    """Yield the rows of each file in turn. The last row of a file is its row in raw_files."""
    sizes = [max(each.file.path.stat().st_size, 1) for each in readings]
    total = sum(sizes)
    shares = [0.0, *(done / total for done in accumulate(sizes))]
    small = {k: size for k, size in enumerate(sizes) if size <= _SMALL_BYTES}
    processes = min(cores, _MAX_PROCESSES, len(small), sum(small.values()) // _BYTES_PER_PROCESS)
    depth = _BYTES_AHEAD // max(1, *small.values(), _BYTES_AHEAD // _MAX_FILES_AHEAD)
    with closing(ahead(_read_whole, [readings[k] for k in small], processes, depth)) as read_ahead:
        for k, (since, until) in enumerate(pairwise(shares)):
            whole = next(read_ahead) if processes > 1 and k in small else None
            yield from whole or _streamed(readings[k], part(progress, since, until))
            progress(until, 1)


def _read_whole(reading: Reading) -> list[Rows] | None:
    """All rows of a small file, read in a worker process.

    Returns None if the file has too many rows or an error. The main process then reads it.
    """
    found, count = [], 0
    try:
        for table, rows in _streamed(reading):
            found.append((table, rows))
            if (count := count + len(rows)) > _SMALL_ROWS:
                return None
    except HazardrankError:
        return None
    return found


def _streamed(reading: Reading, progress: Progress = no_progress) -> Iterator[Rows]:
    file, sha256, fingerprint, inputs, forgotten = reading
    read, as_rows = _ROLES[file.role]
    row: dict[str, Any] = {
        "file": file.name,
        "role": file.role,
        "sha256": sha256,
        "fingerprint": fingerprint,
        "records": 0,
        "rejected": 0,
    }
    said: list[str] = []
    if file.role == "posts":
        # What was forgotten is looked for post by post.
        read = partial(read, is_one_of_many=file.is_one_of_many, in_columns=not forgotten)
    stream = screened(read(file.path, inputs, warn=said.append, progress=progress), forgotten)
    for batch in batches(stream):
        records = [record for record in batch if not isinstance(record, Reject)]
        rejects = [{"file": file.name, **r._asdict()} for r in batch if isinstance(r, Reject)]
        yield from as_rows(records, file.name)
        yield "raw_rejects", pa.Table.from_pylist(rejects)
        row["records"] += sum(map(_size, records))
        row["rejected"] += len(rejects)
    # Warnings appear in the report, which users share. So they name a file as the study file does,
    # and not by its full path.
    messages = [message.replace(str(file.path), file.name) for message in said]
    row["warnings"] = [message for message in messages if not forgotten.is_named_in(message)]
    yield "raw_files", pa.Table.from_pylist([row])


def batches(records: Iterable[Any]) -> Iterator[list[Any]]:
    """Group the records into about BATCH rows, whether they come by row or by column."""
    batch, size = [], 0
    for record in records:
        batch.append(record)
        if (size := size + _size(record)) >= BATCH:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch


def _size(record: object) -> int:
    return record.size if type(record) is PostColumns else 1


def _account_rows(accounts: Sequence[Account], source: str) -> Iterator[Rows]:
    rows, aliases = [_row(account) for account in accounts], []
    for row in rows:
        for kind in ("handle", "id"):
            names = row.pop(f"{kind}s")
            aliases += [{"account": row["account"], "kind": kind, "alias": name} for name in names]
    yield "raw_accounts", pa.Table.from_pylist(rows)
    yield "raw_aliases", pa.Table.from_pylist(aliases)


def _score_rows(scores: Sequence[Score], source: str) -> Iterator[Rows]:
    yield "raw_scores", pa.Table.from_pylist([_row(score) for score in scores])


def _row(record: Account | Score) -> dict[str, Any]:
    return asdict(record) | {"extra": json.dumps(record.extra, sort_keys=True)}


_ROLES: dict[str, tuple[Callable[..., Iterator[Any]], Callable[[Any, str], Iterable[Rows]]]] = {
    "accounts": (read_roster, _account_rows),
    "posts": (read_posts, lambda posts, source: [("raw_post_copies", posts_table(posts, source))]),
    "follows": (read_follows, lambda follows, _: [("raw_follows", follows_table(follows))]),
    "leadership": (read_scores, _score_rows),
}
