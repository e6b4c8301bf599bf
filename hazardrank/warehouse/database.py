"""The DuckDB file that every stage reads and writes."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar

import duckdb

from hazardrank.base.errors import HazardrankError
from hazardrank.base.memo import Memo
from hazardrank.warehouse import queries

if TYPE_CHECKING:
    import pandas as pd
    import pyarrow as pa

T = TypeVar("T")
# The comment that marks a result table whose columns come from its rows, not from a migration.
_AUTOMATIC = "created by its stage"


class DataCheckError(HazardrankError):
    """A stage wrote rows that break a rule of the warehouse, so its changes were rolled back."""


class Warehouse:
    """An open warehouse. Queries are named as in `queries`, and take `$name` parameters.

    Times are TIMESTAMPs in UTC, with no time zone, so that they are the same on every machine.

    A result table (out_*) needs no migration. Writing rows to it creates it, and clearing it drops
    it, so it always has the columns that its stage last wrote.
    """

    def __init__(self, connection: duckdb.DuckDBPyConnection, memo: Memo | None = None) -> None:
        self.connection, self._memo = connection, memo

    def once(self, key: str, make: Callable[[], T]) -> T:
        """A value that the stages of one run share, and so must not change.

        It may be made only from the tables of stages that have ended.
        """
        return self._memo.get(key, make) if self._memo else make()

    @property
    def version(self) -> int:
        """The schema version; 0 for a DuckDB file that is not a warehouse."""
        try:
            [(found,)] = self.connection.execute("SELECT max(version) FROM meta_schema").fetchall()
        except duckdb.CatalogException:
            return 0
        return int(found or 0)

    @property
    def awaits_migration(self) -> bool:
        """Whether its schema is out of date. That is only possible if it was opened read-only."""
        return self.version < len(queries.migrations())

    def run(self, query: str, /, **parameters: Any) -> duckdb.DuckDBPyConnection:
        return self.connection.execute(queries.text(query), parameters or None)

    def rows(self, query: str, /, **parameters: Any) -> list[tuple[Any, ...]]:
        return self.run(query, **parameters).fetchall()

    def frame(self, query: str, /, **parameters: Any) -> "pd.DataFrame":
        return self.run(query, **parameters).df()

    def arrow(self, query: str, /, **parameters: Any) -> "pa.Table":
        return self.connection.sql(queries.text(query), params=parameters or None).to_arrow_table()

    def table(self, table: str) -> "pd.DataFrame":
        """A whole table, in the order in which it was written."""
        return self.connection.execute(f"FROM {table}").df()

    def stored(self, table: str) -> "pa.Table":
        """Like `table`, but in Arrow, which keeps integers and dates as they are."""
        return self.connection.table(table).to_arrow_table()

    def result_tables(self, *, automatic_only: bool = False) -> list[str]:
        """The out_ tables that exist now, or only those that no migration created."""
        found = self.connection.execute(
            "SELECT table_name, comment FROM duckdb_tables() "
            "WHERE database_name = current_database() AND schema_name = 'main' "
            "AND starts_with(table_name, 'out_') ORDER BY table_name"
        ).fetchall()
        return [name for name, comment in found if comment == _AUTOMATIC or not automatic_only]

    def count(self, table: str) -> int:
        return int(self.connection.execute(f"SELECT count(*) FROM {table}").fetchall()[0][0])

    def checksum(self, table: str) -> str:
        """A hash of the rows. Their order matters only in out_ tables, whose exports keep it."""
        if self._is_missing_result(table):
            return ""
        place = "row_number() OVER ()" if table.startswith("out_") else "0"
        query = f"SELECT count(*), sum(hash(row)) FROM (SELECT {place}, * FROM {table}) row"
        return str(self.connection.execute(query).fetchall()[0])

    def clear(self, *tables: str) -> None:
        for table in tables:
            if self._may_be_automatic(table) and table in self.result_tables(automatic_only=True):
                self.connection.execute(f"DROP TABLE {table}")
            elif not self._is_missing_result(table):
                self.connection.execute(f"DELETE FROM {table}")

    def delete(self, table: str, column: str, values: Sequence[str]) -> None:
        """Remove the rows whose `column` holds one of `values`."""
        statement = f'DELETE FROM {table} WHERE "{column}" IN (SELECT unnest(?::VARCHAR[]))'
        self.connection.execute(statement, [list(values)])

    def fill(self, table: str, query: str, /, **parameters: Any) -> None:
        """Replace a table's rows with a query's."""
        self.clear(table)
        self.extend(table, query, **parameters)

    def extend(self, table: str, query: str, /, **parameters: Any) -> None:
        """Add a query's rows to a table."""
        self._insert(table, queries.text(query), parameters or None)

    def append(self, table: str, rows: "pd.DataFrame | pa.Table") -> None:
        """Add rows, matching columns by name."""
        if len(rows) or self._is_missing_result(table):
            self.connection.register("incoming", rows)
            self._insert(table, "FROM incoming")
            self.connection.unregister("incoming")

    def replace(self, table: str, rows: "pd.DataFrame | pa.Table") -> None:
        self.clear(table)
        self.append(table, rows)

    @contextmanager
    def transaction(self) -> Iterator[None]:
        self.connection.begin()
        try:
            yield
        except BaseException:
            self.connection.interrupt()  # A query that Ctrl-C interrupted is still running.
            # After a full disk DuckDB has already ended the transaction; keep the first error.
            with suppress(duckdb.Error):
                self.connection.rollback()
            raise
        self.connection.commit()

    def check(self, stage: str) -> None:
        """Run sql/checks/<stage>/. Each returns the rows that break the rule in its first line."""
        for query in queries.names(f"checks/{stage}"):
            if offending := self.run(query).fetchmany(3):
                rule = queries.text(query).splitlines()[0].removeprefix("-- ")
                raise DataCheckError(
                    f"{stage} failed the data check sql/{query}.sql, so its tables were left as "
                    f"they were. The rule: {rule} Rows that break it: {offending}. "
                    "Run the study again with --force to rebuild every stage."
                )

    def _insert(self, table: str, select: str, parameters: dict[str, Any] | None = None) -> None:
        if self._is_missing_result(table):
            self.connection.execute(f"CREATE TABLE {table} AS\n{select}", parameters)
            self.connection.execute(f"COMMENT ON TABLE {table} IS '{_AUTOMATIC}'")
        else:
            self.connection.execute(f"INSERT INTO {table} BY NAME\n{select}", parameters)

    def _is_missing_result(self, table: str) -> bool:
        return self._may_be_automatic(table) and table not in self.result_tables()

    def _may_be_automatic(self, table: str) -> bool:
        return table.startswith("out_") and table not in self._migrated_results

    @cached_property
    def _migrated_results(self) -> set[str]:
        """These are never dropped. They are remembered, because listing the tables is slow."""
        return set(self.result_tables()) - set(self.result_tables(automatic_only=True))
