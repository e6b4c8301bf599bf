"""Let Arrow split a piece of a CSV file, if the row reader would find nothing odd in it."""

import codecs
import re
from collections.abc import Callable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from hazardrank.readers.decoding import limits
from hazardrank.readers.decoding.blocks import Block, of_columns


def regular_block(
    text: str,
    first_line: int,
    separator: str,
    headers: list[str],
    joins_rows: Callable[[list[str]], bool],
) -> tuple[Block, int] | None:
    """The rows of `text`, and its number of lines. None unless every row is regular.

    A regular row has one cell per header, quotes only around whole cells, and a line end. It is no
    repeated header, and it has a digit, which a blank row or a rule lacks. If it has several
    lines, `joins_rows` must be false for them.
    """
    data = text.encode()
    if not data.endswith(b"\n") or data.startswith(codecs.BOM_UTF8) or b"\0" in data:
        return None
    if (b'"' in data or b"\r" in data) and not _is_well_quoted(data, separator):
        return None
    codes = np.frombuffer(data, np.uint8)
    line_ends = np.flatnonzero(codes == ord("\n"))
    # A line end after an odd number of quotes lies inside a cell.
    last_lines = np.flatnonzero(np.flatnonzero(codes == ord('"')).searchsorted(line_ends) % 2 == 0)
    starts = np.append(0, line_ends[last_lines] + 1).astype(np.int32)
    written = pa.StringArray.from_buffers(len(last_lines), pa.py_buffer(starts), pa.py_buffer(data))
    heights = np.diff(last_lines, prepend=-1)
    if heights.max() >= limits.RECORD_LINES or np.diff(starts).max() > limits.RECORD_SIZE:
        return None
    if not pc.all(pc.match_substring_regex(written, "[0-9]")).as_py():
        return None
    if any(joins_rows(row.split("\n")[:-1]) for row in written.filter(heights > 1).to_pylist()):
        return None
    columns = _columns(data, separator, len(headers))
    if not columns or pc.any(pc.equal(columns[-1], headers[-1])).as_py():
        return None
    return of_columns(columns, first_line + last_lines - heights + 1, written), len(line_ends)


def _is_well_quoted(data: bytes, separator: str) -> bool:
    mark = re.escape(separator).replace("\\\t", "\t")
    cell = rf'(?:"(?:[^"]|"")*"|[^"{mark}\r\n]*)'
    whole = pa.array([data], pa.binary())
    return pc.match_substring_regex(whole, rf"^(?:{cell}(?:{mark}|\r?\n))*$")[0].as_py()


def _columns(data: bytes, separator: str, width: int) -> list[pa.Array]:
    """Empty if a row has another width."""
    names = [str(number) for number in range(width)]
    try:
        table = csv.read_csv(
            pa.py_buffer(data),
            csv.ReadOptions(column_names=names, use_threads=False, block_size=len(data) + 1),
            csv.ParseOptions(delimiter=separator, newlines_in_values=True),
            csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
        )
    except pa.ArrowInvalid:
        return []
    return [column.combine_chunks() for column in table.columns]
