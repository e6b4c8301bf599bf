"""One open warehouse for all the stages of a run, which may use it at the same time."""

import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from pathlib import Path

import duckdb

from hazardrank.base.memo import Memo
from hazardrank.warehouse.connect import plain_errors, set_up
from hazardrank.warehouse.database import Warehouse


class SharedWarehouse:
    """The file is opened for its first user, and stays open until `close`.

    Each user gets a connection of its own, and so its own transactions.
    """

    def __init__(
        self, path: Path, opening: Callable[[], AbstractContextManager[Warehouse]]
    ) -> None:
        self.memo = Memo()
        self._path, self._opening, self._stack = path, opening, ExitStack()
        self._file: Warehouse | None = None
        self._in_use: list[duckdb.DuckDBPyConnection] = []
        self._lock = threading.Lock()

    @contextmanager
    def connected(self) -> Iterator[Warehouse]:
        with plain_errors(self._path):
            with self._lock:
                self._file = self._file or self._stack.enter_context(self._opening())
                connection = set_up(self._file.connection.cursor())
            self._in_use.append(connection)
            try:
                yield Warehouse(connection, self.memo)
            finally:
                self._in_use.remove(connection)
                connection.close()

    def interrupt(self) -> None:
        """Stop the queries that are running now."""
        for connection in list(self._in_use):
            with suppress(duckdb.Error):  # It may just have been closed.
                connection.interrupt()

    def close(self) -> None:
        self._file = None
        self._stack.close()
