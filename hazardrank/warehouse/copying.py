"""Copy a whole warehouse into another database, within DuckDB's memory limit."""

import duckdb

from hazardrank.warehouse.queries import quoted

_ROWS_PER_BATCH = 200
# Tables are listed in the order of their creation, so that foreign keys can be checked.
_TABLES = """
    SELECT schema_name, table_name, list(column_name ORDER BY column_index)
    FROM duckdb_columns() SEMI JOIN duckdb_tables() USING (database_name, table_oid)
    WHERE database_name = ? AND NOT is_generated
    GROUP BY schema_name, table_name, table_oid
    ORDER BY table_oid
"""


def copy_database(connection: duckdb.DuckDBPyConnection, target: str) -> None:
    """Copy the current database, with any tables that the user added, to an empty attached one."""
    [(source,)] = connection.execute("SELECT current_database()").fetchall()
    connection.execute(f"COPY FROM DATABASE {quoted(source)} TO {quoted(target)} (SCHEMA)")
    for schema, name, columns in connection.execute(_TABLES, [target]).fetchall():
        table, listed = f"{quoted(schema)}.{quoted(name)}", ", ".join(map(quoted, columns))
        original = f"{quoted(source)}.{table}"
        insert = f"INSERT INTO {quoted(target)}.{table} SELECT {listed} FROM {original}"
        try:
            connection.execute(insert)
        except duckdb.OutOfMemoryException:
            # DuckDB moves 2,048 rows at a time, and that many stored pages may not fit in memory.
            # Smaller batches are much slower, so only such a table is copied in batches.
            [(last,)] = connection.execute(f"SELECT max(rowid) FROM {original}").fetchall()
            for first in range(0, last + 1, _ROWS_PER_BATCH):
                end = first + _ROWS_PER_BATCH
                connection.execute(f"{insert} WHERE rowid >= {first} AND rowid < {end}")
