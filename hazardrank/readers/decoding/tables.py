"""The tables in a file, whatever its format."""

from collections.abc import Iterator

from hazardrank.readers.decoding.columns import Layout, Table
from hazardrank.readers.decoding.delimited import delimited_table
from hazardrank.readers.decoding.json_values import is_json
from hazardrank.readers.decoding.source import Source
from hazardrank.readers.decoding.typed_tables import json_table, parquet_table, sheet_tables
from hazardrank.readers.decoding.unpack import starts_with


def tables(source: Source, layout: Layout) -> Iterator[Table]:
    if starts_with(source, rb"PK\x03\x04"):
        yield from sheet_tables(source, layout)
    elif starts_with(source, rb"PAR1"):
        yield parquet_table(source, layout)
    elif (
        table := json_table(source, layout) if is_json(source) else delimited_table(source, layout)
    ):
        if table.headers:
            yield table
        else:
            # No JSON record was sound; the first broken one says why.
            for reject in table.rows():
                raise source.error(reject[0], str(reject[1]), "Mend it, or leave it out.")
