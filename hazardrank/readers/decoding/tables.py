"""The tables in a file, whatever its format."""

from collections.abc import Iterator

from hazardrank.readers.decoding.columns import Layout, Table
from hazardrank.readers.decoding.delimited import delimited_table
from hazardrank.readers.decoding.json_values import is_json
from hazardrank.readers.decoding.source import Source
from hazardrank.readers.decoding.typed_tables import json_table, parquet_table, sheet_tables
from hazardrank.readers.decoding.unpack import starts_with
from hazardrank.readers.records import Reject


def tables(source: Source, layout: Layout) -> Iterator[Table]:
    if starts_with(source, rb"(?i)(?:\xef\xbb\xbf)?\s*<(?:!doctype|html|\?xml|graphml|gexf)"):
        fix = "Save it as CSV, JSON, xlsx or Parquet. GraphML and GEXF are read as follows only."
        raise source.error(None, "this is a web page or XML, which cannot be read", fix)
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
            for reject in (row for row in table.rows() if isinstance(row, Reject)):
                raise source.error(reject.line, reject.reason, "Mend it, or leave it out.")
