"""Open a warehouse: wait until no other program holds it, check it, and migrate it."""

import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import duckdb

from hazardrank.base.errors import NO_LOCKS, HazardrankError, TemporaryError, no_locks
from hazardrank.numerics.parallel import usable_cores
from hazardrank.numerics.progress import no_progress
from hazardrank.warehouse import damage, queries
from hazardrank.warehouse.database import Warehouse

_MB_PER_THREAD = 256
# DuckDB's errors have no error number, only the system's message or one of its own.
_NO_LOCKS = (*map(os.strerror, NO_LOCKS), "File locks are not supported")
# Each file's state when this process last wrote or checked it. An unchanged file needs no check.
_checked_state: dict[Path, tuple[int, ...]] = {}


@contextmanager
def open_warehouse(
    path: Path,
    *,
    read_only: bool = False,
    wait_seconds: float = 0,
    memory_mb: int = 1024,
    on_wait: Callable[[str], None] = no_progress,
) -> Iterator[Warehouse]:
    """Open the warehouse at `path`. It is created if missing, and migrated unless `read_only`."""
    with plain_errors(path):
        if not path.exists():
            _create(path)
        elif read_only or _checked_state.get(path) != _state(path):
            # Check it read-only first, so that a warehouse that must be refused stays unchanged.
            with _connect(path, True, wait_seconds, memory_mb, on_wait) as connection:
                _refuse_unknown(connection, path)
                if _checked_state.get(path) != _state(path):
                    damage.refuse_damaged(connection, path)
                    _checked_state[path] = _state(path)
                if read_only:
                    yield Warehouse(connection)
                    return
        with _connect(path, False, wait_seconds, memory_mb, on_wait) as connection:
            _refuse_unknown(connection, path)
            yield migrate(Warehouse(connection))
    _checked_state[path] = _state(path)


def in_memory() -> Warehouse:
    """An empty warehouse that is never stored."""
    return migrate(Warehouse(_configured(":memory:", False, 1024)))


def migrate(warehouse: Warehouse) -> Warehouse:
    """Apply each missing version in a transaction of its own."""
    current = warehouse.version
    for version, scripts in enumerate(queries.migrations()[current:], start=current + 1):
        with warehouse.transaction():
            for script in scripts:
                warehouse.connection.execute(script)
            warehouse.connection.execute("INSERT INTO meta_schema VALUES (?)", [version])
    return warehouse


@contextmanager
def plain_errors(path: Path) -> Iterator[None]:
    """Turn DuckDB's errors about damage into advice, and a stopped query into Ctrl-C."""
    try:
        with damage.plain_damage(path):
            yield
    except duckdb.InterruptException:
        raise KeyboardInterrupt from None
    except RuntimeError as error:
        # This is how DuckDB passes on a Ctrl-C during a query.
        if str(error) == "Query interrupted":
            raise KeyboardInterrupt from None
        raise


def _state(path: Path) -> tuple[int, ...]:
    """Includes ctime, because a sync tool can restore a file's mtime but not its ctime."""
    found = path.stat()
    return found.st_ino, found.st_size, found.st_mtime_ns, found.st_ctime_ns


def _create(path: Path) -> None:
    """Build the file under another name, so that a crash cannot leave a partial warehouse."""
    draft = path.with_name(f".{path.name}.new")
    for leftover in path.parent.glob(f"{draft.name}*"):
        leftover.unlink()
    with _connect(draft, False, 0, 1024, no_progress) as connection:
        migrate(Warehouse(connection))
        connection.execute("CHECKPOINT")
    draft.replace(path)


def _refuse_unknown(connection: duckdb.DuckDBPyConnection, path: Path) -> None:
    found, known = Warehouse(connection).version, len(queries.migrations())
    if found > known:
        raise HazardrankError(
            f"{path} has schema version {found}, and this hazardrank knows versions up to {known}. "
            "It was left untouched. Upgrade hazardrank, or choose another --workdir."
        )
    if found == 0:
        raise HazardrankError(
            f"{path} is a DuckDB file that hazardrank did not make. It was left untouched. "
            "Move it away, or choose another --workdir."
        )


def _connect(
    path: Path, read_only: bool, wait_seconds: float, memory_mb: int, on_wait: Callable[[str], None]
) -> duckdb.DuckDBPyConnection:
    deadline = time.monotonic() + wait_seconds
    waiting = False
    while True:
        try:
            with damage.plain_damage(path):
                return _configured(str(path), read_only, memory_mb)
        except duckdb.Error as error:
            if any(sign in str(error) for sign in _NO_LOCKS):
                raise no_locks(path.parent) from None
            if not _is_held(error):
                raise HazardrankError(
                    f"{path} cannot be opened: {error}. If the disk is full, free some space. "
                    f"Otherwise the file may be damaged. {damage.RESTORE}"
                ) from None
        if time.monotonic() >= deadline:
            raise TemporaryError(
                f"{path} is held open by another program, such as a notebook or a running stage. "
                "Close that connection and run again; notebooks can read the files in results/ "
                "instead. To wait longer, raise wait_seconds under [compute]."
            )
        if not waiting:
            on_wait(f"{path} is open in another program; waiting up to {wait_seconds:g} s for it.")
            waiting = True
        time.sleep(0.25)


def _is_held(error: duckdb.Error) -> bool:
    signs = ("set lock on file", "used by another process", "already open")
    return isinstance(error, duckdb.ConnectionException) or any(s in str(error) for s in signs)


def _configured(database: str, read_only: bool, memory_mb: int) -> duckdb.DuckDBPyConnection:
    config: dict[str, Any] = {
        "autoinstall_known_extensions": False,
        "memory_limit": f"{memory_mb}MiB",
        # Each thread needs memory that cannot spill to disk, so many threads would run out of it.
        "threads": max(1, min(usable_cores(), memory_mb // _MB_PER_THREAD)),
    }
    return set_up(duckdb.connect(database, read_only=read_only, config=config))


def set_up(connection: duckdb.DuckDBPyConnection) -> duckdb.DuckDBPyConnection:
    """Apply the settings that each connection has for itself."""
    connection.execute("SET TimeZone = 'UTC'")
    # In a notebook without ipywidgets the bar is off already, and DuckDB refuses to set it.
    with suppress(duckdb.InvalidInputException):
        connection.execute("SET enable_progress_bar = false")
    return connection
