"""The one font in which figures are measured and drawn, and a copy of it for the reader.

It is the DejaVu Sans that comes with matplotlib. The page and each SVG file carry the characters
that they use, so text takes the same room whatever fonts a machine has.
"""

import base64
import html
import io
import re
import string
import unicodedata
from collections.abc import Iterable, Iterator
from functools import cache, lru_cache
from pathlib import Path

import matplotlib as mpl
from fontTools import subset
from fontTools.ttLib import TTFont
from matplotlib.font_manager import FontProperties, get_font
from matplotlib.textpath import text_to_path

FAMILY = "DejaVu Sans"
# For characters that the font lacks, and for editors that ignore an embedded font. Arial is
# narrower, so text set in it still fits.
CSS_FAMILIES = f"'{FAMILY}', Arial, sans-serif"
_FILES = {400: "DejaVuSans.ttf", 700: "DejaVuSans-Bold.ttf"}
# The room, in ems, for a character that the reader's own fonts draw. Emoji are the widest.
_FALLBACK_WIDTH = 1.3
# A font's records of its copyright, family, style, PostScript name and licence. The licence asks
# that every copy holds the first and the last.
_NAME_RECORDS = [0, 1, 2, 6, 13]
# With these, most edits to a label need no other font, and most reports need only one subset.
_USUAL = frozenset(f"{string.printable}Ξαβ²−…")
_TEXT = re.compile(r"<text ([^>]*)>([^<]*)")


def text_width(text: str, size: float, *, bold: bool = False) -> float:
    """The width of a line in points, allowing for characters that the font lacks."""
    return size * _width_in_ems(text, 700 if bold else 400)


def font_faces(svgs: Iterable[str]) -> str:
    """CSS rules that embed the font, reduced to the characters of these drawings."""
    used: dict[int, set[str]] = {}
    for weight, text in _texts(svgs):
        used.setdefault(weight, set(_USUAL)).update(text)
    return "".join(_font_face(weight, frozenset(used[weight])) for weight in sorted(used))


def prepare() -> None:
    """Make the usual subsets in advance, while the caller would otherwise wait."""
    for weight in _FILES:
        _font_face(weight, _USUAL)


def lacking_characters(svg: str) -> set[str]:
    """The characters of a drawing that the font does not have."""
    return {c for weight, text in _texts([svg]) for c in text if ord(c) not in _code_points(weight)}


def _texts(svgs: Iterable[str]) -> Iterator[tuple[int, str]]:
    for svg in svgs:
        for attributes, text in _TEXT.findall(svg):
            yield 700 if "font-weight: 700" in attributes else 400, html.unescape(text)


def _path(weight: int) -> Path:
    return Path(mpl.get_data_path(), "fonts", "ttf", _FILES[weight])


@cache
def _code_points(weight: int) -> frozenset[int]:
    return frozenset(get_font(_path(weight)).get_charmap())


@lru_cache(maxsize=4096)
def _width_in_ems(text: str, weight: int) -> float:
    # A browser may prefer its colour emoji to the font's own, and those count as wide ("W").
    absent = [
        c
        for c in text
        if ord(c) not in _code_points(weight) or unicodedata.east_asian_width(c) == "W"
    ]
    rest = text.translate(dict.fromkeys(map(ord, absent)))
    font = FontProperties(fname=_path(weight), size=1)
    measured = text_to_path.get_text_width_height_descent(rest, font, ismath=False)[0]
    spacing = sum(unicodedata.category(c) not in ("Mn", "Me", "Cf") for c in absent)
    return measured + _FALLBACK_WIDTH * spacing


@lru_cache(maxsize=8)
def _font_face(weight: int, characters: frozenset[str]) -> str:
    # Without hinting, widths are the same at every size. Without a timestamp, so are the bytes.
    options = subset.Options(hinting=False, name_IDs=_NAME_RECORDS)
    options.drop_tables += ["FFTM", "MATH"]
    subsetter, file = subset.Subsetter(options), io.BytesIO()
    subsetter.populate(unicodes=map(ord, characters))
    with TTFont(_path(weight), recalcTimestamp=False, recalcBBoxes=False, lazy=True) as font:
        subsetter.subset(font)
        font.flavor = "woff"
        font.save(file)
    source = f"url(data:font/woff;base64,{base64.b64encode(file.getvalue()).decode()})"
    return f"@font-face {{ font-family: '{FAMILY}'; font-weight: {weight}; src: {source}; }}\n"
