"""Write the result tables as CSV and Parquet."""

from collections.abc import Mapping
from pathlib import Path

import duckdb
import pyarrow as pa
import pyarrow.parquet as pq

from hazardrank.report.text import for_spreadsheet

MAIN_TABLES = ("influence", "parameters", "regressions", "validation")


def write_tables(tables: Mapping[str, pa.Table], folder: Path) -> None:
    """The main tables' CSV files go in `folder`, and the rest in its tables/."""
    (folder / "tables").mkdir(exist_ok=True)
    with duckdb.connect() as connection:
        for name, table in tables.items():
            home = folder if name in MAIN_TABLES else folder / "tables"
            connection.from_arrow(_without_formulas(table)).write_csv(str(home / f"{name}.csv"))
            pq.write_table(table, folder / "tables" / f"{name}.parquet")


def _without_formulas(table: pa.Table) -> pa.Table:
    columns = [
        for_spreadsheet(column.cast(pa.string()))
        if pa.types.is_string(column.type) or pa.types.is_dictionary(column.type)
        else column
        for column in table.columns
    ]
    return pa.table(columns, names=table.column_names)
