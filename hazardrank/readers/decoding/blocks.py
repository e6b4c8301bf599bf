"""Runs of a table's rows that can be read a column at a time, as Arrow arrays of text."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import groupby, islice
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from hazardrank.readers.records import Reject

if TYPE_CHECKING:
    import numpy as np

# The line number, the cells, and the record as it was written.
Row = tuple[int, list[str], str]
Numbers: TypeAlias = "Sequence[int] | np.ndarray"
ROWS_IN_BLOCK = 20_000
# Arrow gets about this many characters at once. One odd row sends them all to the row reader.
PIECE = 1 << 21


class Block(NamedTuple):
    size: int
    # Gives a column's cells. It raises UnicodeEncodeError if one has half of a surrogate pair.
    column: Callable[[int], Any]
    # Gives the rows at some places of the block.
    rows: Callable[[Numbers], Iterable[Row]]


def of_rows(rows: Iterable[Row | Block | Reject]) -> Iterator[Block | Reject]:
    for is_ready, run in groupby(rows, lambda row: isinstance(row, Block | Reject)):
        found: Any = run
        if is_ready:
            yield from found
        while held := list(islice(found, ROWS_IN_BLOCK)):
            yield _holding(held)


def of_columns(columns: Sequence[Any], lines: Numbers, written: Any = None) -> Block:
    """Without `written`, which has the records as text, a record is its cells between tabs."""

    def rows(places: Numbers) -> Iterable[Row]:
        import pyarrow as pa

        chosen = pa.array(places, pa.int64())
        cells = [*map(list, zip(*(c.take(chosen).to_pylist() for c in columns), strict=True))]
        raw = map("\t".join, cells) if written is None else written.take(chosen).to_pylist()
        return zip((int(lines[place]) for place in places), cells, raw, strict=True)

    return Block(len(lines), columns.__getitem__, rows)


def _holding(rows: list[Row]) -> Block:
    import pyarrow as pa

    return Block(
        len(rows),
        lambda column: pa.array([row[1][column] for row in rows], pa.string()),
        lambda places: map(rows.__getitem__, places),
    )
