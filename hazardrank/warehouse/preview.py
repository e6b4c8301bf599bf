"""Look at an older warehouse as it will be after its migration, and leave its file as it is."""

from functools import cached_property
from uuid import uuid4

import duckdb

from hazardrank.warehouse.connect import migrate
from hazardrank.warehouse.database import Warehouse

_BATCH = 200


class Preview(Warehouse):
    """A migrated copy in memory, which spills to disk past the memory limit.

    The first query makes the copy, and it ends with the connection to the stored warehouse.
    """

    def __init__(self, stored: Warehouse) -> None:
        self._stored = stored

    @property
    def awaits_migration(self) -> bool:
        return True

    @cached_property
    def connection(self) -> duckdb.DuckDBPyConnection:  # type: ignore[override]
        connection, copy = self._stored.connection, f"preview_{uuid4().hex}"
        [(name,)] = connection.execute("SELECT current_database()").fetchall()
        stored = '"' + name.replace('"', '""') + '"'
        connection.execute(f"ATTACH ':memory:' AS {copy} (READ_WRITE)")
        connection.execute(f"COPY FROM DATABASE {stored} TO {copy} (SCHEMA); USE {copy}")
        for (table,) in connection.execute("SHOW TABLES").fetchall():
            _copy_rows(connection, f"{stored}.{table}", table)
        return migrate(Warehouse(connection)).connection


def _copy_rows(connection: duckdb.DuckDBPyConnection, source: str, table: str) -> None:
    statement = f"INSERT INTO {table} FROM {source}"
    try:
        connection.execute(statement)
    except duckdb.OutOfMemoryException:
        # DuckDB moves 2,048 rows at a time, and so many pages may not fit. This is much slower.
        [(last,)] = connection.execute(f"SELECT max(rowid) FROM {source}").fetchall()
        for first in range(0, last + 1, _BATCH):
            connection.execute(f"{statement} WHERE rowid >= {first} AND rowid < {first + _BATCH}")
