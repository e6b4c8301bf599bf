"""Escape users' text, so that no file format treats it as markup, a command or a formula."""

import re
import string
import unicodedata
from collections.abc import Iterable
from itertools import count

import pyarrow as pa
import pyarrow.compute as pc

# What XML 1.0 forbids, the C1 controls, and the overrides that reverse the text around them.
_UNPRINTABLE = re.compile(
    "[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
)
# Some spreadsheets skip leading space, and some also accept the full-width signs.
_FORMULA = r"^([\t\r\n]|[\s\p{Z}\p{C}]*[=+\-@＝＋－＠])"
_PLAIN_STARTS = [None, *(character.encode() for character in string.ascii_letters + string.digits)]
_LATEX = {
    **{mark: f"\\{mark}" for mark in "&%$#_{}"},
    # A row that starts with one of these would be read as an argument of the \\ before it.
    **{mark: f"{{{mark}}}" for mark in "[]*"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': "''",
    "‘": "`",
    "’": "'",
    "“": "``",
    "”": "''",
    "–": "--",
    "—": "---",
    "…": r"\ldots{}",
    "−": "$-$",
    "²": "$^2$",
    "Ξ": r"$\Xi$",
    "α": r"$\alpha$",
    "β": r"$\beta$",
}
# The letters beyond ASCII that pdfLaTeX can set with no package.
_LATIN = frozenset("ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜÝßàáâãäåæçèéêëìíîïñòóôõöøùúûüýÿ") | frozenset(
    "ĂăĆćČčĎďĚěĞğİıŁłŃńŇňŐőŒœŘřŚśŞşŠšŤťŮůŰűŹźŻżŽž"
)


def printable(text: str) -> str:
    return _UNPRINTABLE.sub("", text)


def one_line(text: str, limit: int | None = None) -> str:
    """Printable text with single spaces, cut to `limit` characters."""
    line = " ".join(printable(text).split())
    return line if limit is None or len(line) <= limit else f"{line[: limit - 1].rstrip()}…"


def slugs(names: Iterable[str]) -> list[str]:
    """For each name, one that is safe in a file name and differs from the others."""
    taken: list[str] = []
    for name in names:
        stem = re.sub("[^a-z0-9]+", "-", name.lower())[:40].strip("-") or "window"
        candidates = (stem if n == 1 else f"{stem}-{n}" for n in count(1))
        taken.append(next(slug for slug in candidates if slug not in taken))
    return taken


def for_spreadsheet(cells: pa.ChunkedArray) -> pa.ChunkedArray:
    """Put an apostrophe before each cell of text that a spreadsheet would run as a formula."""
    # The pattern is slow, and a cell that starts with a letter or a digit cannot match it.
    starts = pc.binary_slice(cells.cast(pa.binary()), 0, 1)
    may_match = pc.invert(pc.is_in(starts, pa.array(_PLAIN_STARTS))).combine_chunks()
    if not may_match.true_count:
        return cells
    whole = cells.combine_chunks()
    changed = pc.replace_substring_regex(whole.filter(may_match), _FORMULA, r"'\1")
    return pa.chunked_array([pc.replace_with_mask(whole, may_match, changed)])


def for_latex(text: str) -> str:
    """Text that any LaTeX engine prints. A character that pdfLaTeX would stop at becomes "?"."""
    line = unicodedata.normalize("NFC", one_line(text))
    return "".join(_LATEX.get(c) or (c if c.isascii() or c in _LATIN else "?") for c in line)
