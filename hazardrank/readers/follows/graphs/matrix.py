"""Adjacency matrices: a row and a column for each account."""

import csv
import re
from collections.abc import Iterator
from itertools import dropwhile, islice

from hazardrank.base.words import counted, some
from hazardrank.readers.decoding import limits
from hazardrank.readers.decoding.columns import HEADER_DEPTH
from hazardrank.readers.decoding.source import Source
from hazardrank.readers.decoding.tables import tables
from hazardrank.readers.decoding.unpack import starts_with
from hazardrank.readers.decoding.values import MISSING, shown
from hazardrank.readers.follows.from_table import FOLLOWS
from hazardrank.readers.follows.graphs import Edge, Graph
from hazardrank.readers.follows.graphs.plain_text import numbered_lines
from hazardrank.readers.labels import weight
from hazardrank.readers.records import Reject

_Row = tuple[int, list[str]]
_NO_EDGE = MISSING | {"0"}


def is_matrix(source: Source) -> bool:
    if starts_with(source, b"PAR1") or source.inputs.follow_columns.follower:
        return False
    top = [cells for _, cells in islice(_rows(source), HEADER_DEPTH)]
    if len(top) < 3 or len(top[1]) < 3:
        return False
    if _is_bare(top):
        raise source.error(
            None,
            "it seems to be an adjacency matrix that does not name its accounts",
            "Put their handles or ids in a first row and a first column.",
        )
    return bool(_labelled_columns(top) or _has_only_a_header(source, top))


def matrix_graph(source: Source) -> Graph:
    top = [cells for _, cells in islice(_rows(source), HEADER_DEPTH)]
    labelled = _labelled_columns(top)
    names = labelled or top[0]
    if labelled:  # R changes the spelling of column names, but not of row names
        labels = {_as_in_r(cells[0]): cells[0] for _, cells in islice(_rows(source), 1, None)}
        spelled = set(labels.values())
        names = [name if name in spelled else labels.get(_as_in_r(name), name) for name in names]
        if odd := sorted(spelled ^ set(names)):
            source.warn(
                "some names have a row or a column but not both, and were read as accounts: "
                f"{some([shown(name) for name in odd])}. Remove any totals."
            )

    def edges() -> Iterator[Edge | Reject]:
        for place, (line, row) in enumerate(islice(_rows(source), 1, None)):
            first, *cells = row if labelled else [names[place], *row]
            filled = [(i, cell) for i, cell in enumerate(cells) if cell not in _NO_EDGE]
            if len(cells) != len(names):
                problem = f"it has {counted(len(cells), 'cell')}, not {len(names)}"
                yield source.reject(line, problem, ",".join(row))
            elif odd := [cell for _, cell in filled if weight(cell) is None]:
                yield source.reject(line, f"{shown(odd[0])} is not a number", ",".join(row))
            else:
                for i, cell in filled:
                    if weight(cell):
                        yield Edge(line, first, names[i], {"weight": cell})

    return Graph(None, edges())


def _labelled_columns(top: list[list[str]]) -> list[str]:
    """The accounts in the header, if each row has one of them followed by numbers."""
    header, *rows = top
    # R's write.table leaves out the top left cell.
    has_corner = len(header) == len(rows[0])
    if len(header) + (not has_corner) != len(rows[0]) or (has_corner and header[0].isdigit()):
        return []
    names = header[has_corner:]
    known = set(map(_as_in_r, names))
    fitting = [_as_in_r(row[0]) in known and _are_numbers(row[1:]) for row in rows]
    return names if 2 * sum(fitting) > len(rows) else []


def _has_only_a_header(source: Source, top: list[list[str]]) -> bool:
    """Whether this is a square matrix with a header, no row names and an empty diagonal."""
    header, *rows = top
    return (
        all(header)
        and FOLLOWS.header_test(source)(header) < 2
        and all(len(row) == len(header) and _are_numbers(row) for row in rows)
        and not any(weight(cell) for i, row in enumerate(rows) for cell in row[i : i + 1])
        and sum(1 for _ in _rows(source)) == len(header) + 1
    )


def _is_bare(top: list[list[str]]) -> bool:
    is_square = len(top) == min(len(top[0]), HEADER_DEPTH)
    return is_square and all(cell and weight(cell) in (0, 1) for row in top for cell in row)


def _are_numbers(cells: list[str]) -> bool:
    return all(cell in _NO_EDGE or weight(cell) is not None for cell in cells)


def _as_in_r(name: str) -> str:
    """A form in which a name equals R's spelling of it: X1001 for 1001, X.ann for @ann."""
    return re.sub(r"^X(?=[\d._])", "", re.sub(r"\W", ".", name)).lstrip(".").lower()


def _rows(source: Source) -> Iterator[_Row]:
    """The rows from the header on. Title lines, with fewer than two filled cells, are skipped."""
    return dropwhile(lambda row: sum(map(bool, row[1])) < 2, _all_rows(source))


def _all_rows(source: Source) -> Iterator[_Row]:
    if starts_with(source, rb"PK\x03\x04"):
        for table in islice(tables(source, FOLLOWS), 1):
            yield from [(table.line, table.headers)] * table.has_header
            yield from (row[:2] for row in table.rows() if not isinstance(row, Reject))
        return
    csv.field_size_limit(max(csv.field_size_limit(), 2 * limits.RECORD_SIZE))
    top = "".join(line for _, line in islice(numbered_lines(source), 10))
    separator = max("\t;,", key=top.count) if re.search("[\t;,]", top) else " "
    for number, line in numbered_lines(source):
        text = " ".join(line.split()) if separator == " " else re.sub("[\r\n]", "", line)
        cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True))
        yield number, [cell.strip() for cell in cells]
