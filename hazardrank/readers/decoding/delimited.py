"""Read CSV and similar files: find the separator and header, and recover from stray quotes."""

import csv
import io
import re
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from typing import IO

from hazardrank.base.words import counted
from hazardrank.readers.decoding import limits
from hazardrank.readers.decoding.blocks import PIECE, Block, Row, of_rows
from hazardrank.readers.decoding.columns import HEADER_DEPTH, Layout, Table
from hazardrank.readers.decoding.source import Source
from hazardrank.readers.decoding.text import open_text, survey
from hazardrank.readers.records import Reject

_SEPARATORS = ",\t;|"
_TITLE_LINES = 5
_WIDEST_HEADER = 1 << 18
# A spreadsheet's error value, such as #N/A, starts a row of data and not a comment.
_COMMENT = re.compile(r"\s*#(?!N/A|[A-Z/0]+[!?])")
DECORATION = re.compile(r"\s*+(?:```\w*|sep=.|[-:| ]{3,}+|\x1a|\0*+)\s*+")
_CUT = "the file ends in the middle of this row, so its last line was cut short"


@dataclass(frozen=True)
class _Dialect:
    separator: str
    # A space follows each separator.
    spaced: bool = False

    def reader(self, lines: Iterator[str] | list[str], strict: bool) -> Iterator[list[str]]:
        return csv.reader(
            lines, delimiter=self.separator, skipinitialspace=self.spaced, strict=strict
        )

    def cells(self, line: str) -> list[str]:
        """The cells of one line, even if its quotes are malformed."""
        return next(self.reader([line.rstrip("\r\n").replace("\r", " ")], strict=False), [])


def delimited_table(source: Source, layout: Layout) -> Table | None:
    """The table in a delimited text file, or None if the file is empty."""
    if survey(source).has_huge_line:
        raise source.too_large(None)
    csv.field_size_limit(max(csv.field_size_limit(), 2 * limits.RECORD_SIZE))
    with open_text(source) as stream:
        filled = (
            (number, line[:_WIDEST_HEADER])
            for number, line in enumerate(stream, start=1)
            if not DECORATION.fullmatch(line)
        )
        top = list(islice(filled, HEADER_DEPTH))
    found = _header(top, source, layout)
    if not found:
        return None
    number, dialect, has_header = found
    above = sum(n < number and not _COMMENT.match(line) for n, line in top)
    if above > _TITLE_LINES or (above and not has_header):
        source.warn("the table seems to start here, so the lines above were skipped.", number)
    with open_text(source) as stream:
        # A header's cell may hold a line break, where a spreadsheet has wrapped it.
        lines = (line.replace("\r", "") for line in islice(stream, number - 1, number + 20))
        reader = csv.reader(lines, delimiter=dialect.separator, skipinitialspace=dialect.spaced)
        headers = next(reader)
        skipped = number - 1 + (reader.line_num if has_header else 0)
    rows = _Rows(source, layout, dialect, headers if has_header else None, len(headers), skipped)
    is_usual = has_header and len(headers) > 1 and not (dialect.spaced or layout.hand_made)
    blocks = rows.blocks if is_usual else None
    return Table(source, layout, headers, rows.read, number, has_header, own_blocks=blocks)


def _header(
    top: list[tuple[int, str]], source: Source, layout: Layout
) -> tuple[int, _Dialect, bool] | None:
    """Find the header: its line number, its dialect, and whether it is a real header.

    It is the line with the most known headers. If no line has any, the table starts at the first
    line that has the most common number of cells.
    """
    known = layout.header_test(source)
    plain = [(n, line) for n, line in top if not (layout.hand_made and _COMMENT.match(line))]
    used = [s for s in _SEPARATORS if any(s in line for _, line in plain)]
    is_spaced = layout.hand_made and not used and _is_spaced(plain, known)
    separators = used or [" " if is_spaced else ","]
    best, best_rank = None, (0, 0)
    for number, line in top:
        if best and best_rank[0] >= 3 and number > best[0] + _TITLE_LINES:
            break
        is_comment = layout.hand_made and line.lstrip().startswith("# ")
        for dialect in (_dialect(separator, line) for separator in separators):
            count = 0 if is_comment else known(cells := dialect.cells(line))
            # A line with only one known word may be a title such as "Account: ...", so among such
            # lines the widest wins.
            if count and (rank := (count, len(cells) if count == 1 else 0)) > best_rank:
                best, best_rank = (number, dialect, True), rank
    if layout.short_rows and "\t" not in used and _is_one_column(plain, best):
        # In a table of one column, ; and | separate the handles of one account.
        return best[0] if best else plain[0][0], _Dialect(","), best is not None
    if best or not plain:
        return best
    dialect = max(
        (_dialect(separator, plain[-1][1]) for separator in separators),
        key=lambda d: sum(len(d.cells(line)) > 1 for _, line in plain),
    )
    widths = [len(dialect.cells(line)) for _, line in plain]
    return plain[widths.index(max(widths, key=widths.count))][0], dialect, False


