"""The figure of why accounts are answered."""

import numpy as np

from hazardrank.report import effects
from hazardrank.report.figures import canvas, marks
from hazardrank.report.figures.canvas import BLUE, MUTED, Chart
from hazardrank.report.results import Results

# The axis stops here, so that one wild interval cannot squeeze the others.
_FARTHEST = 1e6


def odds_ratios(results: Results) -> Chart | None:
    rows = effects.odds_ratios(results).dropna(subset="estimate")
    if rows.empty:
        return None
    ratio, low, high = rows[["ratio", "low", "high"]].clip(1 / _FARTHEST, _FARTHEST).to_numpy().T
    axes, places = canvas.row_area(len(rows), 19), np.arange(len(rows))
    colours = np.where((low > 1) | (high < 1), BLUE, MUTED)
    axes.axvline(1, **marks.GUIDE)
    axes.hlines(places, low, high, colors=colours.tolist(), linewidth=1.2)
    axes.scatter(ratio, places, s=14, c=colours, linewidths=0, zorder=3)
    least, most = min(low.min(), 1), max(high.max(), 1)
    margin = max((most / least) ** 0.06, 1.02)
    canvas.log_scale(axes, "x", least / margin, most * margin)
    marks.label_rows(axes, [marks.shortened(term, 130) for term in rows["term"]])
    marks.row_values(axes, [effects.ratio(value) for value in rows["ratio"]])
    axes.set_xlabel("Odds ratio, with 95% interval")
    largest = rows.loc[rows["ratio"].idxmax()]
    return Chart(
        "effects",
        axes,
        effects.TITLE,
        "How many times the odds of being answered are multiplied by one unit of each term. At the "
        "dashed line a term makes no difference, and grey marks one that may make none.",
        f"Odds ratios by term. The largest is {effects.ratio(largest['ratio'])}, for "
        f"{largest['term']}.",
    )
