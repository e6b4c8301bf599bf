"""Open the tables in a file: xlsx and Parquet here, and CSV and JSON through their own modules."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from itertools import islice
from typing import Any

from hazardrank.base.errors import HazardrankError
from hazardrank.readers.decoding.blocks import ROWS_IN_BLOCK, Block, Row, of_columns
from hazardrank.readers.decoding.cells import cell_text
from hazardrank.readers.decoding.columns import HEADER_DEPTH, Layout, Table
from hazardrank.readers.decoding.delimited import delimited_table
from hazardrank.readers.decoding.json_table import json_table
from hazardrank.readers.decoding.json_values import is_json
from hazardrank.readers.decoding.source import Source
from hazardrank.readers.decoding.unpack import starts_with
from hazardrank.readers.records import Reject

# Most passes over the rows stop after the first few.
_PARQUET_ROWS = 2048


def tables(source: Source, layout: Layout) -> Iterator[Table]:
    if starts_with(source, rb"(?i)(?:\xef\xbb\xbf)?\s*<(?:!doctype|html|\?xml|graphml|gexf)"):
        fix = "Save it as CSV, JSON, xlsx or Parquet. GraphML and GEXF are read as follows only."
        raise source.not_data("this is a web page or XML, which cannot be read", fix)
    if starts_with(source, rb"PK\x03\x04"):
        yield from _sheet_tables(source, layout)
    elif starts_with(source, rb"PAR1"):
        yield _parquet_table(source, layout)
    elif (
        table := json_table(source, layout) if is_json(source) else delimited_table(source, layout)
    ):
        if table.headers:
            yield table
        else:
            # No JSON record was valid, so report the reason for the first broken one.
            for reject in (row for row in table.rows() if isinstance(row, Reject)):
                raise source.error(reject.line, reject.reason, "Fix it, or leave it out.")


def _sheet_tables(source: Source, layout: Layout) -> Iterator[Table]:
    """The sheets with enough known headers. This leaves out notes and pivot tables."""
    import openpyxl

    with source.open() as stream:
        with _opening(source, "workbook"):
            book = openpyxl.load_workbook(stream, read_only=True, data_only=True, keep_links=False)
            sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
        known = layout.header_test(source)
        tables = [table for sheet in sheets if (table := _table_of_sheet(source, layout, sheet))]
        best = max((known(table.headers) for table in tables), default=0)
        chosen = [table for table in tables if known(table.headers) >= min(best, 2)]
        chosen = chosen if best else chosen[:1]
        for table in tables:
            if table not in chosen:
                source.warn(f"the sheet {table.sheet!r} has no known headers, and was left out.")
        if len(chosen) == 1:
            chosen[0].sheet = None
        yield from chosen


def _parquet_table(source: Source, layout: Layout) -> Table:
    import pyarrow.parquet as pq

    with source.open() as stream, _opening(source, "Parquet file"):
        file = pq.ParquetFile(stream)
        groups = map(file.metadata.row_group, range(file.num_row_groups))
        source.check_unpacked(sum(group.total_byte_size for group in groups), stream.seek(0, 2))
        headers = _flat(file.schema_arrow.empty_table()).column_names

    def blocks(size: int = ROWS_IN_BLOCK) -> Iterator[Block]:
        import pyarrow as pa

        number = 1
        with source.open() as stream, _opening(source, "Parquet file"):
            file = pq.ParquetFile(stream, buffer_size=1 << 16, pre_buffer=False)
            for batch in file.iter_batches(size, use_threads=False):
                columns = [*map(_texts, _flat(pa.Table.from_batches([batch])).columns)]
                yield of_columns(columns, range(number, number := number + len(batch)))

    def rows() -> Iterator[Row]:
        for block in blocks(_PARQUET_ROWS):
            yield from block.rows(range(block.size))

    return Table(source, layout, headers, rows, 0, own_blocks=blocks)


@contextmanager
def _opening(source: Source, what: str) -> Iterator[None]:
    """Turn the many errors that openpyxl and Arrow raise for a damaged file into one InputError."""
    try:
        yield
    except HazardrankError:
        raise
    except Exception as error:
        problem = f"the {what} is damaged or cut ({error})"
        raise source.error(None, problem, "Copy or export it again.") from None


def _table_of_sheet(source: Source, layout: Layout, sheet: Any) -> Table | None:
    sheet.reset_dimensions()  # some programs declare a size of one cell
    top = list(islice(_sheet_rows(source, sheet), HEADER_DEPTH))
    if not top:
        return None
    known = layout.header_test(source)
    line, headers = max(top, key=lambda row: known(row[1]))
    has_header = known(headers) > 0
    rows = partial(_body, source, sheet, line if has_header else 0, len(headers))
    return Table(source, layout, headers, rows, line, has_header, sheet.title)


def _body(source: Source, sheet: Any, header_line: int, width: int) -> Iterator[Row]:
    for line, cells in _sheet_rows(source, sheet):
        if line > header_line:
            yield line, (cells + [""] * width)[:width], "\t".join(cells)


def _sheet_rows(source: Source, sheet: Any) -> Iterator[tuple[int, list[str]]]:
    from openpyxl.utils.escape import unescape

    # openpyxl warns of every style and extension that it does not keep.
    warnings.filterwarnings("ignore", module="openpyxl")
    with _opening(source, "workbook"):
        for line, values in enumerate(sheet.iter_rows(values_only=True), start=1):
            cells = [unescape(v) if isinstance(v, str) else _sheet_text(v) for v in values]
            if "".join(cells).strip():
                yield line, cells


def _sheet_text(value: Any) -> str:
    if value is None:
        return ""
    return cell_text(float(value) if type(value) is int else value)


def _flat(table: Any) -> Any:
    import pyarrow as pa

    while any(pa.types.is_struct(kind) for kind in table.schema.types):
        table = table.flatten()
    return table


def _texts(column: Any) -> Any:
    import pyarrow as pa

    if pa.types.is_timestamp(column.type):
        # Convert to UTC, because the zone only affects display. Python cannot hold nanoseconds.
        utc = pa.timestamp("us", "UTC" if column.type.tz else None)
        column = column.cast(utc, safe=False).cast(pa.string())
    if pa.types.is_integer(column.type) or column.type in (pa.string(), pa.large_string()):
        texts = column.cast(pa.string()).fill_null("").combine_chunks()
        texts.validate(full=True)
        return texts
    values = column.to_pylist()
    return pa.array(["" if value is None else cell_text(value) for value in values], pa.string())
