"""Read an older warehouse as it will be after its migration, without changing its file."""

from functools import cached_property
from uuid import uuid4

import duckdb

from hazardrank.warehouse.connect import migrate
from hazardrank.warehouse.copying import copy_database
from hazardrank.warehouse.database import Warehouse


class Preview(Warehouse):
    """A migrated copy in memory, which spills to disk if it exceeds the memory limit.

    The first query makes the copy, which lasts until the stored warehouse is closed.
    """

    def __init__(self, stored: Warehouse) -> None:
        self._stored, self._memo = stored, None

    @property
    def awaits_migration(self) -> bool:
        return True

    @cached_property
    def connection(self) -> duckdb.DuckDBPyConnection:  # type: ignore[override]
        connection, copy = self._stored.connection, f"preview_{uuid4().hex}"
        connection.execute(f"ATTACH ':memory:' AS {copy} (READ_WRITE)")
        copy_database(connection, copy)
        connection.execute(f"USE {copy}")
        return migrate(Warehouse(connection)).connection