def _is_spaced(lines: list[tuple[int, str]], known: Callable[[Sequence[str]], int]) -> bool:
    """Whether spaces separate the cells: each line has two words, or as many as its header."""
    first = lines[0][1].split() if lines else []
    width = len(first) if known(first) > 1 else 2
    return len(lines) > 0 and all(len(line.split()) == width for _, line in lines)


def _is_one_column(lines: list[tuple[int, str]], header: tuple[int, _Dialect, bool] | None) -> bool:
    alone = [number for number, line in lines if not re.search("[,;|]", line)]
    return header[0] in alone if header else 0 < len(lines) <= 2 * len(alone)


def _dialect(separator: str, line: str) -> _Dialect:
    return _Dialect(separator, separator == " " or f"{separator} " in line)


@dataclass
class _Rows:
    source: Source
    layout: Layout
    dialect: _Dialect
    headers: list[str] | None
    width: int
    skipped: int

    def read(self) -> Iterator[Row | Reject]:
        with open_text(self.source) as stream:
            deque(islice(stream, self.skipped), maxlen=0)
            yield from self._parsed(stream, self.skipped + 1)

    def blocks(self) -> Iterator[Block | Reject]:
        from hazardrank.readers.decoding.regular_csv import regular_block  # It loads Arrow.

        number, separator = self.skipped + 1, self.dialect.separator

        def by_row(piece: str) -> Iterator[Row | Reject]:
            nonlocal number
            number = yield from self._parsed(stream, number, piece)

        with open_text(self.source) as stream:
            deque(islice(stream, self.skipped), maxlen=0)
            while piece := _next_piece(stream):
                found = regular_block(
                    piece, number, separator, self.headers or [], self._joins_rows
                )
                if found:
                    yield found[0]
                    number += found[1]
                else:
                    yield from of_rows(by_row(piece))

    def _parsed(
        self, stream: IO[str], number: int, piece: str = ""
    ) -> Generator[Row | Reject, None, int]:
        """Read all of the stream from line `number` on, and return the number of the next line.

        A `piece` was taken from the stream just before. Reading then ends with its last row.
        """
        width = self.width
        # Files joined with `cat` repeat their header. Comparing the last cell finds it quickly.
        last_header = self.headers[-1] if self.headers else None
        comment = "#" if self.layout.hand_made else None
        held: list[str] = []
        again = deque(io.StringIO(piece, "\n"))
        while True:
            try:
                for cells in self.dialect.reader(_feed(again, stream, held), strict=True):
                    line = held[-1]
                    if (
                        len(cells) == width
                        and len(held) == 1
                        and line[-1] == "\n"
                        and line[0] != comment
                        and (line[0].isalnum() or self._is_filled(cells, line))
                        and not (cells[-1] == last_header and self._is_header(cells))
                    ):
                        yield number, cells, line
                    elif len(held) > 1 and self._joins_rows(held):
                        raise csv.Error
                    else:
                        yield from self._fitted(number, cells, "".join(held))
                    number += len(held)
                    held.clear()
                    if piece and not again:
                        break
                return number
            except csv.Error as error:
                # After a stray quote, only the lines before the next complete row are lost.
                count = next((i for i in range(1, len(held)) if self._is_row(held[i])), len(held))
                at_end = "end of data" in str(error) and count == len(held)
                yield from self._misquoted(number, held[:count], at_end)
                number += count
                again.extendleft(reversed(held[count:]))
                held.clear()

    def _fitted(self, number: int, cells: list[str], raw: str) -> Iterator[Row | Reject]:
        """Handle an irregular row: skip it, fit it to the header's width, or reject it."""
        if not self._is_filled(cells, raw) or self._is_header(cells):
            return
        is_last = not raw.endswith("\n")
        named = max(
            (i for i, h in enumerate(self.headers or ()) if h.strip()), default=self.width - 1
        )
        if len(cells) > self.width and "".join(cells[self.width :]).strip():
            problem = f"it has {len(cells)} cells, not {self.width}; a separator may lack quotes"
            yield self.source.reject(number, problem, raw)
        elif len(cells) <= named and (is_last or not self.layout.short_rows):
            problem = f"it has {counted(len(cells), 'cell')}, not {self.width}"
            yield self.source.reject(number, f"{problem}; {_CUT}" if is_last else problem, raw)
        else:
            if len(cells) <= named:
                message = "this row has too few cells, so its last cells were read as empty."
                self.source.warn(message, number, once="short row")
            if is_last and not self.layout.hand_made:
                message = "the last line has no line end. This row may have been cut short."
                self.source.warn(message, number)
            yield number, (cells + [""] * self.width)[: self.width], raw

    def _misquoted(self, number: int, lines: list[str], at_end: bool) -> Iterator[Row | Reject]:
        """Handle lines with invalid quoting.

        Some programs never quote cells, and leave a text's own quotes and \\r as they are. Such a
        row is kept if it has the right number of cells.
        """
        raw = "".join(lines)
        cells = raw.rstrip("\r\n").split(self.dialect.separator)
        never_quotes = self.dialect.separator == "\t" and not at_end
        is_whole = never_quotes or all(cell.count('"') % 2 == 0 for cell in cells)
        if len(lines) == 1 and len(cells) == self.width and is_whole:
            yield from self._fitted(number, cells, raw)
        elif not (self.layout.hand_made and _COMMENT.match(raw)):
            problem = "a quotation mark in it is never closed, or is not doubled"
            yield self.source.reject(number, f"{problem}; {_CUT}" if at_end else problem, raw)

    def _is_filled(self, cells: list[str], raw: str) -> bool:
        is_comment = self.layout.hand_made and _COMMENT.match(raw)
        return bool("".join(cells).strip() and not is_comment and not DECORATION.fullmatch(raw))

    def _is_header(self, cells: list[str]) -> bool:
        return [cells[0].lstrip("\ufeff"), *cells[1:]] == self.headers

    def _is_row(self, line: str) -> bool:
        return len(self.dialect.cells(line)) == self.width

    def _joins_rows(self, lines: list[str]) -> bool:
        """Whether two stray quotes have joined several rows into one.

        The sign is a later line that has an id or a date in the same column as the first line.
        """
        first = lines[0].split(self.dialect.separator)
        return any(
            len(cells := line.split(self.dialect.separator)) >= self.width
            and _digit_shapes(first) & _digit_shapes(cells)
            for line in lines[1:]
        )


def _next_piece(stream: IO[str]) -> str:
    """Whole lines, and if possible whole rows."""
    lines = [stream.read(PIECE), stream.readline()]
    quotes = sum(text.count('"') for text in lines if '"' in text)
    while quotes % 2 and lines[-1] and len(lines) < limits.RECORD_LINES:
        lines.append(stream.readline())
        quotes += lines[-1].count('"')
    return "".join(lines)


def _digit_shapes(cells: list[str]) -> set[tuple[int, str]]:
    shapes = (re.sub(r"\d", "0", cell.strip()) for cell in cells)
    return {(i, shape) for i, shape in enumerate(shapes) if shape.count("0") >= 8}


def _feed(again: deque[str], stream: IO[str], held: list[str]) -> Iterator[str]:
    """Yield lines for the parser, and copy each to `held`. The caller empties it after each row."""
    size = 0
    for line in chain((again.popleft() for _ in range(len(again))), stream):
        if held:
            size = len(line) + (size if len(held) > 1 else 0)
            if size > limits.RECORD_SIZE or len(held) >= limits.RECORD_LINES:
                held.append(line)
                raise csv.Error
        held.append(line)
        yield line
