"""Message logs as network archives publish them: plain columns with comments and no header."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from datetime import UTC
from itertools import islice

from hazardrank.base.times import ELAPSED_START
from hazardrank.base.words import counted
from hazardrank.readers.decoding.accounts import LETTER
from hazardrank.readers.decoding.blocks import Row
from hazardrank.readers.decoding.columns import HEADER_DEPTH, Layout, Table
from hazardrank.readers.decoding.source import Source
from hazardrank.readers.decoding.text import open_text, survey
from hazardrank.readers.decoding.times import spelling
from hazardrank.readers.decoding.values import BadRecord, kind_named
from hazardrank.readers.posts.elapsed import FIRST_UNIX_TIME
from hazardrank.readers.records import Reject
from hazardrank.readers.settings import how_to_set

# The column orders of SNAP, of SNAP's Higgs log and of KONECT.
_ORDERS = (
    ["sender", "receiver", "time"],
    ["sender", "receiver", "time", "type"],
    ["sender", "receiver", "weight", "time"],
)
_ACCOUNT = re.compile(rf"[@+]?\w[{LETTER}.@+:#-]*")
# A date and its time of day form one cell, although a space separates them.
_SPACED_CELL = re.compile(r"\S+(?: \d\d?:\d\d\S*)?")
_NUMBER = re.compile(r"[-+]?[0-9]+(?:\.[0-9]*)?")
_WEEK = 7 * 86_400


def log_table(source: Source, layout: Layout) -> Table | None:
    """The file as a log, or None if it is not one. Only a space-separated log may have a header."""
    if survey(source).has_huge_line:
        raise source.too_large(None)
    top = list(islice(_lines(source), HEADER_DEPTH))
    if not top:
        return None
    separator = next((mark for mark in "\t,;" if mark in top[0][1]), None)
    first = _cells(top[0][1], separator)
    has_header = separator is None and layout.header_test(source)(first) >= 3
    body = [_cells(line, separator) for _, line in top[has_header:]]
    headers = first if has_header else next((o for o in _ORDERS if _fits(o, body)), None)
    if headers is None:
        return None
    start = 0
    is_elapsed = not has_header and _counts_seconds(body[0][headers.index("time")])
    if is_elapsed and not source.inputs.time_unit:
        ends = (_cells(line, separator)[headers.index("time") :][:1] for _, line in _lines(source))
        # Smaller numbers may be weights, and are refused later unless the unit is set.
        if any(end and end[0].isdecimal() and int(end[0]) > _WEEK for end in ends):
            start = int(ELAPSED_START.replace(tzinfo=UTC).timestamp())
            source.warn(
                f"its times count seconds from an unknown start, which was set to "
                f"{ELAPSED_START:%Y-%m-%d}. To have the report show them as elapsed time, set "
                f"{how_to_set('time_unit', 's')}."
            )

    def rows() -> Iterator[Row | Reject]:
        at = headers.index("time") if start else 0
        for number, line in islice(_lines(source), has_header, None):
            cells = _cells(line, separator)
            if len(cells) != len(headers):
                problem = f"it has {counted(len(cells), 'cell')}, not {len(headers)}"
                yield source.reject(number, problem, line)
                continue
            if start and cells[at].isdecimal():
                cells[at] = str(start + int(cells[at]))
            yield number, cells, line

    return Table(source, layout, headers, rows, top[0][0])


def _lines(source: Source) -> Iterator[tuple[int, str]]:
    with open_text(source) as stream:
        for number, line in enumerate(stream, start=1):
            if line.lstrip()[:1] not in "#%":
                yield number, line


def _cells(line: str, separator: str | None) -> list[str]:
    cells = line.strip().split(separator) if separator else _SPACED_CELL.findall(line)
    return [cell.strip().strip('"') for cell in cells]


def _fits(order: list[str], rows: list[list[str]]) -> bool:
    """Whether the first row, and nearly every other, holds what `order` names."""
    tests: dict[str, Callable[[str], object]] = {
        "time": _is_time,
        "type": kind_named,
        "weight": _NUMBER.fullmatch,
    }
    fitting = [
        len(cells) == len(order)
        and all(tests.get(f, _ACCOUNT.fullmatch)(c) for f, c in zip(order, cells, strict=True))
        # A number beside a handle is a post's id and its author.
        and cells[0].isdigit() == cells[1].isdigit()
        for cells in rows
    ]
    firsts = {cells[0] for cells in rows if len(cells[0]) > 15 and cells[0].isdigit()}
    are_post_ids = 1 < len(firsts) == len(rows) and firsts.isdisjoint(c[1] for c in rows if c[1:])
    return not are_post_ids and fitting[0] and sum(fitting) >= 0.8 * len(rows)


def _is_time(cell: str) -> bool:
    with suppress(BadRecord):
        return _counts_seconds(cell) or bool(spelling(cell))
    return False


def _counts_seconds(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell)) and float(cell) < FIRST_UNIX_TIME
