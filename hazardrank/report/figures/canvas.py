"""The figures' common style, their panels, and the finished chart.

To add a figure: take axes from `plot_area` or `row_area`, draw on them, add a legend and labels
from `marks`, and return a `Chart`, which measures the text and sets the margins. Lengths are in
points.
"""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullLocator
from numpy.typing import ArrayLike

from hazardrank.report.figures import fonts, svg
from hazardrank.report.figures.layout import lay_out

INK, MUTED, FAINT, GRID = "#1c2430", "#5b6572", "#a9b1bb", "#e7eaee"
# Okabe and Ito's colours, which stay apart under each common kind of colour blindness.
BLUE, RED, PURPLE, GREEN, ORANGE, SKY = (
    "#0072b2", "#d55e00", "#cc79a7", "#009e73", "#e69f00", "#56b4e9",
)  # fmt: skip
WIDTH = 320
NORMAL, SMALL = 7.8, 7.3
# The most accounts that a figure holds one by one: as shapes, as lines, or for the pointer.
MOST_ACCOUNTS = 1000

_STYLE: dict[Any, Any] = {
    "font.family": fonts.FAMILY,
    "font.size": NORMAL,
    "text.color": INK,
    # A name with two dollar signs is not a formula.
    "text.parse_math": False,
    "svg.fonttype": "none",
    "pdf.fonttype": 42,
    "axes.edgecolor": FAINT,
    "axes.labelcolor": MUTED,
    "axes.labelpad": 5,
    "axes.linewidth": 0.6,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.spines.left": False,
    "axes.titlelocation": "left",
    "axes.titlesize": NORMAL,
    "axes.titley": 1.0,
    "grid.color": GRID,
    "grid.linewidth": 0.6,
    "legend.borderaxespad": 0.3,
    "legend.borderpad": 0,
    "legend.columnspacing": 1.3,
    "legend.fontsize": SMALL,
    "legend.frameon": False,
    "legend.handlelength": 0.9,
    "legend.handletextpad": 0.4,
    "legend.labelcolor": MUTED,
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


@dataclass
class Chart:
    """A finished figure, and its text on the page. Creating one sets its layout."""

    name: str
    axes: Axes
    title: str
    caption: str
    # What it shows, for someone who cannot see it.
    alt: str
    # Where accounts are drawn, from `positions`. The page's pointer finds the first MOST_ACCOUNTS.
    positions: pd.DataFrame = field(default_factory=lambda: positions([], [], []))
    # One column per account, with x as the index. The page draws the chosen account's line.
    lines: pd.DataFrame = field(default_factory=pd.DataFrame)

    def __post_init__(self) -> None:
        lay_out(self._figure)

    def pointer_targets(self) -> dict[str, list[float]]:
        """Each account's x and y in the SVG."""
        rows = self.positions.dropna().head(MOST_ACCOUNTS)
        return dict(zip(rows.index, self._in_svg(rows["x"], rows["y"]).tolist(), strict=True))

    def line_vertices(self) -> tuple[list[float], dict[str, list[float | None]]]:
        """The x that `lines` share in the SVG, and each account's y, with None for a gap."""
        values = self.lines.to_numpy(dtype=float).T
        x = self._in_svg(self.lines.index, np.ones(len(self.lines)))[:, 0]
        y = self._in_svg(np.ones(values.size), values.ravel())[:, 1].reshape(values.shape)
        heights = np.where(np.isnan(values), np.array(None), y).tolist()
        return x.tolist(), dict(zip(self.lines.columns, heights, strict=True))

    @cached_property
    def svg(self) -> str:
        return svg.render(self._figure, self.name)

    @cached_property
    def inline_svg(self) -> str:
        return svg.inline(self.svg)

    def stamp(self, words: str) -> None:
        """Write in a corner, so that the words stay with the figure wherever it goes."""
        self._figure.text(1, 0, words, size=5, color=MUTED, ha="right", va="bottom", gid="stamp")

    def save(self, folder: Path, kind: str, font_faces: str) -> None:
        path = folder / f"{self.name}.{kind}"
        if kind == "svg":
            path.write_text(svg.standalone(self.svg, font_faces), encoding="utf-8")
        else:
            self._figure.savefig(path, metadata={"CreationDate": None}, dpi=svg.RASTER_DPI)

    def _in_svg(self, x: ArrayLike, y: ArrayLike) -> np.ndarray:
        """SVG counts points from the top left."""
        return (in_points(self.axes, x, y) * [1, -1] + [0, self._figure.bbox.height]).round(1)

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
        # SVG keeps text as text, and the viewer has fonts for any script. For PDF, the report
        # gives one warning of its own.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


def panels(heights: Sequence[float]) -> list[Axes]:
    """A figure of panels, one above another. A height leaves out the text around the panel."""
    total = sum(heights)
    # At 72 dots an inch, display units are points.
    figure = Figure(figsize=(WIDTH / 72, total / 72), dpi=72)
    for height in heights:
        axes = figure.add_axes((0, 0, 0.4, height / total))
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    return figure.axes


def plot_area(height: float) -> Axes:
    """A figure of one panel, with horizontal grid lines."""
    [axes] = panels([height])
    axes.grid(axis="y")
    return axes


def row_area(rows: int, row_height: float = 13) -> Axes:
    """A figure of one panel with rows at y = 0, 1, … from the top, and vertical grid lines."""
    [axes] = panels([row_height * (rows + 0.2)])
    axes.set(yticks=[], ylim=(rows - 0.4, -0.6))
    axes.grid(axis="x")
    return axes


def positions(accounts: ArrayLike, x: ArrayLike, y: ArrayLike) -> pd.DataFrame:
    """Where accounts are drawn, in data coordinates."""
    return pd.DataFrame(np.column_stack([x, y]).astype(float), np.asarray(accounts), ["x", "y"])


def in_points(axes: Axes, x: ArrayLike, y: ArrayLike) -> np.ndarray:
    """Where data lie, from the figure's bottom left. Only final once the chart is made."""
    axes.get_xlim()  # This settles limits that are still pending.
    return axes.transData.transform(np.column_stack([x, y]))


def log_scale(axes: Axes, which: str, low: float, high: float) -> None:
    """A log axis with plain numbers at 1, 2 and 5, or at the powers of ten if it is long."""
    axes.set(**{f"{which}scale": "log", f"{which}lim": (low, high)})
    axis = axes.xaxis if which == "x" else axes.yaxis
    steps = [1] if high / low > 300 else [1, 2, 5] if high / low > 8 else [1, 1.5, 2, 3, 5, 7]
    powers = range(int(np.floor(np.log10(low))), int(np.ceil(np.log10(high))) + 1)
    ticks = [step * 10.0**power for power in powers for step in steps]
    axis.set_minor_locator(NullLocator())
    axis.set_ticks([tick for tick in ticks if low <= tick <= high])
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
