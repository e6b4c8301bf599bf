"""Marks that several figures share: accounts by party or group, keys and labels."""

import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgb
from matplotlib.lines import Line2D
from matplotlib.transforms import Affine2D, Transform
from numpy.typing import ArrayLike

from hazardrank.report.figures import canvas
from hazardrank.report.figures.canvas import FAINT, MUTED, SMALL, WIDTH
from hazardrank.report.results import Results
from hazardrank.report.text import one_line


class Look(NamedTuple):
    colour: str
    marker: str


# The first four are the paper's, for Democrats, Republicans, media and agencies.
LOOKS = (
    Look(canvas.BLUE, "o"),
    Look(canvas.RED, "s"),
    Look(canvas.PURPLE, "^"),
    Look(canvas.GREEN, "*"),
    Look(canvas.ORANGE, "D"),
    Look(canvas.SKY, "v"),
)
_OTHER = Look(MUTED, "X")
_CUSTOMARY = {"democrat": LOOKS[0], "d": LOOKS[0], "republican": LOOKS[1], "r": LOOKS[1]}
# These make the shapes look equally large.
_AREA = {"s": 0.8, "^": 1.2, "v": 1.2, "*": 1.9, "D": 0.65}
_ROW = 11
GUIDE: dict[str, Any] = {"color": FAINT, "linewidth": 0.8, "dashes": (4, 3)}


class Cast:
    """The model's accounts as figures show them: with a short name, a colour and a shape."""

    def __init__(self, results: Results) -> None:
        self.names = {account: _fitted(name, 105) for account, name in results.names.items()}
        sizes = results.kinds[results.kinds != ""].value_counts().sort_index()
        kinds = list(sizes.sort_values(ascending=False, kind="stable").index[: len(LOOKS)])
        customary = {_CUSTOMARY[k.lower()]: k for k in kinds if k.lower() in _CUSTOMARY}
        fixed = {kind: look for look, kind in customary.items()}
        free = (look for look in LOOKS if look not in customary)
        looks = {kind: fixed.get(kind) or next(free) for kind in kinds}
        rest = _OTHER if looks else LOOKS[0]
        self.looks = {account: looks.get(kind, rest) for account, kind in results.kinds.items()}
        self._key = {look: _fitted(kind, 105) for kind, look in looks.items()} | {_OTHER: "Other"}

    def colours(self, accounts: Sequence[str]) -> list[str]:
        return [self.looks[account].colour for account in accounts]

    def key(self, accounts: Sequence[str]) -> dict[str, Look]:
        shown = {self.looks[account] for account in accounts}
        return {label: look for look, label in self._key.items() if look in shown}

    def scatter(
        self,
        axes: Axes,
        accounts: pd.Series,
        x: ArrayLike,
        y: ArrayLike,
        area: ArrayLike,
        *,
        tint: float = 0,
        edge: str = "white",
    ) -> None:
        """Draw each account in its look, its colour mixed with a share `tint` of white."""
        points = np.column_stack([x, y, np.broadcast_to(area, len(accounts))])
        looks = [self.looks[account] for account in accounts]
        for look in dict.fromkeys(looks):
            x, y, areas = points[[other == look for other in looks]].T
            # One size lets the file hold the shape once.
            areas = (areas if np.ndim(area) else areas[:1]) * _AREA.get(look.marker, 1)
            colour = tint + (1 - tint) * np.array([to_rgb(look.colour)])
            axes.scatter(
                x, y, areas, colour, marker=look.marker, edgecolors=edge, linewidths=0.5,
                zorder=3, clip_on=False,
            )  # fmt: skip


def text_width(text: str, size: float = SMALL) -> float:
    """A generous guess in points, since the reader's font is not known."""
    return size * sum(
        1.0 if unicodedata.east_asian_width(c) in "WF" or c in "MWmw@" else
        0.72 if c.isupper() else 0.32 if c in " .,'ijlrtf" else 0.58
        for c in text
    )  # fmt: skip


def _fitted(text: str, width: float) -> str:
    """Text that is cut to this many points."""
    cuts = (one_line(text, length) for length in range(min(len(text), 40), 0, -1))
    return next((cut for cut in cuts if text_width(cut) <= width), "")


