"""Find damage in a warehouse's files, and advise how to save what can still be saved."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb

from hazardrank.base.errors import HazardrankError
from hazardrank.warehouse.database import Warehouse
from hazardrank.warehouse.queries import quoted

# DuckDB has no error class for damage, so we recognise it by these parts of the message.
_SIGNS = ("Corrupt database file", "Could not read enough bytes", "not a valid DuckDB")
_SIGNS_IN_WAL = ("Corrupt WAL", "WAL does not match", "WAL checkpoint iteration does not match")

_MANUAL = 'docs/operating.md, under "A damaged warehouse",'
RESTORE = (
    "Restore it from a backup or from your sync tool's earlier versions, and repeat any "
    "`hazardrank forget` made since then. If the study never had a [live] table and you never used "
    "`forget`, you may instead delete it and run again. Otherwise keep it: a new warehouse would "
    "collect and pay for every page again, and would bring back what was forgotten. "
    f"{_MANUAL} shows how to try to save the pages and the record of what was forgotten."
)
_RESCUE = (
    "Do not delete it: it holds collected pages or the record of what was forgotten. No damage was "
    f"found in those, and {_MANUAL} shows how to copy them to a new work folder."
)
_REBUILD = (
    "It holds no collected pages and no record of anything forgotten, so all of it can be rebuilt "
    "from your input files. Delete it, with any .wal file beside it, and run again."
)


def refuse_damaged(connection: duckdb.DuckDBPyConnection, path: Path) -> None:
    """Raise an error if damaged. Reads every table: DuckDB checks only the blocks it reads."""
    if _wal_of(path).exists():
        with _wal_of(path).open("rb") as log:
            if log.read(8) == bytes(8):  # DuckDB would silently discard such a log.
                raise _damaged_wal(path)
    stored = "SELECT table_name FROM duckdb_tables() WHERE schema_name = 'main'"
    tables = [name for (name,) in connection.execute(stored).fetchall()]
    rows = {table: _readable_rows(connection, table) for table in tables}
    if None in rows.values():
        irreplaceable = [rows[t] for t in tables if t.startswith("live_") or t == "meta_forgotten"]
        advice = RESTORE if None in irreplaceable else _RESCUE if any(irreplaceable) else _REBUILD
        raise _damaged(path, advice)


@contextmanager
def plain_damage(path: Path) -> Iterator[None]:
    """Turn DuckDB's errors about damage into advice. Arrow passes them on as OSError."""
    try:
        yield
    except (duckdb.Error, OSError) as error:
        if any(sign in str(error) for sign in _SIGNS_IN_WAL):
            raise _damaged_wal(path) from None
        if any(sign in str(error) for sign in _SIGNS):
            raise _damaged(path, RESTORE) from None
        raise


def _readable_rows(connection: duckdb.DuckDBPyConnection, table: str) -> int | None:
    """The number of rows, or None if the table is damaged."""
    query = f"SELECT count(*), max(hash(*COLUMNS(*))) FROM {quoted(table)}"
    try:
        return int(connection.execute(query).fetchall()[0][0])
    except duckdb.OutOfMemoryException:
        # DuckDB reads 2,048 rows at once, which needs too much memory if they are long pages.
        # Stages read fewer rows at once, so the study can still run.
        return Warehouse(connection).count(quoted(table))
    except duckdb.Error:
        return None


def _wal_of(path: Path) -> Path:
    return path.with_name(f"{path.name}.wal")


def _damaged(path: Path, advice: str) -> HazardrankError:
    return HazardrankError(
        f"{path} is damaged, as when a sync tool or a copy is interrupted. {advice}"
    )


def _damaged_wal(path: Path) -> HazardrankError:
    return HazardrankError(
        f"{_wal_of(path)} is damaged, or belongs to another copy of the warehouse. It holds the "
        f"last steps of a command that was interrupted. Keep {path.name}, and restore both files "
        "from one backup if you can. Otherwise move only the .wal file away and repeat that "
        "command; any pages that it had collected are then collected and paid for again."
    )
