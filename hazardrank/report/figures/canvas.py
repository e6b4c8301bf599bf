"""The figures' common look, and their way into SVG and PDF.

Margins are fixed in points. A layout engine would draw each figure twice to find them.
"""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullLocator
from numpy.typing import ArrayLike

INK, MUTED, FAINT, GRID = "#1c2430", "#5b6572", "#a9b1bb", "#e7eaee"
# Okabe and Ito's colours, which stay apart under each common kind of colour blindness.
BLUE, RED, PURPLE, GREEN, ORANGE, SKY = (
    "#0072b2", "#d55e00", "#cc79a7", "#009e73", "#e69f00", "#56b4e9",
)  # fmt: skip
WIDTH = 320
SMALL = 8.0

_STYLE: dict[Any, Any] = {
    "font.sans-serif": ["Arial", "Helvetica", "Liberation Sans", "DejaVu Sans"],
    "font.size": 8.5,
    "text.color": INK,
    # A name with two dollar signs is no formula.
    "text.parse_math": False,
    "svg.fonttype": "none",
    "pdf.fonttype": 42,
    "axes.edgecolor": FAINT,
    "axes.labelcolor": MUTED,
    "axes.linewidth": 0.6,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.spines.left": False,
    "axes.titley": 1.0,
    "grid.color": GRID,
    "grid.linewidth": 0.6,
    "lines.linewidth": 1.2,
    "lines.solid_capstyle": "round",
    "xtick.color": FAINT,
    "xtick.labelcolor": MUTED,
    "xtick.labelsize": SMALL,
    "xtick.major.size": 2.5,
    "xtick.major.width": 0.6,
    "ytick.labelcolor": MUTED,
    "ytick.labelsize": SMALL,
    "ytick.left": False,
    "ytick.major.pad": 1,
}
_LONG_DECIMALS = re.compile(r"(?<=\.\d\d)\d+")
# Each matches within or between tags only, where no account's name can stand.
_TRIMS: list[tuple[re.Pattern[str], Any]] = [
    (re.compile(r"<style[^<]*</style>"), ""),
    (re.compile(r'<g id="[\w.]+_\d+"'), "<g"),
    (re.compile("<g id="), "<g class="),
    (re.compile(r"(<text [^>]*?)font-family: [^;\"]*;? ?"), r"\1"),
    (re.compile(r'<path d="[^"]+"'), lambda d: " ".join(_LONG_DECIMALS.sub("", d[0]).split())),
    (re.compile(r">\s+<"), "><"),
]


@dataclass
class Chart:
    """A figure, and the words that go with it on the page."""

    name: str
    axes: Axes
    title: str
    caption: str
    # What it shows, for someone who cannot see it.
    alt: str
    # Where accounts are drawn, in points from the top left, for the page's pointer.
    spots: dict[str, list[float]] = field(default_factory=dict)
    # For a figure of one account: "x", and under "y" each account's heights, in the same points.
    lines: dict[str, Any] = field(default_factory=dict)

    @cached_property
    def svg(self) -> str:
        # The salt keeps ids the same from run to run, and apart from those of the page's others.
        mpl.rcParams["svg.hashsalt"] = self.name
        text = io.StringIO()
        metadata = dict.fromkeys(["Date", "Creator", "Format", "Type"])
        FigureCanvasSVG(self._figure).print_svg(text, metadata=metadata)
        return text.getvalue()

    @cached_property
    def inline_svg(self) -> str:
        """The drawing without what the page supplies itself, or must not hold twice."""
        svg = self.svg[self.svg.index("<svg") :]
        for pattern, replacement in _TRIMS:
            svg = pattern.sub(replacement, svg)
        return svg

    def stamp(self, words: str) -> None:
        """Write in a corner, so that the words stay with the figure wherever it goes."""
        self._figure.text(1, 0, words, size=5, color=MUTED, ha="right", va="bottom", gid="stamp")

    def save(self, folder: Path, kind: str) -> None:
        path = folder / f"{self.name}.{kind}"
        if kind == "svg":
            path.write_text(self.svg, encoding="utf-8")
        else:
            self._figure.savefig(path, metadata={"CreationDate": None}, dpi=300)

    @property
    def _figure(self) -> Figure:
        figure = self.axes.figure
        assert isinstance(figure, Figure)
        return figure


@contextmanager
def house_style() -> Iterator[None]:
    """Figures are made and saved inside this, whatever the user's matplotlibrc says."""
    with mpl.rc_context(), warnings.catch_warnings():
        mpl.rcdefaults()
        mpl.rcParams.update(_STYLE)
        # SVG keeps text as text, and the viewer has fonts for any script.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


def sheet(height: float) -> Figure:
    """An empty figure whose display units are points."""
    return Figure(figsize=(WIDTH / 72, height / 72), dpi=72)


def panel(figure: Figure, left: float, top: float, right: float, bottom: float) -> Axes:
    """Axes that leave these margins."""
    width, height = figure.bbox.size
    inner = (width - left - right) / width, (height - top - bottom) / height
    axes = figure.add_axes((left / width, bottom / height, *inner))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    # Left to itself, matplotlib measures every tick label to place these.
    axes.xaxis.set_label_coords(0.5, -19 / (height - top - bottom))
    axes.yaxis.set_label_coords(-(left - 11) / (width - left - right), 0.5)
    return axes


def plot_area(
    height: float = 220, *, left: float = 40, top: float = 18, right: float = 10, bottom: float = 34
) -> Axes:
    """A figure of one panel, with level grid lines."""
    axes = panel(sheet(height), left, top, right, bottom)
    axes.grid(axis="y")
    return axes


def in_points(axes: Axes, x: ArrayLike, y: ArrayLike) -> np.ndarray:
    """Where data lie on the sheet, from its bottom left."""
    axes.get_xlim()  # This settles limits that are still pending.
    return axes.transData.transform(np.column_stack([x, y]))


def spots(axes: Axes, accounts: pd.Series, x: ArrayLike, y: ArrayLike) -> dict[str, list[float]]:
    from_top = in_points(axes, x, y) * [1, -1] + [0, axes.figure.bbox.height]
    return dict(zip(accounts, from_top.round(1).tolist(), strict=True))


def log_scale(axes: Axes, which: str, low: float, high: float) -> None:
    """A log axis with plain numbers at 1, 2 and 5, or at the powers of ten if it is long."""
    axes.set(**{f"{which}scale": "log", f"{which}lim": (low, high)})
    axis = axes.xaxis if which == "x" else axes.yaxis
    steps = [1] if high / low > 300 else [1, 2, 5] if high / low > 8 else [1, 1.5, 2, 3, 5, 7]
    powers = range(int(np.floor(np.log10(low))), int(np.ceil(np.log10(high))) + 1)
    ticks = [step * 10.0**power for power in powers for step in steps]
    axis.set_minor_locator(NullLocator())
    axis.set_ticks([tick for tick in ticks if low <= tick <= high])
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,g}"))
