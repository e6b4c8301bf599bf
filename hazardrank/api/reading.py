"""Read files as a run would, but without a study. `hazardrank read` prints the result."""

import os
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

import duckdb
import pyarrow as pa
from pydantic import ValidationError

from hazardrank.base.errors import HazardrankError, InputError
from hazardrank.base.words import counted, some
from hazardrank.findings.identity import mistaken_identities
from hazardrank.ingest.merging import merge_copies
from hazardrank.numerics.progress import no_progress
from hazardrank.readers import posts
from hazardrank.readers.decoding.source import Warn
from hazardrank.readers.files import expand, is_one_of_many
from hazardrank.readers.records import Reject
from hazardrank.readers.settings import Inputs
from hazardrank.warehouse import queries
from hazardrank.warehouse.arrow import posts_table
from hazardrank.warehouse.connect import open_warehouse
from hazardrank.warehouse.database import Warehouse

if TYPE_CHECKING:
    import pandas as pd

BATCH = 20_000
# DuckDB's memory limits, tried in turn. The first keeps memory use constant, and is too small only
# for millions of overlapping copies.
_MEMORY_MB = (160, 1024, 8192)
_REJECTS_SHOWN = 100


def read_posts(
    path: str | os.PathLike[str] | Sequence[str | os.PathLike[str]],
    *,
    columns: Mapping[str, str] | None = None,
    author: str | Mapping[str, str] | None = None,
    date_order: str | None = None,
    timezone: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    time_unit: str | None = None,
) -> "pd.DataFrame":
    """The posts in a file, folder, glob or list of these, as `hazardrank read` prints them.

    The keywords are the command's options; `columns={"text": "Nachricht"}` means
    `--column text=Nachricht`. Ids are text and `time` is in UTC. Warnings and rejected records
    go to `warnings.warn`, and a file that cannot be read raises `InputError`.
    """
    import pandas as pd

    options = {
        "post_columns": columns,
        "author": author,
        "date_order": date_order,
        "timezone": timezone,
        "encoding": encoding,
        "decimal": decimal,
        "time_unit": time_unit,
    }
    patterns = [path] if isinstance(path, str | os.PathLike) else path
    said: list[str] = []
    try:
        with listed_posts(
            [os.fspath(pattern) for pattern in patterns], inputs_from(options), said.append
        ) as result:
            frame = result.read_pandas()
    finally:
        for message in said:
            warnings.warn(message.removeprefix("Warning: "), stacklevel=2)
    return frame.assign(time=pd.to_datetime(frame["time"], utc=True))


class OptionError(HazardrankError, ValueError):
    """A reading option has an invalid value."""

    def __init__(self, option: str, problem: str) -> None:
        super().__init__(f"{option}: {problem}.")
        self.option, self.problem = option, problem


def inputs_from(options: Mapping[str, Any]) -> Inputs:
    """Build an [inputs] table from these options. An option that is None keeps its default."""
    given = {key: value for key, value in options.items() if value is not None}
    try:
        return Inputs.model_validate({"accounts": "", **given})
    except ValidationError as error:
        first = error.errors()[0]
        option, problem = str(first["loc"][0]), first["msg"].removeprefix("Value error, ")
        if first["type"] == "extra_forbidden":
            fields = ", ".join(Inputs.model_fields[option].default.model_dump())
            option, problem = "columns", f"{first['loc'][1]!r} is not one of the fields {fields}"
        raise OptionError(option, problem) from None


def sound_records(
    read: Callable[[Path, Inputs, Warn], Iterator[Any]], path: Path, inputs: Inputs, tell: Warn
) -> Iterator[Any]:
    """Yield the readable records of a file. Warnings and rejected records are passed to `tell`."""
    rejected = 0
    for record in read(path, inputs, lambda message: tell(f"Warning: {message}")):
        if not isinstance(record, Reject):
            yield record
        elif (rejected := rejected + 1) <= _REJECTS_SHOWN:
            tell(f"Rejected: {path}, line {record.line}: {record.reason}")
    if rejected > _REJECTS_SHOWN:
        tell(f"Rejected: {path}: {counted(rejected - _REJECTS_SHOWN, 'more record')}")


@contextmanager
def listed_posts(
    patterns: Sequence[str], inputs: Inputs, tell: Warn, tell_formats: Warn = no_progress
) -> Iterator[pa.RecordBatchReader]:
    """Merge and classify posts as a run does. They are kept on disk, so that memory use is low."""
    paths = expand(patterns, Path())
    with (
        TemporaryDirectory(prefix="hazardrank-") as folder,
        open_warehouse(Path(folder) / "read.duckdb", memory_mb=_MEMORY_MB[0]) as db,
    ):
        files_by_format: dict[str, list[str]] = {}
        for path in paths:
            formats: dict[str, None] = {}
            is_optional = is_one_of_many(path, paths, patterns, Path())
            read = partial(
                posts.read_posts, on_format=formats.setdefault, is_one_of_many=is_optional
            )
            records = sound_records(read, path, inputs, tell)
            while batch := list(islice(records, BATCH)):
                db.append("raw_post_copies", posts_table(batch, str(path)))
            for name in formats:
                files_by_format.setdefault(name, []).append(str(path))
        if len(paths) > 1 and not files_by_format:
            raise InputError.at(some(patterns), None, "no file holds posts", "See the warnings.")
        for name, files in files_by_format.items():
            tell_formats(f"Read as {name}: {some(files, 3)}")
        said: dict[str, None] = {}  # a retried step would repeat its warnings
        _with_least_memory(db, partial(merge_copies, db, said.setdefault))
        for message in said:
            tell(f"Warning: {message}")
        _with_least_memory(db, partial(_classify, db))
        _with_least_memory(db, partial(_check, db, tell))
        yield db.connection.sql(queries.text("read/posts")).to_arrow_reader(BATCH)


def _classify(db: Warehouse) -> None:
    """Find references with a run's own query, as if every account were on the roster."""
    db.fill("raw_aliases", "collect/seen_aliases")
    db.fill("core_authors", "classify/authors", ignored=[])
    db.fill("core_period", "classify/period", since=None, until=None)
    db.fill("core_references", "classify/references", retweeted_mentions=True, adopt=False)


def _check(db: Warehouse, tell: Warn) -> None:
    for finding in list(mistaken_identities(db)):
        tell(f"Warning: {finding.message}")


def _with_least_memory(db: Warehouse, step: Callable[[], None]) -> None:
    for megabytes in _MEMORY_MB:
        if megabytes > _MEMORY_MB[0]:
            db.connection.execute(f"SET memory_limit = '{megabytes}MiB'")
        with suppress(duckdb.OutOfMemoryException):
            return step()
    raise HazardrankError("These files overlap too much to merge in memory. Read fewer at a time.")
