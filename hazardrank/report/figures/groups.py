"""The figure of who answers whom, by party or group."""

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.colors import LinearSegmentedColormap

from hazardrank.report.figures import canvas, marks
from hazardrank.report.figures.canvas import BLUE, INK, SMALL, Chart
from hazardrank.report.groups import between_groups
from hazardrank.report.results import Results
from hazardrank.report.wording import percent

_CORNERS = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) * 0.48
_SHADES = LinearSegmentedColormap.from_list("share", ["#f3f7fa", BLUE])


def matrix(results: Results) -> Chart | None:
    counts = between_groups(results)
    if counts.empty:
        return None
    n, made = len(counts), counts.sum(axis=1)
    shares = counts.div(made, axis=0).to_numpy()
    axes = canvas.row_area(n, min(34, 200 / n))
    axes.grid(False)
    row, column = np.nonzero(~np.isnan(shares))
    cells = np.column_stack([column, row])[:, None] + _CORNERS
    axes.add_collection(PolyCollection(list(cells), facecolors=_SHADES(shares[row, column])))
    for x, y, share in zip(column.tolist(), row.tolist(), shares[row, column], strict=True):
        if share >= 0.005:
            colour = "white" if share > 0.6 else INK
            size = SMALL if n < 9 else 6
            axes.text(x, y, f"{100 * share:.0f}", ha="center", va="center", size=size, color=colour)
    # Numbers stand for the groups along the bottom, where their names would not fit.
    marks.label_rows(
        axes, [f"{marks.shortened(g, 80)} ({k})" for k, g in enumerate(counts.index, 1)]
    )
    axes.set_xticks(range(n), [str(k + 1) for k in range(n)])
    axes.set(xlim=(-0.5, n - 0.5), ylim=(n - 0.4, -0.6), xlabel="Group that is answered")
    rows = results.within("group_responses")
    own = rows.query("responder_group == target_group")["responses"].sum() / made.sum()
    finding = f"In all, {percent(own)} of responses stay within their group."
    return Chart(
        "groups",
        axes,
        "Who answers whom, by group",
        f"Each row shows where one group’s responses go, in per cent. {finding}",
        f"Shares of responses between {n} groups. {finding}",
    )