def on_sheet(axes: Axes) -> Transform:
    """Coordinates in points from the sheet's bottom left, at any resolution."""
    return Affine2D().scale(1 / 72) + axes.figure.dpi_scale_trans


def key_height(entries: Mapping[str, Look]) -> float:
    return max((row + 1 for _, row in _key_places(entries)), default=0) * _ROW + 7


def draw_key(axes: Axes, entries: Mapping[str, Look]) -> None:
    """A legend along the top of the sheet, in as many rows as `key_height` allows for."""
    for (label, look), (x, row) in zip(entries.items(), _key_places(entries), strict=True):
        draw_entry(axes, x, axes.figure.bbox.height - 6 - row * _ROW, label, look, MUTED)


def draw_entry(axes: Axes, x: float, y: float, label: str, look: Look, colour: str) -> None:
    """A mark at this point of the sheet, and its label."""
    transform = on_sheet(axes)
    mark = Line2D(
        [x], [y], color=look.colour, marker=look.marker, transform=transform,
        markersize=5 * _AREA.get(look.marker, 1) ** 0.5, markeredgewidth=1.5 * (look.marker == "_"),
    )  # fmt: skip
    axes.figure.add_artist(mark)
    axes.figure.text(x + 6, y - 2.8, label, size=SMALL, color=colour, transform=transform)


def _key_places(entries: Mapping[str, Look]) -> Iterator[tuple[float, int]]:
    x, row = 5.0, 0
    for label in entries:
        if x + 6 + text_width(label) > WIDTH:
            x, row = 5.0, row + 1
        yield x, row
        x += text_width(label) + 17


def label_rows(axes: Axes, labels: Sequence[str], x: float, **style: Any) -> None:
    """Write one label a row, ending `x` points from the left. Cheaper than ticks."""
    axes.set_yticks([])
    axes.set_ylim(len(labels) - 0.4, -0.6)
    heights = axes.transData.transform([(1, row) for row in range(len(labels))])[:, 1]
    transform = on_sheet(axes)
    for label, y in zip(labels, heights, strict=True):
        axes.figure.text(x, y - 2.9, label, ha="right", transform=transform, **style)


def label_points(
    axes: Axes, points: np.ndarray, labels: Mapping[int, str], radius: float = 3
) -> None:
    """Label some of `points`, given on the sheet. Each takes the nearest place that is free."""
    angles = np.linspace(0, 2 * np.pi, 16, endpoint=False)
    reach = np.repeat([2, 8, 16, 26, 40, 60, 85], len(angles)) + radius
    ways = np.tile(np.column_stack([np.cos(angles), np.sin(angles)]), (7, 1))
    corners, named = axes.bbox.get_points(), points[list(labels)]
    taken = [(point, np.array([radius, radius])) for point in named]
    transform, leaders = on_sheet(axes), []
    for index, label in labels.items():
        half = np.array([text_width(label) / 2 + 1, SMALL * 0.62])
        ends = points[index] + ways * reach[:, None]
        centres = ends + np.clip(ways * 2.5, -1, 1) * half
        near = [abs(centres[:, [k]] - points[:, k]) < half[k] + 2 for k in (0, 1)]
        cost = reach + min(5.0, 600 / len(points)) * (near[0] & near[1]).sum(axis=1)
        cost += 1e5 * ((centres - half < corners[0]) | (centres + half > corners[1])).any(axis=1)
        for centre, extent in taken:
            cost += 1e4 * (abs(centres - centre) < half + extent).all(axis=1)
            cost += 30 * (abs((ends + points[index]) / 2 - centre) < extent).all(axis=1)
        best = cost.argmin()
        taken.append((centres[best], half))
        leaders.append([points[index] + ways[best] * radius * 0.7, ends[best]])
        axes.text(
            centres[best, 0], centres[best, 1] - 2.8, label, size=SMALL, ha="center", zorder=5,
            transform=transform,
            bbox={"facecolor": "white", "alpha": 0.85, "linewidth": 0, "pad": 1},
        )  # fmt: skip
    lines = LineCollection(
        leaders, colors=canvas.INK, linewidths=0.5, transform=transform, zorder=4
    )
    axes.add_collection(lines, autolim=False)


def diagonal(axes: Axes, values: ArrayLike) -> None:
    """The line on which both coordinates agree."""
    ends = [np.min(values), np.max(values)]
    axes.plot(ends, ends, **GUIDE)
