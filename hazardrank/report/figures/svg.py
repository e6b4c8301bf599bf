"""A figure as SVG: in a file of its own, or inside the page. Text stays text in both."""

import io
import re
from typing import Any

import matplotlib as mpl
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure

from hazardrank.report.figures import fonts

# The resolution of marks that are too many to keep as shapes.
RASTER_DPI = 300
# By default, a browser rounds each letter's width to whole pixels.
TEXT_RULE = f"svg text {{ font-family: {fonts.CSS_FAMILIES}; text-rendering: geometricPrecision; }}"
_LONG_DECIMALS = re.compile(r"(?<=\.\d\d)\d+")
# Each pattern here matches within or between tags only, where no account's name can stand.
_FAMILY = re.compile(r"(<text [^>]*?)font-family: [^;\"]*;? ?")
_TRIMS: list[tuple[re.Pattern[str], Any]] = [
    (re.compile(r"<style[^<]*</style>"), ""),
    (re.compile(r'<g id="[\w.]+_\d+"'), "<g"),
    (re.compile("<g id="), "<g class="),
    (_FAMILY, r"\1"),
    (re.compile(r'<path d="[^"]+"'), lambda d: " ".join(_LONG_DECIMALS.sub("", d[0]).split())),
    (re.compile(r">\s+<"), "><"),
]


def render(figure: Figure, name: str) -> str:
    """The drawing, still without its font."""
    # The salt keeps ids the same from run to run, and different in each figure of the page.
    mpl.rcParams["svg.hashsalt"] = name
    text, dpi = io.StringIO(), figure.dpi
    figure.dpi = RASTER_DPI
    metadata = dict.fromkeys(["Date", "Creator", "Format", "Type"])
    FigureCanvasSVG(figure).print_svg(text, metadata=metadata)
    figure.dpi = dpi
    return text.getvalue()


def standalone(svg: str, font_faces: str) -> str:
    """The drawing with its font, which `fonts.font_faces` gives."""
    svg = _FAMILY.sub(rf"\1font-family: {fonts.CSS_FAMILIES}; ", svg)
    return svg.replace("</style>", f"\n{TEXT_RULE}\n{font_faces}</style>", 1)


def inline(svg: str) -> str:
    """The drawing without what the page supplies itself, or must not hold twice."""
    svg = svg[svg.index("<svg") :]
    for pattern, replacement in _TRIMS:
        svg = pattern.sub(replacement, svg)
    return svg
