"""Accounts as figures show them: with a short name, and their group's colour and shape."""

from collections.abc import Iterable, Sequence
from itertools import product

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from numpy.typing import ArrayLike

from hazardrank.report.figures.canvas import MOST_ACCOUNTS, MUTED
from hazardrank.report.figures.marks import MARKER_STYLES, NAME_WIDTH, MarkerStyle, shortened
from hazardrank.report.results import Results

_TURNS = 20
_OTHER = MarkerStyle(MUTED, "X")
_CUSTOMARY = dict.fromkeys(["democrat", "d"], MARKER_STYLES[0]) | dict.fromkeys(
    ["republican", "r"], MARKER_STYLES[1]
)


class AccountStyles:
    """The largest groups have a style each. The rest, and accounts with no group, share one."""

    def __init__(self, results: Results) -> None:
        self._groups, self._known = results.groups, results.identities
        self._shared_names = set(results.short_names[results.short_names.duplicated()])
        sizes = self._groups.value_counts().sort_index()
        sizes = sizes[~sizes.index.str.lower().isin(["", "other"])]
        largest = sizes.sort_values(ascending=False, kind="stable").index[: len(MARKER_STYLES)]
        customary = {_CUSTOMARY[g.lower()]: g for g in largest if g.lower() in _CUSTOMARY}
        fixed = {group: style for style, group in customary.items()}
        free = (style for style in MARKER_STYLES if style not in customary)
        self._styles = {group: fixed.get(group) or next(free) for group in largest}
        others = (
            "No cluster" if results.groups_are_clusters and len(sizes) == len(largest) else "Other"
        )
        self._labels = {style: group for group, style in self._styles.items()} | {_OTHER: others}

    def names(self, accounts: Iterable[str], width: float = NAME_WIDTH) -> list[str]:
        """Names that fit beside a panel."""
        # There is no room for both name and handle, so the handle is used if the name is shared.
        known = map(self._known.__getitem__, accounts)
        names = (i.handle or i.name if i.name in self._shared_names else i.name for i in known)
        return [shortened(name, width) for name in names]

    def colours(self, accounts: Sequence[str]) -> list[str]:
        return [style.colour for style in self._of(accounts)]

    def legend_entries(self, accounts: Sequence[str]) -> dict[str, MarkerStyle]:
        shown = set(self._of(accounts))
        return {label: style for style, label in self._labels.items() if style in shown}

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
        """Draw each account in its style, its colour mixed with a share `tint` of white.

        More than MOST_ACCOUNTS are drawn as one image, which bounds the size of the file. Their
        marks overlap, so they have no edge, and groups are interleaved so that none hides the rest.
        """
        points = np.column_stack([x, y, np.broadcast_to(area, len(accounts))])
        styles = self._of(accounts)
        crowded = len(accounts) > MOST_ACCOUNTS
        turns = _TURNS if crowded else 1
        members = {s: points[[other == s for other in styles]] for s in dict.fromkeys(styles)}
        for turn, (style, own) in product(range(turns), members.items()):
            x, y, areas = own[turn::turns].T
            # If all marks have one size, the file stores the shape only once.
            areas = (areas if np.ndim(area) else areas[:1]) * style.relative_area
            colour = tint + (1 - tint) * np.array([to_rgb(style.colour)])
            axes.scatter(
                x, y, areas, colour, marker=style.marker, edgecolors=edge,
                linewidths=0 if crowded else 0.5, zorder=3, clip_on=False, rasterized=crowded,
            )  # fmt: skip

    def _of(self, accounts: Iterable[str]) -> list[MarkerStyle]:
        rest = _OTHER if self._styles else MARKER_STYLES[0]
        return [self._styles.get(group, rest) for group in self._groups.loc[list(accounts)]]
